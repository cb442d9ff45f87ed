import { describe, expect, test } from 'vitest';
import { policyOf, run, saved, traceOf } from './support.js';

/** Replays [arrival, size] rows. */
const replay = (rows: number[][], flags: string, more = {}) => run(flags, { trace: traceOf(rows), ...more });

const close = (numbers) =>
  Array.isArray(numbers)
    ? numbers.map(close)
    : typeof numbers === 'number'
      ? expect.closeTo(numbers, 9)
      : Object.fromEntries(Object.entries(numbers).map(([key, value]) => [key, close(value)]));

test('three jobs at one server', async () => {
  // They run in [0, 2), [2, 3) and [5, 6).
  const result = await replay(
    [
      [0, 2],
      [1, 1],
      [5, 1],
    ],
    '--servers 1 --duration 10 --sample-every 1.25',
  );
  expect(result.responseTime.mean).toBeCloseTo(5 / 3, 9);
  expect(result.delay).toEqual(close({ dispatch: 0, wait: 1 / 3, service: 4 / 3 }));
  expect(result.queueLength).toMatchObject(close({ mean: 0.5, distribution: [0.6, 0.3, 0.1] }));
  expect(result.queueOnArrival).toEqual(close([2 / 3, 1 / 3]));
  expect(result.jobs).toEqual({ arrived: 3, completed: 3, dropped: 0, unfinished: 0, attempts: 3 });
  expect(result.messages).toMatchObject({ perJob: 5, byKind: { probe: 6, reply: 6, job: 3 } });
  expect(result.timeSeries.slice(1, 4)).toEqual([
    { time: 1.25, distribution: [0, 0, 1] },
    { time: 2.5, distribution: [0, 1] },
    { time: 3.75, distribution: [1] },
  ]);
});

test.each([
  ['--policy random', 1, 1],
  ['--policy round-robin', 1, 1],
  ['--policy least-conn', 1, 2],
  ['-d 1', 3, 3],
  ['-d 4', 3, 9],
  ['--policy sq-rr', 3, 5],
  ['--graph ring', 3, 5],
  ['--threshold weak:0', 3, 3],
  ['--threshold strong:1000', 3, 3],
  ['--policy jsq', 3, 21],
])('%s takes exactly %i latencies and %i messages', async (flags, latencies, messages) => {
  const { delay, messages: sent } = await run(`${flags} --servers 10 --load 0.5 --latency 100ms --duration 200`);
  expect(delay.dispatch).toBeCloseTo(latencies / 10, 12);
  expect(sent.perJob).toBe(messages);
});

describe.each(['--latency 0', '--latency 0.5', '--latency 0.5 --partitions 2', '--jitter const:0.5'])('%s', (own) => {
  const [flags, partitions = 1] = own.split(' --partitions ');

  test.each(['random', 'least-conn'])(
    'a departure comes before a job at the same instant, under %s',
    async (policy) => {
      const trace = traceOf([
        [0, 1],
        [1, 1],
        [2, 1],
      ]);
      expect((await run(flags, { servers: 1, policy, trace }, { partitions })).queueOnArrival).toEqual([1]);
    },
  );

  test.each([0, 0.001])('a departure comes before a probe at the same instant, at probe cost %d', async (probeCost) => {
    // The first job reaches the server after three delays, and the second job's probe after one.
    const trace = traceOf([
      [0, 1],
      [flags === '--latency 0' ? 1 : 2, 1],
    ]);
    const { probes } = await run(flags, { servers: 1, probeCost, trace }, { partitions });
    expect(probes).toMatchObject({ staleShare: 0, capacityShare: 0 });
  });
});

test.each([0, 0.001])('a probe counts the job in service, at probe cost %d', async (probeCost) => {
  const pairs = Array.from({ length: 40 }, (_, i) => [
    [10 * i, 2],
    [10 * i + 1, 2],
  ]).flat();
  expect((await replay(pairs, '--servers 2 --policy jsq', { probeCost })).queueOnArrival).toEqual([1]);
});

