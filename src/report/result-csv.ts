import type { Result } from '../result/result.js';
import type { SweepResult } from '../result/sweep.js';
import { KEYS } from '../scenario/fields.js';
import { type CsvRow, formatCsv } from './csv.js';
import { PERCENTILES, percentileOf } from './percentiles.js';

/** Every row has every column, so that files can be stacked. */
export function rowOf(result: Result): CsvRow {
  const { scenario, responseTime, delay, queueLength, messages, probes, jobs, theory } = result;
  const { p50, p95, p99, p999 } = responseTime;
  return {
    ...Object.fromEntries(KEYS.map((key) => [key, scenario[key]])),
    offeredLoad: result.offeredLoad,
    responseTime: responseTime.mean,
    responseTimeCi95: responseTime.ci95,
    ...{ p50, p95, p99, p999 },
    ...{ dispatchTime: delay.dispatch, waitTime: delay.wait, serviceTime: delay.service },
    queueLength: queueLength.mean,
    messagesPerJob: messages.perJob,
    probeCapacityShare: probes.capacityShare,
    staleShare: probes.staleShare,
    timeouts: probes.timeouts,
    ...{ arrived: jobs.arrived, completed: jobs.completed, dropped: jobs.dropped, unfinished: jobs.unfinished },
    theoryResponseTime: theory?.responseTime,
    theoryMethod: theory?.method,
    theoryBaseline: theory?.baseline,
    fingerprint: result.fingerprint,
    warnings: result.warnings.join(' '),
  };
}

/** The columns that came after release 1.0. They end every row, since a program may read the others by position. */
export function laterColumnsOf(result: Result): CsvRow {
  const { arrivalRate, sizeFactor, status, version } = result;
  const intervals = PERCENTILES.map((name) => [`${name}Ci95`, percentileOf(result, name).ci95]);
  return { ...Object.fromEntries(intervals), arrivalRate, sizeFactor, status, version };
}

export function runCsv(result: Result): string {
  return formatCsv([{ ...rowOf(result), ...laterColumnsOf(result) }]);
}

/** Failed points come last, with their place in the grid and their error. */
export function sweepCsv({ results, points, comparisons, failures = [] }: SweepResult): string {
  const comparisonOf = new Map(comparisons.flatMap((each, number) => each.points.map((i) => [i, number + 1])));
  return formatCsv([
    ...points.map(({ variant, status, rank, difference, tied, tiedWithPrevious, tradeOff }, i) => ({
      variant,
      ...rowOf(results[i]),
      ...{ status, comparison: comparisonOf.get(i), rank },
      ...{ difference: difference?.mean, differenceCi95: difference?.ci95, paired: difference?.paired },
      ...{ tied, tiedWithPrevious, tradeOff },
      ...laterColumnsOf({ ...results[i], status }),
    })),
    ...failures.map(({ variant, values, error }) => ({ variant, ...values, status: 'failed', warnings: error })),
  ]);
}
