import { expect, test } from 'vitest';
import { predict, simulate } from '../../dist/index.js';

const RANDOM = { policy: 'random', servers: 10 };
const OUT = { ...RANDOM, load: 0.5, events: ['servers=20%,state=down'], retries: 1 };

test.each([
  [{ ...RANDOM, load: 0.8, discipline: 'ps', service: 'lognormal:1:2' }, 5, undefined],
  [{ load: 0.8, discipline: 'ps', service: 'const:1' }, 1.947363, undefined],
  [{ policy: 'jsq', servers: 2, discipline: 'ps' }, 5.474864, undefined],
  [{ ...RANDOM, load: 0.9, queueLimit: 5 }, undefined, 0.126023],
  [{ ...RANDOM, load: 1, queueLimit: 3 }, 2, 0.25],
  [{ ...RANDOM, load: 0.8, cores: 10, queueLimit: 10, service: 'const:1' }, 1, 0.121661],
  [{ policy: 'jsq', servers: 10, load: 0.9, queueLimit: 2 }, 1.410771, 0.040399],
  [{ servers: 10, d: 1, load: 0.9, queueLimit: 3 }, 5.23 / 2.71, 0.729 / 3.439],
  [{ ...RANDOM, load: 0.5, deadline: 2 }, 2 - 2 / (Math.E - 1), 1 / Math.E],
  [OUT, 2.5, 0.04],
  [{ policy: 'lwl' }, 2.050285, undefined],
  [{ policy: 'redundant', servers: 10, load: 0.8, attemptSize: 'fresh' }, 1.410074, undefined],
  [{ ...RANDOM, load: 0.5, retries: 3, eject: '3:10', weights: 'speed' }, 2, undefined],
])('%j takes %f and drops %f', async (scenario, time, dropped) => {
  const theory = await predict(scenario);
  if (time !== undefined) expect(theory.responseTime).toBeCloseTo(time, 4);
  expect(theory.dropped).toEqual(dropped && expect.closeTo(dropped, 5));
});

test.each([
  { ...OUT, retries: 2, latency: 0.2, backoff: 'const:1' },
  { ...RANDOM, load: 0.5, deadline: 3, latency: 0.3 },
  { ...RANDOM, load: 1.2, cores: 2, queueLimit: 5, discipline: 'ps', service: 'uniform:0:2' },
  { servers: 6, load: 1.1, queueLimit: 4 },
  { servers: 6, load: 0.9, queueLimit: 2, d: 3, sampling: 'distinct' },
])('a run of %j agrees with its exact value', async (scenario) => {
  const { theory, responseTime, droppedShare } = await simulate({ ...scenario, warmup: 200, duration: 20_000 });
  expect(theory).toMatchObject({ accuracy: 'exact', baseline: false });
  // Twice the half-width is four standard errors.
  expect(Math.abs(responseTime.mean - theory.responseTime)).toBeLessThan(2 * responseTime.ci95);
  expect(Math.abs(droppedShare.mean - theory.dropped)).toBeLessThan(2 * droppedShare.ci95);
});

test.each([
  { events: ['at=5,for=5,rate=2'] },
  { events: ['servers=0,speed=0.2'] },
  { ...RANDOM, events: ['at=5,servers=0,state=down'] },
  { ...OUT, eject: '3:10' },
  { ...OUT, queueLimit: 5 },
  { ...RANDOM, queueLimit: 5, retries: 1 },
  { ...RANDOM, queueLimit: 5, service: 'const:1' },
  { ...RANDOM, deadline: 5, discipline: 'ps' },
  { ...RANDOM, speeds: '1,2', load: 0.5, weights: 'speed' },
  { policy: 'jsq', servers: 2, discipline: 'ps', service: 'const:1' },
  { policy: 'round-robin', discipline: 'ps', service: 'const:1' },
  { policy: 'nginx', queueLimit: 5 },
  { queueLimit: 5 },
  { deadline: 5 },
  { hedge: 1 },
  { tasks: 2 },
  { policy: 'redundant' },
  { policy: 'lwl', discipline: 'ps' },
  { healthCheck: '1:2:2' },
  { zones: 2, dispatchers: 2, preferZone: 0.5 },
])('no formula and no fluid path stands beside %j', async (scenario) => {
  expect(await predict({ ...scenario, warmup: 0, duration: 20, sampleEvery: 1 })).toBeNull();
});

test('a latency between zones makes a value a baseline', async () => {
  const theory = await predict({ ...RANDOM, load: 0.5, latency: 1, zones: 2, zoneLatency: 1 });
  expect(theory).toMatchObject({ responseTime: 2, baseline: true, notes: [expect.stringContaining('zone latency')] });
});
