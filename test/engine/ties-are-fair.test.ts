import { expect, test } from 'vitest';
import { expectEstimate, expectWithinError, overSeeds, policyOf, run, traceOf } from './support.js';

const expectShare = (count: number, all: number, share: number) =>
  expectWithinError(count / all, share, Math.sqrt((share * (1 - share)) / all));

/** Every server is a speed class of its own, so `bySpeed` counts the jobs of each. */
const apart = (servers: number) => ({ servers, speeds: new Array(servers).fill(1).join() });

test.each([
  ['replace', 0.25],
  ['distinct', 0],
])('of two servers, the busier gets its share under --sampling %s', async (sampling, share) => {
  // One long job keeps a server busy, and jobs without size leave the other idle.
  const rows = [[0, 5000], ...Array.from({ length: 4000 }, (_, i) => [i + 1, 0])];
  const { queueOnArrival } = await run('--servers 2 --warmup 0.5', { sampling, trace: traceOf(rows) });
  expectShare(4000 * (1 - queueOnArrival[0]), 4000, share);
});

const FAR_APART = Array.from({ length: 6000 }, (_, i) => [10 * i, 1]);

test.each([
  '--policy sq -d 3',
  '--policy jsq',
  '--policy jsq --latency 0.1',
  '--policy mjsq:2',
  '--policy least-conn -d all',
  '--policy periodic:5 -d all',
  '--policy affinity --graph complete',
])('equal lengths give uniform picks: %s', async (flags) => {
  const { bySpeed } = await run(flags, { ...apart(5), trace: traceOf(FAR_APART) });
  for (const { jobs } of bySpeed) expectShare(jobs, 6000, 1 / 5);
});

test.each(['-d 2', '--threshold strong:0'])(
  'sq-rr %s does not prefer its first candidate among equals',
  async (flags) => {
    // Of three jobs that come at once, the third finds both servers equally busy.
    const trace = traceOf(Array.from({ length: 6000 }, (_, i) => [10 * Math.floor(i / 3), 1]));
    const results = await overSeeds(8, `--policy sq-rr --sampling distinct ${flags}`, { ...apart(2), trace });
    const thirds = results.map(({ bySpeed }) => bySpeed[0].jobs - 2000);
    // Always taking the first, or the second, would split them exactly in half.
    expect(new Set(thirds).size).toBeGreaterThan(3);
    for (const jobs of thirds) expectShare(jobs, 2000, 0.5);
  },
);

test('shortest() takes the first and the last of equal replies equally often', async () => {
  const policy = policyOf(`onJob(job) { for (const server of [0, 1, 2]) dispatcher.probe(job, server); },
    onReplies(job, replies) { dispatcher.assign(job, replies.shortest()); }`);
  const { bySpeed } = await run('', { ...apart(3), policy, trace: traceOf(FAR_APART) });
  for (const { jobs } of bySpeed) expectShare(jobs, 6000, 1 / 3);
});

test.each([
  ['--latency 0', 1],
  ['--latency 0.5', 1],
  ['--latency 0.5', 7],
  ['--jitter const:0.5', 1],
])('simultaneous jobs favour no dispatcher: %s in %i partitions', async (flags, partitions) => {
  // Four jobs of size 1 come at once to one server, and wait 0, 1, 2 and 3 s.
  const trace = traceOf(Array.from({ length: 1200 }, (_, i) => [10 * Math.floor(i / 4), 1]));
  const { byDispatcher } = await run(
    `--servers 1 --dispatchers 4 --replications 10 ${flags}`,
    { trace },
    { partitions },
  );
  for (const { wait, jobs } of byDispatcher) {
    expectEstimate(wait, 1.5, { sharpness: 0.05 });
    expectShare(jobs, 12_000, 1 / 4);
  }
});

test.each([0, 0.25])('simultaneous notices favour no server, at latency %d', async (latency) => {
  // Four servers turn idle at once, and the next job goes to the one whose notice came first.
  const policy = policyOf(
    `onJob(job) { dispatcher.assign(job, turn % 5 < 4 ? turn % 5 : first); if (turn++ % 5 === 0) first = -1; },
     onIdle(server) { if (first < 0) first = server; }`,
    { state: 'let turn = 0, first = -1', notices: { idle: true } },
  );
  const trace = traceOf(Array.from({ length: 10_000 }, (_, i) => [10 * Math.floor(i / 5) + (i % 5 < 4 ? 0 : 5), 1]));
  const { bySpeed } = await run('', { ...apart(4), policy, trace, latency });
  for (const { jobs } of bySpeed) expectShare(jobs - 2000, 2000, 1 / 4);
});
