import { describe, expect, test } from 'vitest';
import { ringWeights } from '../../dist/policies/common/hash-ring.js';
import { expectWithinError, run, traceOf } from '../engine/support.js';

/** A tiny job every 10 ms for so many seconds. Nothing ever queues. */
const steady = (seconds: number) => traceOf(Array.from({ length: 100 * seconds }, (_, i) => [i / 100, 0.001]));
const replay = (seconds: number, flags: string) => run(`${flags} --replications 1`, { trace: steady(seconds) });
const jobsOf = ({ byServer }) => byServer.map(({ jobs }) => jobs);

describe('nginx', () => {
  test('moves a failed request on, and tries the server once in each 11 whole seconds', async () => {
    // Trials fall in the seconds 0, 11, 22, 33 and 44.
    const { jobs, failures } = await replay(50, '--policy nginx --servers 4 --event servers=0,state=failing');
    expect([jobs.dropped, failures.failing]).toEqual([0, 5]);
  });

  test('takes a server back after a trial that succeeds', async () => {
    const result = await replay(22, '--policy nginx --servers 2 --event at=0,for=3,servers=0,state=down');
    expectWithinError(jobsOf(result)[0], 550, Math.sqrt(1100) / 2);
  });

  test('tries each server once, and then has none', async () => {
    const { jobs, failures } = await replay(20, '--policy nginx --servers 3 --event at=1,for=1,state=failing');
    // All are out from second 1 to second 11, both included.
    expect([failures.failing, failures.noServer, jobs.dropped]).toEqual([3, 1099, 1100]);
  });

  test('never disables a lone server', async () => {
    const { jobs, messages } = await replay(20, '--policy nginx --servers 1 --event at=1,for=1,state=down');
    expect([jobs.dropped, messages.byKind.job]).toEqual([100, 2000]);
  });
});

describe('haproxy', () => {
  const lone = (flags: string) =>
    run(`--policy haproxy --servers 1 --replications 1 --duration 20 ${flags}`, {
      trace: traceOf([
        [0, 0.5],
        [10, 0.5],
      ]),
    });

  test('retries a refused connection three times, a second apart', async () => {
    const late = await lone('--event at=0,for=2.5,state=down');
    expect([late.failures.down, late.jobs.dropped, late.responseTime.mean]).toEqual([3, 0, (3.5 + 0.5) / 2]);
    const lost = await lone('--event at=0,for=3.5,state=down');
    expect([lost.failures.down, lost.jobs.dropped]).toEqual([4, 1]);
  });

  test.each(['at=0,for=0.1,state=failing', 'at=0.1,for=0.1,state=down'])('does not retry %s', async (event) => {
    const { jobs, messages } = await lone(`--event ${event}`);
    expect([jobs.dropped, messages.byKind.job]).toEqual([1, 2]);
  });

  test('stays with the server, unless retries are given: then it moves to another', async () => {
    const flags = '--policy haproxy -d 1 --servers 2 --event servers=0,state=down';
    const [stays, moves] = [await replay(5, flags), await replay(5, `${flags} --retries 1`)];
    expect(stays.failures.down).toBe(4 * stays.jobs.dropped);
    expect(stays.jobs.dropped).toBeGreaterThan(100);
    expect(moves.jobs.dropped).toBe(0);
  });

  test('from 3.4 gives a tie to the lower request rate, which evens out the ring', async () => {
    const spread = async (policy) => {
      const counts = jobsOf(await replay(40, `--servers 5 --policy ${policy}`));
      return Math.max(...counts) - Math.min(...counts);
    };
    expect(await spread('haproxy-3.4')).toBeLessThan((await spread('haproxy')) / 2);
  });

  test.each([
    [[2, 0.5], 1, [4, 1]],
    [[1, 0.3], 2, [20, 6]],
    [[1000, 0.001], 1, [256, 1]],
  ])('gets whole weights for the speeds %j', (speeds, argument, weights) => {
    const system: any = {
      scenario: { weights: 'speed' },
      speeds: speeds.map((speed) => ({ speed })),
      policy: { argument },
    };
    expect(ringWeights(system)).toEqual(weights);
  });
});

