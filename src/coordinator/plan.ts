import { InputError } from '../errors.js';
import { type Layout, WHOLE } from '../kernel/layout.js';
import type { Engine } from '../result/result.js';
import type { Model } from '../scenario/model.js';
import { messagesPerJob } from '../scenario/policy-traits.js';
import { expectedMessages } from '../scenario/run-length.js';
import { timelineOf } from '../scenario/timeline.js';
import { grouped } from '../scenario/values.js';
import type { Executor } from './executor.js';
import { memoryFor } from './memory.js';

/** With less work than this, further threads take longer to start than they save. */
export const WORTH_THREADS = 1.2e7;

interface Plan {
  layout: Layout;
  reason: string;
}

/** Dispatchers and servers do about equal work, and kept apart neither side has to merge the other's batches. */
export function layoutOf({ scenario }: Model, partitions: number): Layout {
  if (partitions === 1) return WHOLE;
  const dispatcherParts = Math.min(scenario.dispatchers, Math.floor(partitions / 2));
  return { partitions, dispatcherParts, serverParts: partitions - dispatcherParts };
}

export function checkPartitions(model: Model, partitions = 1): void {
  if (partitions > 1 && timelineOf(model).lookahead === 0)
    throw new InputError(
      `--partitions ${partitions}: zero latency leaves no lookahead, so partitions could not run side by side. ` +
        'Give a --latency above 0, or use --replications to keep threads busy.',
    );
}

const whole = (reason: string): Plan => ({ layout: WHOLE, reason });

/**
 * Every partition of the vector engine draws every job, so a split gains mostly by sharing out the cache misses of a
 * large fleet. Each partition needs this many servers, and this many jobs in a window.
 */
const VECTOR_PARTITION = { servers: 40_000, jobs: 250 };
/** Beyond this, drawing the jobs is nearly all that is left. */
const MOST_VECTOR_PARTITIONS = 8;

function planVector(model: Model, threads: number, memory: number): Plan {
  const { servers, latency } = model.scenario;
  const jobs = 2 * latency * model.arrivalRate;
  const size = `${grouped(servers)} servers and about ${grouped(Math.max(1, jobs))} jobs in a window`;
  const busy = Math.min(servers / VECTOR_PARTITION.servers, jobs / VECTOR_PARTITION.jobs, MOST_VECTOR_PARTITIONS);
  let partitions = Math.floor(Math.min(busy, threads));
  // Each keeps all jobs in flight.
  while (partitions > 1 && memoryFor(model, 'vector', partitions) > memory) partitions--;
  if (partitions < 2) return whole(`With ${size}, splitting would not pay.`);
  return { layout: layoutOf(model, partitions), reason: `${size} keep ${partitions} partitions busy.` };
}

/** Chooses between splitting a replication and running several side by side. `tasks` counts all that are to run. */
export function plan(model: Model, engine: Engine, tasks: number, executor: Executor, asked: number | undefined): Plan {
  const { threads, eventsPerPartition } = executor;
  if (asked !== undefined) return { layout: layoutOf(model, asked), reason: `--partitions ${asked} was asked for.` };
  const { lookahead, ticksPerSecond } = timelineOf(model);
  const sideBySide = tasks > 1 && threads > 1 ? ' Whole runs go side by side.' : '';
  if (lookahead === 0) return whole(`Zero latency leaves no lookahead, so a run stays in one partition.${sideBySide}`);
  if (expectedMessages(model) < WORTH_THREADS)
    return whole(`The run is too short to gain from splitting.${sideBySide}`);
  if (threads === 1) return whole('There is one thread.');
  if (2 * tasks > threads) return whole('Whole runs keep the threads busy, and need no messages between them.');
  if (engine === 'vector') {
    const { layout, reason } = planVector(
      model,
      executor.splitsVector ? Math.floor(threads / tasks) : 1,
      executor.memory,
    );
    return { layout, reason: layout.partitions > 1 ? reason : reason + sideBySide };
  }
  const events = (model.arrivalRate * (1 + messagesPerJob(model)) * lookahead) / ticksPerSecond;
  const size = `A window holds about ${grouped(Math.max(1, events))} events`;
  // More server partitions than dispatcher partitions would only wait for the dispatchers.
  const partitions = Math.floor(Math.min(threads / tasks, events / eventsPerPartition, 2 * model.scenario.dispatchers));
  if (partitions < 2) return whole(`${size}, too few to repay swapping batches.${sideBySide}`);
  return { layout: layoutOf(model, partitions), reason: `${size}, enough to keep ${partitions} partitions busy.` };
}
