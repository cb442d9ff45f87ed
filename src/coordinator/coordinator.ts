import { EngineError } from '../errors.js';
import { Size } from '../kernel/batch.js';
import type { Backlog } from '../metrics/backlog.js';
import { type Doubt, doubtsAbout } from '../metrics/doubts.js';
import { measurementsOf } from '../metrics/measurements.js';
import { Pool } from '../metrics/pool.js';
import { type Effort, sumEfforts } from '../metrics/tally.js';
import { verdictOn } from '../metrics/verdict.js';
import type { Execution, Result } from '../result/result.js';
import type { Model } from '../scenario/model.js';
import { expectedMessages } from '../scenario/run-length.js';
import { usableCores } from '../system/cores.js';
import { theoryFor, theoryWarnings } from '../theory/predict.js';
import { total } from '../total.js';
import { actorsInstead, chooseEngine, type EngineChoice } from './engine.js';
import type { Executor } from './executor.js';
import { nextLength, precisionWarnings } from './lengthen.js';
import { checkMemory } from './memory.js';
import type { CoordinatorOptions, RunOptions } from './options.js';
import { checkPartitions, fits, plan, WORTH_THREADS } from './plan.js';
import { Threads } from './threads.js';

export interface Finished {
  result: Result;
  /** The measured time in relaxation times, which paired intervals need. */
  span: number;
  backlog: Backlog;
  doubt: Doubt;
}

/** Work is counted in whole numbers, so that progress adds up to exactly 1. */
const workOfOne = (model: Model): number => Math.ceil(expectedMessages(model));
const workOf = (model: Model): number => workOfOne(model) * model.scenario.replications;

/** Calls `work` with 0 … count − 1, as many at a time as the executor has threads. It stops at the first error. */
function inParallel(count: number, executor: Executor, work: (index: number) => Promise<void>): Promise<void> {
  return new Promise((resolve, reject) => {
    let [next, running] = [0, 0];
    const fail = (error: unknown): void => {
      next = count;
      reject(error);
    };
    const fill = (): void => {
      for (; next < count && running < executor.threads; running++) work(next++).then(finish, fail);
      if (running === 0) resolve();
    };
    const finish = (): void => {
      running--;
      fill();
    };
    fill();
  });
}

async function openExecutor(models: Model[], options: RunOptions): Promise<Executor> {
  const { threads, partitions, nats } = options;
  if (nats !== undefined) return (await import('./hosts/hosts.js')).Hosts.open(models, { ...options, nats });
  const small = total(models.map(workOf)) < WORTH_THREADS && models.every(({ scenario }) => !scenario.precision);
  const count = threads ?? (small && (partitions ?? 1) === 1 ? 1 : usableCores());
  const oneTask = models.length === 1 && models[0].scenario.replications === 1 && (partitions ?? 1) === 1;
  // A user's policy could hang, and only another thread can be stopped.
  const inline = small && (count === 1 || oneTask) && models.every(({ policy }) => policy.module === null);
  return new Threads(inline ? 1 : count, inline);
}

function checkActorsFit(model: Model, executor: Executor, { nats, partitions }: RunOptions): void {
  const advice = nats === undefined ? '' : ' That is for one worker, and there are too few to hold it in partitions.';
  if (fits(model, 'actors', executor, partitions)) checkMemory(model, Infinity);
  else checkMemory(model, executor.memory, advice);
}

/** Runs models on an executor: it plans their layout, hands out their replications and pools what comes back. */
class Coordinator {
  private readonly tasks: number;
  private planned: number;
  private done = 0;

  constructor(
    models: Model[],
    private readonly executor: Executor,
    private readonly options: CoordinatorOptions,
    private readonly fail: (error: unknown) => void,
  ) {
    this.tasks = total(models.map(({ scenario }) => scenario.replications));
    this.planned = total(models.map(workOf));
  }

  async run(first: Model): Promise<Finished> {
    const started = performance.now();
    const efforts: Effort[] = [];
    let choice = chooseEngine(first, this.options, this.executor);
    for (let model = first; ; ) {
      const { pool, engine, reason } = await this.runOnce(model, choice).catch((error) => {
        if (!(error instanceof EngineError)) throw error;
        choice = actorsInstead(error.message, this.options);
        checkActorsFit(model, this.executor, this.options);
        return this.runOnce(model, choice);
      });
      efforts.push(pool.tally.effort);
      const verdict = verdictOn(pool);
      const measurements = measurementsOf(pool, verdict);
      const doubt = doubtsAbout(pool, verdict);
      const length = nextLength(first, { pool, verdict, measurements, doubt });
      if (length === null) {
        const { warnings, ...measured } = measurements;
        const result = {
          ...measured,
          theory: await theoryFor(model, 'brief'),
          warnings: [
            ...warnings,
            ...doubt.warnings,
            ...precisionWarnings(measurements),
            ...(await theoryWarnings(model)),
          ],
          execution: this.execution(model, efforts, (performance.now() - started) / 1000, { engine, reason }),
        };
        return { result, span: verdict.span, backlog: verdict.backlog, doubt };
      }
      model = { ...model, scenario: { ...model.scenario, ...length } };
      this.planned += workOf(model);
    }
  }