describe('envoy', () => {
  test('ejects for 30 s times the number of ejections', async () => {
    // Streaks end just after 0, 30, 90 and 180 s.
    const { failures } = await replay(200, '--policy envoy --servers 10 --eject 5:30 --event servers=0,state=failing');
    expect(failures.failing).toBe(20);
  });

  test('ejects a tenth of the servers at most', async () => {
    const { byServer } = await replay(
      20,
      '--policy envoy --servers 10 --eject 5:30 --event servers=0..2,state=failing',
    );
    expect(byServer.filter(({ failed }) => failed === 5)).toHaveLength(1);
    expect(byServer.filter(({ failed }) => failed > 100)).toHaveLength(2);
  });

  test('uses all servers once fewer than half are healthy', async () => {
    const flags = '--policy envoy --servers 10 --health-check 1:1:1 --warmup 2';
    expect((await replay(12, `${flags} --event servers=0..4,state=down`)).jobs.dropped).toBe(0);
    expectWithinError((await replay(12, `${flags} --event servers=0..5,state=down`)).jobs.dropped, 600, Math.sqrt(240));
  });
});

describe('any policy', () => {
  const POLICIES =
    'random round-robin sq sq-rr jsq mjsq:1 jiq least-conn periodic:1 nginx haproxy envoy peak-ewma prequal affinity lwl redundant batch late-binding'.split(
      ' ',
    );

  test.each(POLICIES)('%s stays away from a server that fails its health checks', async (policy) => {
    const flags = '--servers 6 --health-check 0.5:2:2 --event servers=1,state=down --warmup 2';
    const result = await replay(5, `${flags} --policy ${policy}`);
    expect([result.jobs.dropped, result.messages.byKind.failed ?? 0]).toEqual([0, 0]);
  });

  test.each(POLICIES)('%s keeps to its zone', async (policy) => {
    const result = await replay(3, `--servers 9 --zones 3 --prefer-zone 1 --policy ${policy}`);
    expect(jobsOf(result).filter((jobs, server) => jobs > 0 && server % 3 !== 0)).toEqual([]);
  });

  test('a health check takes a server out after FALL checks, and back after RISE', async () => {
    const flags = '--servers 2 --policy round-robin --health-check 1:3:2 --event at=5,for=10,servers=0,state=down';
    const result = await replay(30, flags);
    // Checks come at a fraction f of each second. It is out from 7 + f to 16 + f, and gets every second job otherwise.
    expect(result.jobs.dropped).toBeGreaterThanOrEqual(100);
    expect(result.jobs.dropped).toBeLessThanOrEqual(150);
    expect(Math.abs(jobsOf(result)[0] + result.jobs.dropped - 21 * 50)).toBeLessThanOrEqual(1);
    expect(result.messages.byKind.probe).toBe(60);
  });

  test('health checks count toward the limit on messages', () =>
    expect(run('--servers 1000 --health-check 1us:3:2 --duration 100000')).rejects.toThrow('messages'));

  test('with every server ejected, all are used', async () => {
    const { jobs } = await replay(5, '--servers 3 --sampling distinct --eject 1:100 --event at=1,for=1,state=failing');
    expect(jobs.dropped).toBe(100);
  });

  test('a round robin stays fair where only some jobs prefer their zone', async () => {
    const counts = jobsOf(await replay(30, '--servers 6 --zones 3 --prefer-zone 0.5 --policy round-robin'));
    expect(Math.abs(counts[1] - counts[2])).toBeLessThanOrEqual(1);
    expectWithinError(counts[0] + counts[3], 2000, (2 / 3) * Math.sqrt(750));
  });

  test('weighted round robin is smooth', async () => {
    // NGINX's own example: the weights 5, 1, 1 give a a b a c a a.
    const firstOf = async (jobs) => {
      const trace = traceOf(Array.from({ length: jobs }, (_, i) => [i, 0.001]));
      return jobsOf(await run('--servers 3 --speeds 5:1,1:2 --weights speed --policy round-robin', { trace })).join('');
    };
    expect(await Promise.all([2, 3, 4, 5, 7].map(firstOf))).toEqual(['200', '210', '310', '311', '511']);
  });

  test.each(['random', 'sq -d 1', 'envoy', 'haproxy:64 -d 1'])('%s shares idle servers by weight', async (policy) => {
    const { bySpeed } = await replay(40, `--servers 8 --speeds 3,1 --weights speed --policy ${policy}`);
    // HAProxy's ring of 16,384 points adds its own unevenness.
    expectWithinError(bySpeed[0].share, 0.75, Math.sqrt(0.1875 / 4000 + 0.1875 / 16_384));
  });
});

test('rate events multiply, repeat and can stop the traffic', async () => {
  const events = '--event at=0,for=10,every=50,rate=3 --event at=5,for=10,rate=2 --event at=80,rate=0';
  const { jobs } = await run(`--servers 1000 --load 0.1 --warmup 20 --duration 100 --replications 1 ${events}`);
  const expected = 100 * (5 * 3 + 5 * 6 + 5 * 2 + 35 + 10 * 3 + 20);
  expectWithinError(jobs.arrived, expected, Math.sqrt(expected));
});
