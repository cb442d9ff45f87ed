import { RunError } from '../../errors.js';
import { mergeTallies, type Tally } from '../../metrics/tally.js';
import { parse } from '../../protocol/messages.js';
import { SPLIT_TASK, WHOLE_TASK, WireTally } from '../../protocol/task.js';
import type { Model } from '../../scenario/model.js';
import { expectedMessages } from '../../scenario/run-length.js';
import { plural } from '../../scenario/values.js';
import { total } from '../../total.js';
import { OUTAGE_SECONDS } from '../../transport/channel.js';
import { CutOff } from '../../transport/host-peers.js';
import type { Executor, Task } from '../executor.js';
import { memoryFor } from '../memory.js';
import { layoutOf } from '../plan.js';
import { type RemoteWorker, WorkerLost } from './remote-worker.js';
import { pickThreads, runGroup } from './task-group.js';
import { type PoolOptions, WorkerPool } from './worker-pool.js';

/** A task that has been cut short this often may be what brings its workers down. */
const MOST_ATTEMPTS = 8;
/** A thread is granted the windows that hold this many messages, a second or more of work, beyond its last report. */
const GRANTED_MESSAGES = 3e7;
const WATCH_MS = 100;

/** A task that waits for threads. */
interface Request {
  threads: number;
  bytes: number;
  /** It must not span workers. */
  alone: boolean;
  /** Gets the worker of each thread. */
  resolve(threads: RemoteWorker[]): void;
  reject(error: Error): void;
}

/** Runs tasks on NATS workers, and runs them again where a worker is lost. */
export class Hosts implements Executor {
  readonly eventsPerPartition = 20_000;
  readonly splitsVector = false;
  readonly memory: number;
  private readonly queue: Request[] = [];
  private readonly busy = new WeakMap<RemoteWorker, number>();
  private readonly used = new Set<string>();
  private readonly timer = setInterval(() => this.watch(), WATCH_MS);
  private starvedMs = 0;
  private redone = 0;
  private lastCause = '';
  private failure: Error | null = null;

  /** With `spanning`, partitions go to different workers even where one could hold them all. */
  private constructor(
    private readonly pool: WorkerPool,
    private readonly spanning: boolean,
  ) {
    this.memory = Math.max(...pool.workers.map(({ offer }) => offer.memory), 0) || Infinity;
    void pool.broker.failed.then((error) => this.stop(error));
  }

  static async open(models: Model[], options: PoolOptions): Promise<Hosts> {
    return new Hosts(await WorkerPool.open(options, { models, kind: WHOLE_TASK }), options.partitions !== undefined);
  }

  get threads(): number {
    return Math.max(1, total(this.pool.workers.map(({ threads }) => threads)));
  }

  get workers(): number {
    return this.used.size;
  }

  get incidents(): string {
    if (this.redone === 0) return '';
    return `${plural(this.redone, 'replication')} had to start again after a failure. Last, ${this.lastCause}.`;
  }

  async run(task: Task, onProgress: (share: number) => void): Promise<Tally> {
    const { model, layout } = task;
    for (let attempt = 1, alone = false; ; attempt++) {
      const threads = await new Promise<RemoteWorker[]>((resolve, reject) => {
        if (this.failure) throw this.failure;
        this.queue.push({ threads: layout.partitions, bytes: memoryFor(model), alone, resolve, reject });
        this.admit();
      });
      try {
        const shrunk = attempt > 1 && threads.length < layout.partitions;
        return await this.runOn(
          threads,
          shrunk ? { ...task, layout: layoutOf(model, threads.length) } : task,
          onProgress,
        );
      } catch (error) {
        if (this.failure || !(error instanceof WorkerLost || error instanceof CutOff)) throw this.failure ?? error;
        if (attempt === MOST_ATTEMPTS)
          throw new RunError(`A replication was cut short ${attempt} times. The last time, ${error.message}.`);
        alone ||= error instanceof CutOff;
        this.redone++;
        this.lastCause = error.message;
      } finally {
        for (const worker of threads) this.occupy(worker, -1);
        this.admit();
      }
    }
  }

  close(): Promise<void> {
    this.stop(new RunError('The run was stopped.'));
    return this.pool.close();
  }

  private async runOn(
    threads: RemoteWorker[],
    { model, ...data }: Task,
    onProgress: (share: number) => void,
  ): Promise<Tally> {
    for (const { offer } of threads) this.used.add(offer.worker);
    const lead = (threads.length * GRANTED_MESSAGES) / expectedMessages(model);
    // Within one worker, partitions swap their batches through its memory.
    const values = threads.every((worker) => worker === threads[0])
      ? await runGroup([threads[0]], { kind: WHOLE_TASK, model, data, onProgress })
      : await runGroup(threads, { kind: SPLIT_TASK, model, data, onProgress, lead });
    return mergeTallies(values.map((value) => parse(WireTally, value) as unknown as Tally));
  }

  private occupy(worker: RemoteWorker, threads: number): void {
    this.busy.set(worker, (this.busy.get(worker) ?? 0) + threads);
  }

  private candidates({ bytes, alone }: Request): RemoteWorker[] {
    const fit = this.pool.workers.filter(({ offer }) => offer.memory >= bytes);
    return alone ? fit.sort((a, b) => b.threads - a.threads).slice(0, 1) : fit;
  }

  /** A task gets all its threads at once, since its partitions wait for each other. */
  private admit(): void {
    const free = (worker: RemoteWorker): number => worker.threads - (this.busy.get(worker) ?? 0);
    for (let next = this.queue[0]; next; next = this.queue[0]) {
      const workers = this.candidates(next);
      const wanted = Math.min(next.threads, total(workers.map(({ threads }) => threads)));
      if (wanted === 0 || total(workers.map(free)) < wanted) return;
      const roomy = this.spanning || wanted === 1 ? undefined : workers.find((worker) => free(worker) >= wanted);
      const threads = pickThreads(roomy ? [roomy] : workers, wanted, free);
      for (const worker of threads) this.occupy(worker, 1);
      this.queue.shift()?.resolve(threads);
    }
  }

  /** Gives work to workers that have come, and gives up when none has been in reach for too long. */
  private watch(): void {
    const { broker, lastLoss } = this.pool;
    this.admit();
    const starved = !broker.connected || (this.queue.length > 0 && this.candidates(this.queue[0]).length === 0);
    this.starvedMs = starved ? this.starvedMs + WATCH_MS : 0;
    if (this.starvedMs < 1000 * OUTAGE_SECONDS) return;
    const cause = broker.connected
      ? `No worker is left that can take this run, and none came within ${OUTAGE_SECONDS} s. Last, ${lastLoss}.`
      : `Lost the NATS broker at ${broker.address}, and it did not come back within ${OUTAGE_SECONDS} s. ${broker.lastError}`.trim();
    this.stop(new RunError(cause));
  }

  private stop(error: Error): void {
    this.failure ??= error;
    clearInterval(this.timer);
    for (const { reject } of this.queue.splice(0)) reject(this.failure);
    for (const worker of this.pool.workers) worker.close('the run has ended');
  }
}
