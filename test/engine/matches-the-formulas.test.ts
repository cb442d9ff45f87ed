import { expect, test } from 'vitest';
import { expectEstimate, expectWithinError, overSeeds, run, sum, summary } from './support.js';

test.each([
  ['exp:1', 1, 2],
  ['const:1', 1, 1],
  ['uniform:0.5:2.5', 1.5, 1.5 ** 2 + 4 / 12],
  ['lognormal:20ms:1.5', 0.02, 0.02 ** 2 * 3.25],
  ['hyperexp:1:2', 1, 5],
  ['pareto:1:4.5', 1, 1 + 1 / (4.5 * 2.5)],
])('random routing with sizes %s gives the M/G/1 mean of Pollaczek and Khinchine', async (service, mean, square) => {
  const result = await run('--policy random --servers 50 --load 0.6', { service, duration: 80_000 * mean });
  const exact = mean + (0.6 * square) / mean / (2 * 0.4);
  expectEstimate(result.responseTime, exact);
  expectEstimate({ mean: result.delay.service, ci95: result.delayCi95.service }, mean);
  expect(result.theory).toMatchObject({ responseTime: expect.closeTo(exact, 6), accuracy: 'exact', baseline: false });
});

test('M/M/1 has geometric queues, seen alike by time and by arrivals, and exponential response times', async () => {
  const results = await overSeeds(20, '--policy random --servers 50 --load 0.5 --warmup 60 --duration 4000');
  const check = (pick, exact, rounding = 0) => {
    const { mean, error } = summary(results.map(pick));
    expectWithinError(mean, exact, error + rounding * exact, String(pick));
  };
  for (let i = 0; i < 10; i++) {
    check((result) => result.queueLength.distribution[i], 0.5 ** (i + 1));
    check((result) => result.queueOnArrival[i], 0.5 ** (i + 1));
  }
  for (const [key, slower] of Object.entries({ p50: 0.5, p95: 0.05, p99: 0.01, p999: 0.001 }))
    check((result) => result.responseTime[key], -2 * Math.log(slower), 0.0005);
});

test.each([2, 5, 32])('a server of %i cores waits as Erlang C says', async (cores) => {
  const load = 0.8;
  let blocking = 1;
  for (let c = 1; c <= cores; c++) blocking = (cores * load * blocking) / (c + cores * load * blocking);
  const wait = blocking / (1 - load * (1 - blocking)) / (cores * (1 - load));
  const result = await run('--policy random --servers 4', { cores, load, duration: 300_000 / cores });
  expectEstimate({ mean: result.delay.wait, ci95: result.delayCi95.wait }, wait, { sharpness: 0.15 });
  expectEstimate(result.responseTime, 1 + wait, { sharpness: 0.04 });
});

test('under random routing each speed class is an M/M/1 queue of its own', async () => {
  const { bySpeed } = await run('--policy random --servers 40 --speeds 2:25%,1:75% --load 0.48 --duration 30000');
  expectEstimate(bySpeed[0].responseTime, 1 / (2 - 0.6));
  expectEstimate(bySpeed[1].responseTime, 1 / (1 - 0.6));
});

test.each([
  [0.5, 1.4263],
  [0.7, 2.1082],
  [0.9, 5.4749],
])('two servers and the shortest queue at load %d give the exact %d', async (load, exact) => {
  const { responseTime } = await run('--servers 2 --policy jsq', { load, duration: 1e6 * load ** 2 });
  expectEstimate(responseTime, exact, { sharpness: load < 0.9 ? 0.02 : 0.06 });
});

// The limits for many servers. At 2,000 servers the 1/n term adds about 0.1%.
test.each([
  ['-d 2', 2.6141],
  ['-d 3', 2.0279],
  ['-d 5', 1.6329],
  ['--graph complete', 2.6141],
  ['--threshold weak:1', 3.4931],
  ['--threshold weak:2', 3.1067],
  ['--threshold strong:1', 2.6763],
  ['--threshold strong:3', 3.1838],
  ['--policy sq-rr', 2.236, 0.2556],
  ['--policy sq-rr -d 3', 1.8969, 0.3146],
  ['--policy sq-rr --load 0.5', 1.1739, 0.8304],
  ['--policy sq-rr --load 0.7', 1.445, 0.6099],
])('%s approaches its limit of %d', async (flags, limit, foundIdle = undefined) => {
  const result = await run(`--servers 2000 --load 0.9 ${flags} --duration 800`);
  expectEstimate(result.responseTime, limit, { error: 0.0005 * limit, sharpness: 0.05 });
  expect(result.theory).toMatchObject({ responseTime: expect.closeTo(limit, 3), accuracy: 'large-n' });
  // The share that waits varies no more than the mean does.
  const error = result.responseTime.ci95 / limit / 2;
  if (foundIdle) expectWithinError(result.queueOnArrival[0], foundIdle, error * (1 - foundIdle) + 0.0005);
});

test.each([
  '--latency 0.5 --jitter 0.2 --loss 0.1',
  '--probe-cost 0.05 --cores 2',
  '--policy affinity --latency 0.1 --load 0.7',
  '--policy periodic:1 --speeds 1,2 --replications 2',
])("Little's law links the queues and the time at the server: %s", async (flags) => {
  const { queueLength, delay, jobs, scenario } = await run(`--servers 20 --load 0.8 --duration 5000 ${flags}`);
  const rate = jobs.arrived / (scenario.servers * scenario.duration * scenario.replications);
  // Only the jobs that straddle the ends of the interval set the two apart.
  const edges = (2 * (delay.wait + delay.service)) / scenario.duration;
  expect(Math.abs(queueLength.mean / (rate * (delay.wait + delay.service)) - 1)).toBeLessThan(edges);
  expect(sum(queueLength.distribution.map((share, i) => share * i))).toBeCloseTo(queueLength.mean, 9);
  expect(sum(queueLength.distribution)).toBeCloseTo(1, 9);
});

test('old reports make a herd, so that many choices do worse than two; fresh ones do not', async () => {
  const at = async (period, d) =>
    (await run(`--servers 50 --load 0.8 --policy periodic:${period} -d ${d} --duration 2000`)).responseTime;
  const [stale, herd, fresh, keen] = [await at(10, 2), await at(10, 'all'), await at(0.1, 2), await at(0.1, 10)];
  expect(herd.mean - herd.ci95).toBeGreaterThan(1.5 * (stale.mean + stale.ci95));
  expect(keen.mean + keen.ci95).toBeLessThan(fresh.mean - fresh.ci95);
});
