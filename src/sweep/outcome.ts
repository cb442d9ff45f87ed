import { pairedHalfWidth } from '../metrics/paired.js';
import type { Result } from '../result/result.js';
import type { SweepPoint } from '../result/sweep.js';

/** A finished point, with all that ranking needs from its model. So a stored one needs no input file. */
export interface Outcome {
  result: Result;
  status: SweepPoint['status'];
  /** The measured time in relaxation times. Null where batches count as independent. */
  span: number | null;
}

export function outcomeOf(result: Result, span: number): Outcome {
  return { result, status: result.status ?? 'ok', span: Number.isFinite(span) ? span : null };
}

/** Whether the samples of two results cover the same arrivals, one by one. */
function sameArrivals(a: Result, b: Result): boolean {
  const keys = ['seed', 'replications', 'warmup', 'duration', 'trace'] as const;
  return keys.every((key) => a.scenario[key] === b.scenario[key]) && a.jobs.arrived === b.jobs.arrived;
}

/**
 * The mean response time of `a` less that of `b`. Unless both measured the same arrivals, they count as independent.
 * It has no interval where either mean has none.
 */
export function differenceOf(a: Outcome, b: Outcome): NonNullable<SweepPoint['difference']> {
  const [first, second] = [a.result.responseTime, b.result.responseTime];
  const mean = first.mean - second.mean;
  const paired = sameArrivals(a.result, b.result);
  if (first.ci95 === null || second.ci95 === null) return { mean, ci95: null, paired };
  if (!paired) return { mean, ci95: Math.sqrt(first.ci95 ** 2 + second.ci95 ** 2), paired };
  const span = Math.min(a.span ?? Infinity, b.span ?? Infinity);
  return { mean, ci95: pairedHalfWidth(a.result, b.result, span), paired };
}
