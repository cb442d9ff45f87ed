import { resultHalfWidth } from '../metrics/interval.js';
import { pairedHalfWidth } from '../metrics/paired.js';
import { droppedShareOf } from '../result/dropped.js';
import type { Estimate, Result } from '../result/result.js';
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

type Difference = NonNullable<SweepPoint['difference']>;

/** Unless both measured the same arrivals, they count as independent. It has no interval where either figure has none. */
function difference(
  a: Outcome,
  b: Outcome,
  figureOf: (result: Result) => Estimate,
  pairedWidth: (span: number) => number | null,
): Difference {
  const [first, second] = [figureOf(a.result), figureOf(b.result)];
  const mean = first.mean - second.mean;
  const paired = sameArrivals(a.result, b.result);
  if (first.ci95 === null || second.ci95 === null) return { mean, ci95: null, paired };
  const width = paired ? pairedWidth(Math.min(a.span ?? Infinity, b.span ?? Infinity)) : null;
  return width === null
    ? { mean, ci95: Math.sqrt(first.ci95 ** 2 + second.ci95 ** 2), paired: false }
    : { mean, ci95: width, paired };
}

/** The mean response time of `a` less that of `b`. */
export function differenceOf(a: Outcome, b: Outcome): Difference {
  return difference(
    a,
    b,
    ({ responseTime }) => responseTime,
    (span) => pairedHalfWidth(a.result, b.result, span),
  );
}

/** The dropped share of `a` less that of `b`. */
export function dropDifferenceOf(a: Outcome, b: Outcome): Difference {
  return difference(a, b, droppedShareOf, (span) => {
    const [first, second] = [a.result.droppedShare, b.result.droppedShare];
    if (!first || !second) return null;
    const gaps = first.samples.map((dropped, i) => dropped - second.samples[i]);
    return resultHalfWidth(gaps, first.sampleJobs, a.result.scenario.replications, span);
  });
}
