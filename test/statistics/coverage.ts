import { expect } from 'vitest';
import { sum, summary } from '../engine/support.js';

/**
 * Over 200 seeds an honest 95% interval covers the truth less than 90% of the time with a chance of 1 in 1,000.
 * A run that `warned` has not misled anyone.
 * It must not get there by being vast: `widest` bounds it, in units of what the spread between seeds calls for.
 */
export function expectHonest(
  estimates: { mean: number; ci95: number; warned?: boolean }[],
  truth: number,
  widest: number,
) {
  expect(estimates).toHaveLength(200);
  const covered = estimates.filter(({ mean, ci95, warned }) => warned || Math.abs(mean - truth) <= ci95);
  expect(covered.length).toBeGreaterThanOrEqual(180);
  const { deviation } = summary(estimates.map(({ mean }) => mean));
  expect(sum(estimates.map(({ ci95 }) => ci95)) / 200 / (1.96 * deviation)).toBeLessThan(widest);
}
