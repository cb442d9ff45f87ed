import type { Estimate, Result } from '../result/result.js';
import { secondsPlusMinus } from './format.js';

const LABELS = { p50: 'p50', p95: 'p95', p99: 'p99', p999: 'p99.9' };

type Percentile = keyof typeof LABELS;

export const PERCENTILES = Object.keys(LABELS) as Percentile[];

/** A result that release 1.0 stored has no intervals for its percentiles. */
export function percentileOf({ responseTime }: Result, name: Percentile): Estimate {
  return { mean: responseTime[name], ci95: responseTime.percentileCi95?.[name] ?? null };
}

/** Each percentile's label and its text, such as "46.3 ± 2.1 s". One that alone lacks an interval says so. */
export function percentileRows(result: Result): [string, string][] {
  const some = PERCENTILES.some((name) => percentileOf(result, name).ci95 !== null);
  return PERCENTILES.map((name) => {
    const estimate = percentileOf(result, name);
    return [LABELS[name], secondsPlusMinus(estimate) + (some && estimate.ci95 === null ? ' (no interval)' : '')];
  });
}
