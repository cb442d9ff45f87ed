import { z } from 'zod';
import { LIMITS } from '../limits.js';
import { count, threadCount } from './messages.js';

/** A replication that runs on one worker's own threads. */
export const WHOLE_TASK = 'replication';
/** One thread's partitions of a replication that spans workers. */
export const SPLIT_TASK = 'partitions';

const layout = z
  .looseObject({ partitions: threadCount, dispatcherParts: threadCount, serverParts: threadCount })
  .refine(({ partitions, dispatcherParts, serverParts }) => Math.max(dispatcherParts, serverParts) <= partitions);

/** A task without its model. */
export const WireTask = z.object({
  replication: count.max(LIMITS.replications),
  layout,
  engine: z.enum(['actors', 'vector']).optional(),
});

const sums = z.object({ low: z.instanceof(Float64Array), high: z.instanceof(Float64Array) });

/** Enough of a tally to tell one from anything else. */
export const WireTally = z.looseObject({
  ...{ counters: sums, cells: sums, histogram: sums },
  fingerprint: z.tuple([z.int(), z.int()]),
  census: z.array(z.unknown()),
  effort: z.record(z.string(), z.number()),
});
