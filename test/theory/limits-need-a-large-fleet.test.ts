import { expect, test } from 'vitest';
import { predict, simulate } from '../../dist/index.js';
import { theoryFor } from '../../dist/theory/predict.js';
import { erlangC } from '../../dist/theory/single-queue.js';
import { graphOf, modelOf } from './models.js';

test.each([
  { servers: 4, policy: 'jsq' },
  { servers: 4, policy: 'jiq' },
  { servers: 50, policy: 'least-conn', d: 'all' },
  { servers: 10 },
  { servers: 100, load: 0.99 },
  { servers: 25, d: 1000 },
  { servers: 10, policy: 'sq-rr' },
  { servers: 10, threshold: 'weak:1' },
  { servers: 9, graph: 'torus' },
  // A hundred servers soon leave the state in which no job waits, and take twice as long.
  { servers: 100, policy: 'affinity', d: 25, load: 0.8 },
  { servers: 300, policy: 'affinity', d: 25, load: 0.6, initial: '0:1' },
  { servers: 100, policy: 'affinity', load: 0.52 },
])('no limit stands beside a run of %j, but beside a large fleet', async (scenario) => {
  expect((await simulate({ ...scenario, warmup: 0, duration: 5 })).theory).toBeNull();
  const limit = await predict(scenario);
  expect(limit).toMatchObject({
    tooFewServers: true,
    notes: expect.arrayContaining([expect.stringMatching(/too small/)]),
  });
  const large = await predict({ ...scenario, servers: 40_000 });
  expect(large.tooFewServers).toBeUndefined();
  expect(large.responseTime).toBe(limit.responseTime);
});

test('a graph of many triangles is many small fleets', async () => {
  const graph = graphOf(Array.from({ length: 999 }, (_, v) => [1, 2].map((step) => v - (v % 3) + ((v + step) % 3))));
  expect(await theoryFor(modelOf({ servers: 999, graph }), 'brief')).toBeNull();
});

test.each([
  { policy: 'jsq' },
  { policy: 'jiq' },
  { d: 2 },
  { d: 10 },
  { policy: 'sq-rr' },
  { threshold: 'weak:1' },
  { policy: 'affinity', d: 3 },
])('the smallest fleet that gets a limit under %j is within 5 in 100 of it', async (rule) => {
  const scenario = { ...rule, load: 0.7, servers: 10 };
  while ((await predict(scenario)).tooFewServers) scenario.servers++;
  const { responseTime, theory } = await simulate({ ...scenario, warmup: 200, duration: 10_000 }, { threads: 1 });
  // Twice the half-width is four standard errors.
  expect(Math.abs(responseTime.mean - theory.responseTime)).toBeLessThan(
    0.05 * theory.responseTime + 2 * responseTime.ci95,
  );
});

test("Erlang's C formula has its closed forms for one and two servers", () => {
  expect(erlangC(0.9, 1)).toBeCloseTo(0.9, 12);
  expect(erlangC(0.9, 2)).toBeCloseTo((2 * 0.81) / 1.9, 12);
  expect(erlangC(0.5, 1e7)).toBeLessThan(1e-100);
});
