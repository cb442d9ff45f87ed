import { droppedShareOf } from '../result/dropped.js';
import { dropDifferenceOf, type Outcome } from './outcome.js';

function dropsMore(a: Outcome, b: Outcome): boolean {
  const [first, second] = [a, b].map(({ result }) => droppedShareOf(result).mean);
  if (!(first > second)) return false;
  // Without an interval, a gap must at least be far beyond the noise of counting.
  const counting = 4 * Math.sqrt(first / a.result.jobs.arrived + second / b.result.jobs.arrived);
  return first - second > (dropDifferenceOf(a, b).ci95 ?? counting);
}

/**
 * Sorts points into groups, so that none comes before, or with, a point that clearly drops fewer jobs. A policy that
 * drops its slow jobs would otherwise win on the response time of the rest. Each group keeps the given order.
 */
export function groupsByDrops(points: number[], outcomes: Outcome[]): number[][] {
  const share = (i: number): number => droppedShareOf(outcomes[i].result).mean;
  const groupOf = new Map<number, number>();
  for (const i of points.toSorted((a, b) => share(a) - share(b))) {
    let group = 0;
    for (const [other, its] of [...groupOf].reverse())
      if (its >= group && dropsMore(outcomes[i], outcomes[other])) group = its + 1;
    groupOf.set(i, group);
  }
  const count = 1 + Math.max(-1, ...groupOf.values());
  return Array.from({ length: count }, (_, group) => points.filter((i) => groupOf.get(i) === group));
}
