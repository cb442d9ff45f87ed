import { describe, expect, test } from 'vitest';
import { simulate } from '../../dist/index.js';
import { envoy } from '../../dist/policies/envoy.js';
import { nginx } from '../../dist/policies/nginx.js';
import { peakEwma } from '../../dist/policies/peak-ewma.js';
import { prequal } from '../../dist/policies/prequal.js';
import { RecentTimes } from '../../dist/server-node/recent-times.js';

/** A policy on a dispatcher whose clock and samples the test sets. `pick` offers it a job and gives the server. */
function rig(builtIn, choices = 2, servers = 50) {
  const definition = builtIn.rule({ policy: { argument: builtIn.argument?.default }, scenario: { servers } });
  const random = { below: () => 49, uniform: () => 0.5 };
  const roster = { size: servers, classes: [{ weight: 1 }], has: () => true, weight: () => 1, draw: () => 49 };
  const dispatcher: any = { roster, servers, choices, now: 0, drawn: [], polled: [], random };
  dispatcher.sample = () => Int32Array.from(dispatcher.drawn);
  dispatcher.poll = (server) => dispatcher.polled.push(server);
  dispatcher.assign = (_, server) => Object.assign(dispatcher, { assigned: server });
  const policy = definition.create(dispatcher);
  const pick = (...drawn) => {
    dispatcher.drawn = drawn;
    policy.onJob(0);
    return dispatcher.assigned;
  };
  return { dispatcher, policy, pick };
}

test('nginx gives a tie to the second draw and envoy to the first', () => {
  const [first, second] = [rig(envoy), rig(nginx)];
  expect([first.pick(3, 4), first.pick(3, 4), second.pick(3, 4), second.pick(3, 4)]).toEqual([3, 4, 4, 3]);
  second.policy.onDone(3, 1);
  expect(second.pick(3, 4)).toBe(3);
});

describe('peak-ewma', () => {
  test('shuns a busy server without history, and weighs cost by pending jobs', () => {
    const { policy, pick } = rig(peakEwma);
    expect([pick(0, 1), pick(0, 1)]).toEqual([0, 1]);
    policy.onDone(0, 2.5);
    expect(pick(1, 0)).toBe(0);
    policy.onDone(0, 2.5);
    policy.onDone(1, 1);
    expect([pick(0, 1), pick(0, 1), pick(0, 1)]).toEqual([1, 1, 0]);
  });

  test.each([
    [6.9, 1],
    [7, 0],
  ])('halves an old cost in 10 ln 2 seconds (at %s s)', (now, chosen) => {
    const { dispatcher, policy, pick } = rig(peakEwma);
    pick(0, 1);
    pick(0, 1);
    policy.onDone(0, 2);
    dispatcher.now = now;
    policy.onDone(1, 1);
    expect(pick(0, 1)).toBe(chosen);
  });
});

describe('prequal', () => {
  test('is uniform with fewer than two fresh replies, and polls for every job', () => {
    const { dispatcher, policy, pick } = rig(prequal, 3);
    policy.onReport(1, 0, 0.1);
    expect(pick(5, 6, 7)).toBe(49);
    policy.onReport(1, 0, 0.1);
    policy.onReport(2, 0, 0.1);
    dispatcher.now = 1.01;
    expect(pick(8, 9, 10)).toBe(49);
    expect(dispatcher.polled).toEqual([5, 6, 7, 8, 9, 10]);
  });

  test('takes the quickest cold reply, until using it has made it hot', () => {
    // With so few servers a reply may be used any number of times.
    const { policy, pick } = rig(prequal, 3, 22);
    for (let server = 0; server < 10; server++) policy.onReport(server, 2, 5 - server / 10);
    policy.onReport(20, 9, 0.001);
    policy.onReport(21, 1, 1);
    expect([pick(), pick(), pick()]).toEqual([21, 21, 9]);
  });

  // With 100 servers the budget is 2 / (0.84 × 3 − 1) = 1.316, so a reply serves twice with chance 0.316.
  test.each([
    [0.68, [21, 9, 8]],
    [0.69, [21, 21, 9]],
  ])('uses a reply as often as its budget allows, with the draw %f', (draw, picks) => {
    const { dispatcher, policy, pick } = rig(prequal, 3, 100);
    dispatcher.random.uniform = () => draw;
    for (let server = 0; server < 10; server++) policy.onReport(server, 9, 5 - server / 10);
    policy.onReport(21, 1, 1);
    expect([pick(), pick(), pick()]).toEqual(picks);
  });

  test("forgets a server's older reply", () => {
    const { policy, pick } = rig(prequal, 3);
    policy.onReport(1, 0, 0.1);
    policy.onReport(2, 0, 0.2);
    policy.onReport(1, 0, 0.3);
    expect(pick()).toBe(2);
  });

  test('takes the fewest jobs when all replies are hot', () => {
    const { policy, pick } = rig(prequal, 3);
    for (let reply = 0; reply < 84; reply++) policy.onReport(0, 0, 1);
    for (let server = 1; server <= 16; server++) policy.onReport(server, server === 7 ? 3 : 4, server);
    expect(pick()).toBe(7);
  });

  test('hears the median time of recent jobs that found the same length', () => {
    const recent = new RecentTimes({ first: 0, count: 2 }, 1);
    for (const time of [900, 900, 1, 2, 3, 4, 5, 6, 7, 100]) recent.add(1, 0, time);
    recent.add(1, 2, 50);
    expect([recent.at(0, 3), recent.at(1, 0), recent.at(1, 1), recent.at(1, 2), recent.at(1, 99)]).toEqual([
      0, 4.5, 4.5, 50, 50,
    ]);
  });

  test('keeps probes off the path of a job, and spares slow servers', async () => {
    const fleet = { servers: 100, load: 0.7, service: '40ms', latency: '1ms', speeds: '1:90%,0.25:10%', duration: 100 };
    const { delay, messages, bySpeed } = await simulate({ ...fleet, policy: 'prequal' });
    expect(delay.dispatch).toBeCloseTo(0.001, 9);
    expect(messages.perJob).toBe(7);
    // They have 2.7% of the capacity, and more than that would swamp them.
    expect(bySpeed[1].share).toBeLessThan(0.027 / 0.7);
  });
});

// Measured on loopback with NGINX 1.22 and HAProxy 2.6, in mean service times, from 38,000 requests each.
test.each([
  ['nginx', 1, 2.0],
  ['nginx', 4, 2.54],
  ['haproxy:100', 1, 2.03],
  ['haproxy', 1, 2.15],
])('%s with %i dispatchers gives what the real proxy gave', async (policy, dispatchers, measured) => {
  const replications = 16;
  const { responseTime } = await simulate({
    policy,
    dispatchers,
    servers: 20,
    load: 0.8,
    duration: 2375,
    replications,
  });
  const { mean, samples } = responseTime;
  const spread = Math.sqrt(samples.reduce((sum, sample) => sum + (sample - mean) ** 2, 0) / (replications - 1));
  expect(Math.abs(mean - measured)).toBeLessThan(3 * spread * Math.sqrt(1 + 1 / replications));
});
