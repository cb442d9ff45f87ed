import { LIMITS } from '../limits.js';
import { measuredSpan } from '../metrics/correlation.js';
import type { Doubt } from '../metrics/doubts.js';
import type { Measurements } from '../metrics/measurements.js';
import type { Pool } from '../metrics/pool.js';
import type { Verdict } from '../metrics/verdict.js';
import type { Length, Model } from '../scenario/model.js';
import { exceedsCapacity } from '../scenario/peak-load.js';
import { messagesPerJob } from '../scenario/policy-traits.js';
import { expectedMessages, roundUp } from '../scenario/run-length.js';

/** Unasked, a run grows to this many times its first length, and to this many messages. */
const UNASKED = { growth: 16, messages: 2e9 };
/** `precision` lengthens a run to this many messages at most: some ten minutes of work. */
const MOST_MESSAGES = 2e10;
/** A backlog that has not settled may go on growing, and must stay within these many jobs. */
const MOST_QUEUED = { inAll: 5e6, atOneServer: 2e5 };

/** A finished run, and what it showed. */
interface Judged {
  pool: Pool;
  verdict: Verdict;
  measurements: Measurements;
  doubt: Doubt;
}

const workOf = (model: Model): number => expectedMessages(model) * model.scenario.replications;

/** How many times as long the limits on time and samples let a run become. */
function room({ scenario, meanService }: Model): number {
  const { warmup, duration, sampleEvery = Infinity } = scenario;
  return (0.9 * Math.min(LIMITS.horizon * meanService, LIMITS.samples * sampleEvery)) / (warmup + duration);
}

/** How many times as long a run may become if its backlog grows in proportion. */
function backlogRoom({ pool, measurements }: Judged): number {
  const { servers, sampleEvery = Infinity, duration } = pool.model.scenario;
  const { queueLength, arrivalRate = 0, responseTime } = measurements;
  const longest = Math.max(...pool.tally.longest);
  const queued = Math.max(queueLength.mean * servers, arrivalRate * responseTime.mean);
  const shares = Math.sqrt(LIMITS.shares / (longest * (duration / sampleEvery)));
  return Math.min(MOST_QUEUED.inAll / (2 * queued), MOST_QUEUED.atOneServer / longest, shares);
}

function withMoreReplications({ scenario }: Model, factor: number): Length | null {
  const replications = Math.min(LIMITS.replications, Math.floor(scenario.replications * factor));
  return factor >= 1.5 && replications > scenario.replications ? { ...scenario, replications } : null;
}

/** The lengths of the run that settles a doubt, as far as the user left them open. */
function unasked(first: Model, judged: Judged): Length | null {
  const { pool, verdict, doubt } = judged;
  const { model } = pool;
  const { warmup, duration, replications } = model.scenario;
  const unsettled = verdict.status === 'unsettled';
  if (
    !model.open.duration ||
    exceedsCapacity(model) ||
    !(unsettled || doubt.factor > 1 || (model === first && doubt.fewJobs))
  )
    return null;
  const grown = (duration * replications) / (first.scenario.duration * first.scenario.replications);
  const wanted = Math.min(doubt.factor > 3 ? 16 : 4, UNASKED.growth / grown, UNASKED.messages / workOf(model));
  if (!unsettled && verdict.needsReplications)
    return model.open.replications ? withMoreReplications(model, wanted) : null;
  const mayGrow = unsettled || measuredSpan(pool.tally.longest) < 10;
  const factor = Math.floor(Math.min(wanted, room(model), mayGrow ? backlogRoom(judged) : Infinity));
  if (factor < 2) return null;
  const longer = (time: number): number => Number((time * factor).toPrecision(12));
  return {
    warmup: model.open.warmup ? longer(Math.max(warmup, duration / 10)) : warmup,
    duration: longer(duration),
    replications,
  };
}

function forPrecision({ pool: { model }, verdict, measurements: { responseTime } }: Judged): Length | null {
  const { scenario } = model;
  const { precision, duration, replications, warmup, sampleEvery = Infinity } = scenario;
  const { backlog, needsReplications } = verdict;
  // Queues that grow by half their mean will not settle.
  const runaway = backlog.status === 'overloaded' || (backlog.status === 'unsettled' && backlog.change > 0.5);
  if (precision === undefined || isPrecise(responseTime, precision) || runaway) return null;
  const excess = (responseTime.ci95 ?? Infinity) / (precision * responseTime.mean);
  // The margin makes it likely that the next run is the last.
  const factor = Math.min(50, Math.max(1.5, 1.4 * excess * excess));
  if (needsReplications && model.open.replications)
    return withMoreReplications(model, Math.min(factor, MOST_MESSAGES / workOf(model)));
  // A longer run would only add calm time to timed events.
  if (needsReplications === 'events' || (needsReplications && replications === 1)) return null;
  const longest = Math.min(
    MOST_MESSAGES / (model.arrivalRate * messagesPerJob(model) * replications),
    LIMITS.horizon * model.meanService,
    LIMITS.samples * sampleEvery - warmup,
  );
  const next = Math.min(roundUp(duration * factor), roundUp(0.9 * longest));
  return next > duration ? { ...scenario, duration: next } : null;
}

/**
 * The lengths to try next, or null if the run is to stand. They depend on the runs alone, and the scenario of the
 * last run leaves nothing open, so it stops at once when it is run again.
 */
export function nextLength(first: Model, judged: Judged): Length | null {
  return forPrecision(judged) ?? unasked(first, judged);
}

function isPrecise({ mean, ci95 }: Measurements['responseTime'], precision: number): boolean {
  return ci95 !== null && ci95 <= precision * mean;
}

export function precisionWarnings({ scenario: { precision }, responseTime }: Measurements): string[] {
  if (precision === undefined || isPrecise(responseTime, precision)) return [];
  return [`--precision ${precision} was not reached: the queues keep growing, or the run is as long as it may get.`];
}
