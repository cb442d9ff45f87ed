import type { Finished } from '../coordinator/coordinator.js';
import { figureOf } from '../result/figures.js';
import type { Estimate } from '../result/result.js';
import type { Goal, SizeTrial } from '../result/size.js';
import { lastingRate } from '../scenario/event-effects.js';
import type { Model } from '../scenario/model.js';
import { cannotSettle } from '../scenario/peak-load.js';
import { isTransient } from './lengths.js';

/**
 * How many half-widths a figure must lie from its limit. Each look at a growing run is another chance of error, so
 * all but the last need more. A run that doubts its own intervals needs more still.
 */
const MARGIN = { last: 1, early: 1.5, doubted: 3 };
/** A short run that starts empty reads low, so one that takes this many times the limit need not be repeated. */
const FAR_OFF = 2;

type Verdict = SizeTrial['verdict'];
export type Judgement = Pick<SizeTrial, 'verdict' | 'short' | 'reason' | 'figures'>;

/** Whether arithmetic alone shows that the queues grow for good. A trace ends, and is judged by what it does. */
export function isOverloaded(model: Model): boolean {
  if (model.trace) return false;
  return cannotSettle(model) || (model.scenario.queueLimit === undefined && model.load * lastingRate(model) >= 1);
}

function compare({ mean, ci95 }: Estimate, limit: number, margin: number): Verdict {
  if (ci95 === null) return 'undecided';
  if (mean + margin * ci95 < limit) return 'meets';
  return mean - margin * ci95 >= limit ? 'misses' : 'undecided';
}

/** What a run says of the goals. `short` and `last` tell where it stands among the runs that this value may get. */
export function judge(
  { result, backlog, doubt }: Finished,
  model: Model,
  goals: Goal[],
  { short, last }: { short: boolean; last: boolean },
): Judgement {
  const estimates = goals.map(({ figure }) => figureOf(result, figure)).map(({ mean, ci95 }) => ({ mean, ci95 }));
  const figures = Object.fromEntries(goals.map(({ figure }, i) => [figure, estimates[i]]));
  if (backlog.status === 'ok' && backlog.unrecovered)
    return { verdict: 'misses', short, reason: 'does not recover', figures };
  if (result.status === 'overloaded' && !short) return { verdict: 'misses', short, reason: 'overloaded', figures };

  const wantsLonger = doubt.factor > 1 && !short && !last;
  const doubted = doubt.warnings.length > 0 || wantsLonger || result.status !== 'ok';
  const margin = doubted ? MARGIN.doubted : last ? MARGIN.last : MARGIN.early;
  const readsLow = !isTransient(model) && model.initial.primary + model.initial.secondary === 0;
  const farOff = goals.some(
    ({ figure, limit }, i) => figure !== 'dropped' && estimates[i].mean - (estimates[i].ci95 ?? 0) > FAR_OFF * limit,
  );
  if (readsLow && farOff) return { verdict: 'misses', short: false, figures };

  // To steer by, a figure without an interval is better than none.
  const verdicts = estimates.map(({ mean, ci95 }, i) =>
    compare({ mean, ci95: ci95 ?? (short ? 0 : null) }, goals[i].limit, margin),
  );
  if (verdicts.includes('misses')) return { verdict: 'misses', short, figures };
  // Figures that leave unfinished jobs or rare delays out, or that still grow, can show a miss and no more.
  const lacksDelays = !short && doubt.missesDelays && goals.some(({ figure }) => figure === 'mean');
  const meets = result.status === 'ok' && !lacksDelays && !verdicts.includes('undecided');
  return { verdict: meets ? 'meets' : 'undecided', short, figures };
}