test('without latency a job is placed before the next one probes; with latency they herd', async () => {
  const burst = Array.from({ length: 50 }, () => [0, 1]);
  expect((await replay(burst, '--servers 50 --policy jsq')).queueOnArrival).toEqual([1]);
  const herd = await replay(burst, '--servers 50 --policy jsq --latency 1ms');
  expect(herd.probes.staleShare).toBeCloseTo(1 - herd.queueOnArrival[0], 9);
  expect(herd.probes.staleShare).toBeGreaterThan(0.1);
});

test.each(['random', 'least-conn'])('only jobs in [warmup, warmup + duration) count, under %s', async (policy) => {
  // The first job is not measured, but the second waits for it until 4. The last comes just too late.
  const result = await replay(
    [
      [0, 4],
      [2, 1],
      [3, 1],
      [4, 9],
    ],
    '--servers 1 --warmup 2 --duration 2',
    { policy },
  );
  expect(result.jobs.arrived).toBe(2);
  expect(result.messages.byKind.job).toBe(2);
  expect(result.delay).toEqual(close({ dispatch: 0, wait: 2, service: 1 }));
  expect(result.queueLength.distribution).toEqual(close([0, 0, 0.5, 0.5]));
  expect(result.queueOnArrival).toEqual([0, 0.5, 0.5]);
});

test('a probe delays the job in service and those behind it, and costs an idle server nothing', async () => {
  // Two probes for each later job push the first job's end from 4 to 5. The others end at 6 and 7.
  const { delay, probes } = await replay(
    [
      [0, 4],
      [1, 1],
      [2, 1],
    ],
    '--servers 1 --probe-cost 0.25 --duration 10',
  );
  expect(delay).toEqual(close({ dispatch: 0, wait: (1 + 4 + 4) / 3, service: 2 }));
  expect(probes.capacityShare).toBeCloseTo(0.1, 9);
});

test('probes of later jobs still delay the last measured job', async () => {
  const { responseTime } = await replay(
    [
      [0, 4],
      [3, 1],
    ],
    '--servers 1 --probe-cost 0.25 --duration 1',
  );
  expect(responseTime.mean).toBeCloseTo(4.5, 9);
});

test('two cores serve two jobs at once, and the third takes the first that is free', async () => {
  const { delay } = await replay(
    [
      [0, 5],
      [1, 2],
      [2, 1],
    ],
    '--servers 1 --cores 2',
  );
  expect(delay.wait).toBeCloseTo(1 / 3, 9);
});

test('a speed divides the size, and results break down by class', async () => {
  const { bySpeed } = await replay(
    [
      [0, 1],
      [1, 1],
    ],
    '--servers 2 --speeds 2,0.5 --policy round-robin',
  );
  expect(bySpeed).toMatchObject([
    { speed: 2, servers: 1, jobs: 1, responseTime: { mean: 0.5 } },
    { speed: 0.5, servers: 1, jobs: 1, responseTime: { mean: 2 } },
  ]);
});

test('jobs that are there from the start are served first, and are not measured', async () => {
  const trace = saved('times.csv', 'time\n0\n1\n');
  const { jobs, delay } = await run('--servers 1 --initial 3 --service const:1', { trace });
  expect([jobs.arrived, delay.wait]).toEqual([2, 3]);
});

test('type I preempts type II, which resumes at its own speed', async () => {
  // The type II job needs 2 s. It runs in [1, 1.5), and after the job that arrives at 1.5 in [2.5, 4).
  const trace = saved('times.csv', 'time\n0\n1.5\n');
  const flags = '--servers 1 --policy affinity -d 1 --initial 0:1 --service const:1 --duration 5';
  const { delay, queueLength } = await run(flags, { trace });
  expect(delay).toEqual({ dispatch: 0, wait: 0, service: 1 });
  expect(queueLength.joint).toEqual(
    close([
      [1 / 5, 2 / 5],
      [0, 2 / 5],
    ]),
  );
});

test('a job whose primary is busy goes to an idle server as type II', async () => {
  const selections = saved('sets.txt', '1 0\n0 1\n');
  const { byType } = await run('--policy affinity --service const:1 --secondary-speed 0.25 --load 0.005', {
    selections,
    duration: 200_000,
  });
  expect(byType.secondary.jobs).toBeGreaterThan(0);
  expect(byType.secondary.responseTime.mean).toBe(4);
});

