import { describe, expect, test } from 'vitest';
import { emulate } from '../../dist/index.js';
import { skipWithout } from '../support/programs.js';
import { BRIEF, expectEveryJobDone, saved } from './support.js';

const first = (effect: string) => [`servers=0,${effect}`];
const burst = (jobs: number, size: number): string => saved('jobs.csv', `time,size\n${`0,${size}\n`.repeat(jobs)}`);

function expectAllAccountedFor({ measured: { jobs }, simulated, failures }: any) {
  expect([jobs.arrived, jobs.completed + jobs.dropped + jobs.unfinished]).toEqual([
    simulated.jobs.arrived,
    jobs.arrived,
  ]);
  expect(failures.reduce((sum, each) => sum + each.jobs, 0)).toBe(jobs.dropped);
}

describe('on threads', () => {
  // `random` draws the same servers on both clocks.
  test.each([
    ['down', { events: first('state=down') }],
    ['failing', { events: [...first('state=failing'), 'at=0.1,rate=2'], eject: '1000:1s', discipline: 'ps' }],
    ['deadline', { events: first('speed=0'), deadline: '2s' }],
  ])('the same jobs are dropped as in the simulation, for the cause %s', async (cause, settings) => {
    const emulation = await emulate({ ...BRIEF, policy: 'random', dispatchers: 2, ...settings }, { threads: 4 });
    const { measured, simulated, failures } = emulation;
    expect(simulated.jobs.dropped).toBeGreaterThan(0);
    expect([measured.jobs, measured.failures]).toEqual([simulated.jobs, simulated.failures]);
    expect(failures).toEqual([{ cause, jobs: simulated.jobs.dropped }]);
    expect(measured.delay.service).toBe(simulated.delay.service);
  });

  test.each([
    ['a hedge', { events: first('speed=0'), hedge: '300ms' }],
    ['a deadline', { events: first('speed=0'), deadline: '300ms', retries: 9 }],
    ['a backoff', { events: first('state=down'), retries: 1, backoff: 'const:300ms' }],
  ])('a job gets past a bad server after %s, which counts in its time', async (_, settings) => {
    const emulation = await emulate({ trace: burst(1, 0.01), servers: 2, policy: 'round-robin', ...settings });
    const { byServer, responseTime, jobs } = emulation.measured;
    expectEveryJobDone(emulation);
    expect(byServer.map((each) => each.jobs)).toEqual([0, 1]);
    expect(jobs.attempts).toBeGreaterThanOrEqual(2);
    expect(responseTime.mean).toBeGreaterThan(0.3);
  });

  test('a message between zones is held back', async () => {
    const zones = { servers: 2, zones: 2, zoneLatency: '200ms', policy: 'round-robin' };
    expect((await emulate({ trace: burst(2, 0.01), ...zones })).measured.delay.dispatch).toBeGreaterThan(0.1);
  });

  test('checks, weights, limits and a budget work together', async () => {
    const fleet = { speeds: '1:50%,2:50%', weights: 'speed', zones: 2, preferZone: 0.5, queueLimit: 2 };
    const attempts = { retries: 2, retryBudget: 0.1, attemptSize: 'fresh', healthCheck: '20ms:1:1' };
    const emulation = await emulate({ ...BRIEF, ...fleet, ...attempts, events: first('state=down') });
    expectAllAccountedFor(emulation);
    expect(emulation.measured.jobs.unfinished).toBe(0);
    expect(emulation.measured.byServer[0].jobs).toBe(0);
  });
});

describe('through a proxy', () => {
  function through(proxy: any, settings: object) {
    skipWithout(proxy);
    return emulate(settings, { proxy });
  }

  test.each([
    ['nginx', { events: first('state=down') }],
    ['nginx', { events: first('state=failing'), eject: '3:2s' }],
    ['nginx', { events: first('speed=0'), deadline: '2s' }],
    ['haproxy', { events: first('state=down'), retries: 1 }],
    ['haproxy', { events: first('state=failing'), retries: 1 }],
    ['haproxy', { events: first('state=down'), retries: 0, healthCheck: '20ms:1:1', warmup: 2 }],
  ])('%s with %j takes every job past the bad server', async (proxy, settings) => {
    const emulation = await through(proxy, { ...BRIEF, ...settings });
    expectEveryJobDone(emulation);
    expect(emulation.proxyVersion).toMatch(/^\d+\.\d+/);
    // What the proxy tried in vain cannot be seen, and must not pass for nothing.
    const { byServer, failures, jobs } = emulation.measured;
    expect([byServer[0].jobs, byServer[0].failed, failures, jobs.attempts]).toEqual([0, ...new Array(3)]);
  });

  test.each([
    ['haproxy', 'HTTP 503', { events: first('state=failing') }],
    ['haproxy', 'HTTP 504', { events: first('speed=0'), deadline: '2s' }],
    ['nginx', 'HTTP 502', { events: first('state=down'), retries: 0, eject: '1000:1s' }],
  ])('%s drops jobs with %s under %j', async (proxy, cause, settings) => {
    const emulation = await through(proxy, { ...BRIEF, duration: 0.5, ...settings });
    expectAllAccountedFor(emulation);
    expect(emulation.simulated.jobs.dropped).toBeGreaterThan(0);
    expect(emulation.failures).toEqual([{ cause, jobs: expect.any(Number) }]);
  });

  test('HAProxy waits for a lone server whose port opens again', async () => {
    const emulation = await through('haproxy', { trace: burst(3, 0.01), servers: 1, events: ['for=1.5,state=down'] });
    expectEveryJobDone(emulation);
    expect(emulation.simulated.responseTime.mean).toBeCloseTo(2.02, 1);
  });

  test('a crash fails the jobs in service, and a full queue refuses the others', async () => {
    const crash = { servers: 1, queueLimit: 2, events: ['at=2,state=down'], duration: 2.1 };
    const run = through('nginx', { trace: burst(5, 10), ...crash });
    await expect(run).rejects.toThrow('None of the 5 measured jobs finished (HTTP 503: 3; HTTP 502: 2)');
  });

  test('NGINX splits open requests by the weights', async () => {
    const fleet = { servers: 2, cores: 200, speeds: '1:50%,3:50%', weights: 'speed' };
    const { measured } = await through('nginx', { trace: burst(200, 3), ...fleet });
    expect(measured.bySpeed.map(({ jobs }) => jobs)).toEqual([50, 150]);
  });

  test.each([
    ['nginx', { healthCheck: '2s:3:2' }, /--health-check.*--proxy nginx.*--eject/],
    ['haproxy', { eject: '5:30s' }, /--eject.*--proxy haproxy.*--health-check/],
    ['nginx', { hedge: '1s' }, /--hedge.*cannot go with/],
    ['nginx', { retries: 1, backoff: '1s' }, /--backoff.*no such setting/],
    ['haproxy', { retries: 1, attemptSize: 'fresh' }, /--attempt-size.*same request/],
    ['haproxy', { deadline: '1500us' }, /--deadline.*whole milliseconds/],
  ])('%s refuses %j', (proxy, settings, message) => expect(through(proxy, settings)).rejects.toThrow(message));
});
