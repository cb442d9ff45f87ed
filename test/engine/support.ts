import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect } from 'vitest';
import { simulate } from '../../dist/index.js';
import { scratchFolder } from '../support/command.js';

/** The scenario that these flags describe, such as `--servers 10 -d 3`. */
export function scenarioOf(flags: string) {
  const pairs = [...flags.matchAll(/--?([a-z-]+) (\S+)/g)];
  const { event: _, ...scenario } = Object.fromEntries(
    pairs.map(([, flag, value]) => [flag.replace(/-(.)/g, (_, c) => c.toUpperCase()), value]),
  );
  const events = pairs
    .filter(([, flag]) => flag === 'event')
    .map(([, , text]) => Object.fromEntries(text.split(',').map((pair) => pair.split('='))));
  return events.length > 0 ? { ...scenario, events } : scenario;
}

/** Simulates on one thread. `more` adds to the flags. */
export const run = (flags: string, more = {}, options = {}): Promise<any> =>
  simulate({ ...scenarioOf(flags), ...more }, { threads: 1, ...options });

/** Chance puts an estimate five standard errors from the truth less than once in 10,000 checks. */
export function expectWithinError(actual: number, expected: number, standardError: number, what = '') {
  expect(Math.abs(actual - expected), `${what} is ${actual}, expected ${expected}`).toBeLessThanOrEqual(
    5 * standardError + 1e-9,
  );
}

/** An estimate agrees with a value, and is sharp enough for that to mean something. */
export function expectEstimate({ mean, ci95 }, expected: number, { error = 0, sharpness = 0.02 } = {}) {
  expect(ci95).toBeLessThan(sharpness * expected);
  expectWithinError(mean, expected, Math.hypot(ci95 / 2, error), 'the mean');
}

export const sum = (values: number[]): number => values.reduce((total, value) => total + value, 0);

/** The mean of independent samples, and its standard error. */
export function summary(samples: number[]) {
  const mean = sum(samples) / samples.length;
  const deviation = Math.sqrt(sum(samples.map((sample) => (sample - mean) ** 2)) / (samples.length - 1));
  return { mean, deviation, error: deviation / Math.sqrt(samples.length) };
}

/** One result for each of the seeds 1 … count. */
export async function overSeeds(count: number, flags: string, more = {}) {
  const results: any[] = [];
  for (let seed = 1; seed <= count; seed++) results.push(await run(flags, { ...more, seed }));
  return results;
}

export function saved(name: string, text: string): string {
  const path = join(scratchFolder(), name);
  writeFileSync(path, text);
  return path;
}

/** A trace of [arrival, size] rows, in seconds. */
export const traceOf = (rows: number[][]): string => saved('trace.csv', ['time,size', ...rows].join('\n'));

/** A policy module. `handlers` is the inside of what `create` returns; `state` is code that runs before. */
export const policyOf = (handlers: string, { state = '', notices = {}, needs = {} } = {}): string =>
  saved(
    'mine.mjs',
    `export default { name: 'mine', notices: ${JSON.stringify(notices)}, needs: ${JSON.stringify(needs)},
      create(dispatcher) { ${state}; return { ${handlers} }; } };`,
  );