test('when every probe vanishes, a job goes to its first candidate after the timeout', async () => {
  const flags = '--servers 7 --latency 0.1 --loss 1 --timeout 0.5 --duration 100 --warmup 0';
  const { delay, probes, jobs, messages } = await run(`${flags} --policy sq-rr`);
  expect(delay.dispatch).toBeCloseTo(0.6, 12);
  expect(delay.wait).toBeCloseTo((await run(`${flags} --policy round-robin`)).delay.wait, 12);
  expect(probes).toMatchObject({ lost: 2 * jobs.arrived, timeouts: jobs.arrived, staleShare: null });
  expect(messages.byKind.reply).toBe(0);
});

test.each(['round-robin', 'sq-rr -d 1'])(
  'each of several dispatchers starts %s at a uniform server',
  async (policy) => {
    // Every server is a speed class of its own, which shows where a job went.
    const flags = `--servers 5 --speeds 1,1,1,1,1 --dispatchers 2 --replications 500 --policy ${policy}`;
    for (const { share } of (await replay([[0, 1]], flags)).bySpeed)
      expect(Math.abs(share - 0.2)).toBeLessThan(4 * Math.sqrt((0.2 * 0.8) / 500));
  },
);

test.each(['--policy jsq', '--policy mjsq:1', '--policy affinity'])(
  'jobs that get no reply under %s are spread evenly',
  async (policy) => {
    const sets = policy.includes('affinity') ? { selections: saved('all.txt', '1 0 1 2 3\n') } : {};
    const flags = `--servers 4 --speeds 1,1,1,1 --load 0.5 --loss 100% --warmup 0 --duration 2000 ${policy}`;
    const { bySpeed, jobs } = await run(flags, sets);
    for (const { share } of bySpeed) expect(Math.abs(share - 0.25)).toBeLessThan(4 * Math.sqrt(0.1875 / jobs.arrived));
  },
);

test('jiq takes the oldest notice', async () => {
  // Server 1 turns idle at 1 and server 0 at 2, so the third job goes to server 1.
  const { bySpeed } = await replay(
    [
      [0, 2],
      [0, 1],
      [3, 1],
    ],
    '--servers 2 --speeds 1,1 --policy jiq',
  );
  expect(bySpeed.map(({ jobs }) => jobs)).toEqual([1, 2]);
});

test("a policy's clock, timers and notices keep exact time", async () => {
  const policy = policyOf(
    `onJob(job) { dispatcher.setTimer(0.25, held.push(job) - 1); },
     onTimer(tag) { dispatcher.assign(held[tag], 0); },
     onDone(server, elapsed) { throw new Error([dispatcher.now, server, elapsed].join()); }`,
    { state: 'const held = []', notices: { done: true } },
  );
  const running = replay(
    [
      [0, 2],
      [9, 2],
    ],
    '--servers 1 --latency 0.5',
    { policy },
  );
  await expect(running).rejects.toThrow('failed: 3.25,0,3.25');
});

test.each([1, 2])('a latency of 0.1 s stays legal and exact at time 10⁹, in %i partitions', async (partitions) => {
  const rows = [[0, 1], ...Array.from({ length: 100 }, (_, i) => [1e9 + i / 10, 1])];
  const { jobs, delay } = await run('--servers 20 --latency 0.1', { trace: traceOf(rows) }, { partitions });
  expect(jobs.completed).toBe(101);
  expect(delay.dispatch).toBeCloseTo(0.3, 6);
  expect(delay.service).toBe(1);
});

test('a change of the time unit scales every time and nothing else', async () => {
  const seconds = await run('--servers 20 --service exp:1 --latency 100ms --probe-cost 10ms --duration 500');
  const millis = await run('--servers 20 --service exp:1ms --latency 100us --probe-cost 10us --duration 500ms');
  expect(millis.scenario.warmup).toBeCloseTo(seconds.scenario.warmup / 1000, 12);
  expect(millis.jobs).toEqual(seconds.jobs);
  for (const key of ['mean', 'ci95', 'p99'])
    expect(1000 * millis.responseTime[key]).toBeCloseTo(seconds.responseTime[key], 4);
});
