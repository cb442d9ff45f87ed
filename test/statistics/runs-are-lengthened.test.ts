import { expect, test } from 'vitest';
import { runModels } from '../../dist/coordinator/coordinator.js';
import { simulate, sweep } from '../../dist/index.js';
import { resolveScenario } from '../../dist/scenario/resolve.js';
import { expectEstimate, run, scenarioOf } from '../engine/support.js';

/** As if the first guess of the lengths had been the given ones, which are short and so quick. */
async function fromGuess(flags: string, open = { warmup: true, duration: true, replications: true }) {
  const model = await resolveScenario(scenarioOf(flags));
  return (await runModels([{ ...model, open }], { threads: 1 }))[0];
}

test('a run that proves too short is lengthened, and its scenario then repeats it', async () => {
  const result = await fromGuess('--servers 10 --policy random --warmup 2000 --duration 10000');
  expect(result.scenario.duration).toBeGreaterThan(10_000);
  expect(result.warnings).toEqual([]);
  expectEstimate(result.responseTime, 10, { sharpness: 0.075 });
  const again = await simulate(result.scenario, { threads: 1 });
  expect({ ...again, execution: null }).toEqual({ ...result, execution: null });
});

test('a run that has not settled gets a longer warm-up, unless the user gave one', async () => {
  const flags = '--servers 1000 --load 0.7 --warmup 2 --duration 20';
  const result = await fromGuess(flags);
  expect(result.status).toBe('ok');
  expect(result.scenario.warmup).toBeGreaterThan(2);
  const kept = await fromGuess(flags, { warmup: false, duration: true, replications: true });
  expect(kept.scenario.warmup).toBe(2);
});

test('lengthening stops at 16 times the first length, and the run then warns', async () => {
  const { scenario, warnings } = await fromGuess(
    '--servers 1 --policy random --load 0.99 --warmup 100 --duration 1000',
  );
  expect(scenario.duration).toBe(16_000);
  expect(warnings).not.toEqual([]);
});

test('an ordinary run and an overloaded one keep their first length', async () => {
  for (const flags of ['--servers 100', '--servers 20 --speeds 1,0.2']) {
    const { scenario } = await resolveScenario(scenarioOf(flags));
    expect((await run(flags)).scenario).toEqual(scenario);
  }
});

test("several dispatchers' round robins take their interval from replications", async () => {
  const { scenario, responseTime } = await run('--servers 2000 --dispatchers 4 --policy round-robin --load 0.5');
  expect(scenario.replications).toBeGreaterThanOrEqual(8);
  // From an independent simulation with many servers. Evenly spread starts would give 1.29.
  expectEstimate(responseTime, 1.522, { sharpness: 0.075, error: 0.01 });
  expect((await resolveScenario({ servers: 20, dispatchers: 4, policy: 'round-robin' })).scenario.replications).toBe(1);
});

test('a sweep ranks points whose probes would overload only servers that are all busy', async () => {
  const scenario = scenarioOf('--servers 20 --cores 16 --load 0.6 --probe-cost 150ms --duration 500');
  const { points } = await sweep({ ...scenario, vary: { d: [2, 5, 8] } }, { threads: 1 });
  expect(points.map(({ status }) => status)).toEqual(['ok', 'ok', 'ok']);
});