  private async runOnce(model: Model, choice: EngineChoice): Promise<EngineChoice & { pool: Pool }> {
    const { engine } = choice;
    const { layout, reason } = plan(model, engine, this.tasks, this.executor, this.options.partitions);
    const pool = new Pool(model);
    await inParallel(model.scenario.replications, this.executor, async (replication) => {
      const report = this.reporter(workOfOne(model));
      pool.add(
        replication,
        await this.executor.run({ model, replication, layout, engine }, report, this.options.jobRows),
      );
      report(1);
    });
    return { pool, engine, reason: `${choice.reason} ${reason}`.trim() };
  }

  private reporter(work: number): (share: number) => void {
    let reported = 0;
    return (share) => {
      const done = Math.floor(share * work);
      this.done += done - reported;
      reported = done;
      try {
        this.options.onProgress?.({ share: Math.max(0, Math.min(1, this.done / this.planned)) });
      } catch (error) {
        this.fail(error);
      }
    };
  }

  private execution(
    { scenario }: Model,
    efforts: Effort[],
    wallSeconds: number,
    { engine, reason }: EngineChoice,
  ): Execution {
    const { jobs, windows, sent, remote, waitSeconds } = sumEfforts(efforts);
    const partitions = Math.ceil(efforts[efforts.length - 1].partitions / scenario.replications);
    const { threads, workers, incidents } = this.executor;
    return {
      wallSeconds,
      jobsPerSecond: jobs / wallSeconds,
      engine,
      threads: Math.min(threads, partitions * scenario.replications),
      ...{ partitions, windows, reason: incidents ? `${reason} ${incidents}` : reason },
      eventsPerWindow: windows > 0 ? (jobs + sent) / windows : 0,
      remoteShare: sent > 0 ? remote / sent : 0,
      // The vector engine sends a byte for each reply.
      bytes: remote * (engine === 'vector' ? 1 : Size.Bytes),
      waitSeconds: waitSeconds / partitions,
      ...(workers !== undefined && { workers }),
    };
  }
}

/** Refuses options that cannot apply to a model. */
export function checkRun(model: Model, options: RunOptions): void {
  checkPartitions(model, options.partitions);
  if (options.engine === 'vector') chooseEngine(model, options);
}

/**
 * Runs every model, side by side where there are threads to spare, and gives their results in order.
 * All are checked before any starts. `onResult` hears of each as it finishes. `options` has been checked.
 * `onFailure` hears of a model whose run failed. Unless it throws, the others go on, and that result is missing.
 */
export async function runModels(
  models: Model[],
  options: CoordinatorOptions,
  onResult?: (finished: Finished, index: number) => void | Promise<void>,
  onFailure = (error: unknown, _index: number): void => {
    throw error;
  },
): Promise<Result[]> {
  const { signal } = options;
  signal?.throwIfAborted();
  for (const model of models) checkRun(model, options);
  const executor = await openExecutor(models, options);
  let fail: (error: unknown) => void = () => {};
  const abort = (): void => fail(signal?.reason);
  signal?.addEventListener('abort', abort);
  try {
    // A user's policy may yet turn out to need the actors.
    for (const model of models)
      if (chooseEngine(model, options, executor).engine === 'actors' || (model.policy.module && !options.engine))
        checkActorsFit(model, executor, options);
    return await new Promise<Result[]>((resolve, reject) => {
      signal?.throwIfAborted();
      fail = reject;
      const coordinator = new Coordinator(models, executor, options, reject);
      const results: Result[] = [];
      inParallel(models.length, executor, async (index) => {
        const finished = await coordinator.run(models[index]).catch((error) => onFailure(error, index));
        if (!finished) return;
        results[index] = finished.result;
        await onResult?.(finished, index);
      }).then(() => resolve(results), reject);
    });
  } finally {
    signal?.removeEventListener('abort', abort);
    await executor.close();
  }
}
