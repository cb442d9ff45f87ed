import fc from 'fast-check';
import { expect, test } from 'vitest';
import { answerOf } from '../support/command.js';
import { burstyTrace } from './scenarios.js';
import { run, traceOf } from './support.js';

const one = fc.constantFrom;

// A probe cost puts the jobs on timed servers, and costs nothing under a policy that sends no probes.
test('plain servers that send done give the whole answer of timed ones', async () => {
  const trace = traceOf(burstyTrace().map(([time, size], row) => [time, row % 5 === 0 ? 0 : size]));
  const system = fc.record({
    policy: one('envoy', 'nginx', 'peak-ewma'),
    servers: one(4, 16),
    dispatchers: one(1, 5),
    service: one('const:1', 'exp:1', 'pareto:1:2.5'),
    latency: one(0, 0.25, 0.137),
    jitter: one(undefined, 0.2),
    speeds: one(undefined, '1,2'),
    sampleEvery: one(undefined, 3),
    warmup: one(0, 2.5),
    seed: fc.nat(),
  });
  const arrivals = one({ trace }, { load: 0.9, duration: 60 }, { load: 4, duration: 8 });
  const property = fc.asyncProperty(system, arrivals, async (drawn, jobs) => {
    const plain = await run('', { ...drawn, ...jobs });
    const timed = await run('', { ...drawn, ...jobs, probeCost: 0.001 });
    expect(answerOf({ ...plain, scenario: null })).toEqual(answerOf({ ...timed, scenario: null }));
  });
  await fc.assert(property, { seed: 1, numRuns: 25, endOnFailure: true });
});
