import { describePolicy, loadPolicy } from '../dispatcher/load-policy.js';
import { PolicyError } from '../errors.js';
import type { Peers } from '../kernel/peers.js';
import { checkpoints } from '../metrics/checkpoints.js';
import { addInto, Counter, type Tally } from '../metrics/tally.js';
import { meanDelay } from '../scenario/timeline.js';
import { total } from '../total.js';
import { type Assembly, assemble } from './assemble.js';
import type { Task } from './executor.js';
import { sendingRows } from './job-rows.js';

/** Called every few milliseconds with the share of the work that is done. The partition waits for its promise. */
export type Pause = (share: number) => Promise<void> | undefined;

const FULL = Symbol('the message log is full');

function messagesByKind({ servers, dispatchers, calls }: Assembly): number[] {
  return [servers.outbox.measured(), dispatchers.outbox.measured(), calls?.measured() ?? []].reduce<number[]>(
    addInto,
    [],
  );
}

/** Arrivals go on, in ever longer steps that no layout can alter, until the measured jobs are done or it is too late. */
async function drain(assembly: Assembly, { model }: Task, pause: () => ReturnType<Pause>): Promise<void> {
  const { partition, servers, timeline } = assembly;
  const { end, deadline, ticksPerSecond } = timeline;
  let step = Math.ceil((4 * meanDelay(model) || model.meanService / 100) * ticksPerSecond);
  for (let time = end; time < deadline; step = Math.ceil(1.5 * step)) {
    time = Math.min(deadline, time + step);
    await partition.advance(time - 1, pause);
    if (!(await partition.anywhere(assembly.unfinished() > servers.overdue))) return;
  }
}

async function play(assembly: Assembly, task: Task, pause: () => ReturnType<Pause>): Promise<void> {
  const { partition, servers, recorder, timeline } = assembly;
  for (const checkpoint of checkpoints(task.model, timeline)) {
    await partition.advance(checkpoint.time - 1, pause);
    recorder.check(checkpoint, servers, total(messagesByKind(assembly)));
  }
  await drain(assembly, task, pause);
}

function tallyOf(assembly: Assembly, index: number): Tally {
  const { partition, recorder } = assembly;
  const { toServers, toDispatchers } = partition.parts;
  recorder.counters.set(messagesByKind(assembly), Counter.Messages);
  recorder.counters[Counter.Unfinished] = assembly.unfinished();
  recorder.counters[Counter.Held] = assembly.dispatchers.held();
  recorder.counters[Counter.Lost] = (toServers.link?.lost ?? 0) + (toDispatchers.link?.lost ?? 0);
  return recorder.tally({
    partitions: 1,
    jobs: partition.jobs,
    windows: index === 0 ? partition.windows : 0,
    sent: toServers.sent + toDispatchers.sent,
    remote: toServers.remote + toDispatchers.remote,
    waitSeconds: partition.waited / 1000,
  });
}

/** Runs one partition of a replication from start to end. `peers` is null where it is the only one. */
export async function runPartition(
  task: Task,
  index: number,
  peers: Peers | null,
  pause: Pause,
  load = loadPolicy,
): Promise<Tally> {
  const definition = await load(task.model);
  const assembly = assemble(task, index, definition, peers);
  const { partition, timeline, log } = assembly;
  const report = () => pause(Math.min(1, partition.time / timeline.end));
  const { jobLog } = assembly.recorder;
  if (jobLog && task.rows)
    await sendingRows(jobLog, task.rows, report, async (sendAndReport) => {
      await play(assembly, task, sendAndReport);
      assembly.listUnfinished((job) => jobLog.end('unfinished', job));
    });
  else if (!log) await play(assembly, task, report);
  else
    await play(assembly, task, () => (log.isFull ? Promise.reject(FULL) : report())).catch((error) => {
      // The messages up to a policy's failure are the ones that its author wants.
      if (error !== FULL && !(error instanceof PolicyError)) throw error;
    });
  return {
    ...tallyOf(assembly, index),
    ...describePolicy(definition, task.model),
    ...(log && { messages: log.messages }),
  };
}
