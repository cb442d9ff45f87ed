import type { Result } from '../result/result.js';
import { abandonsHungServers, hasTimedEvents } from '../scenario/event-effects.js';
import { remembersStart } from '../scenario/run-length.js';
import { type Backlog, backlogOf } from './backlog.js';
import { measuredSpan } from './correlation.js';
import { resultHalfWidth, sampleMeans } from './interval.js';
import type { HalfWidth } from './percentiles.js';
import type { Pool } from './pool.js';
import { responseSums } from './samples.js';
import { Counter } from './tally.js';

/** What a run showed of itself, and what kind of interval follows from that. */
export interface Verdict {
  status: NonNullable<Result['status']>;
  backlog: Backlog;
  /** Why the batches of one replication are no samples of its mean. Null where they are. */
  needsReplications: 'trace' | 'events' | 'overload' | 'start' | null;
  /** How many relaxation times each replication measured. */
  span: number;
  halfWidth: HalfWidth;
}

/** The queue lengths count too, since the luck of each batch's own jobs can hide a slow change in their times. */
function spanOfBatches({ model, batches: { all, fleet } }: Pool): number {
  const ofQueues = abandonsHungServers(model) ? Infinity : measuredSpan(fleet.area);
  return Math.min(measuredSpan(sampleMeans(responseSums(all), all.jobs)), ofQueues);
}

/** Intervals from consecutive batches. No figure is taken to forget its past sooner than the queues do. */
export function byBatches(span: number): HalfWidth {
  return (sums, counts) => resultHalfWidth(sums, counts, 1, Math.min(span, measuredSpan(sampleMeans(sums, counts))));
}

function reasonForReplications({ model }: Pool, backlog: Backlog): Verdict['needsReplications'] {
  if (model.trace) return 'trace';
  if (hasTimedEvents(model)) return 'events';
  if (backlog.status === 'overloaded') return 'overload';
  return remembersStart(model, model.arrivalRate * model.scenario.duration) ? 'start' : null;
}

export function verdictOn(pool: Pool): Verdict {
  const { replications } = pool.model.scenario;
  const backlog = backlogOf(pool);
  const unfinished = pool.tally.counters.low[Counter.Unfinished] > 0;
  const needsReplications = reasonForReplications(pool, backlog);
  const span = pool.model.trace ? Infinity : spanOfBatches(pool);
  const byReplications: HalfWidth = (sums, counts) => resultHalfWidth(sums, counts, replications, Infinity);
  return {
    status: backlog.status === 'ok' && unfinished ? 'unsettled' : backlog.status,
    backlog,
    needsReplications,
    span,
    halfWidth: replications > 1 ? byReplications : needsReplications ? () => null : byBatches(span),
  };
}
