import { expect, test } from 'vitest';
import { policyOf, run, traceOf } from '../engine/support.js';

const replay = (rows: number[][], flags: string, policy: string) =>
  run(`${flags} --replications 1 --duration 100`, { trace: traceOf(rows), policy });
/** What a policy has seen comes out as its error. */
const SHOW = 'const show = (value) => { throw new Error(JSON.stringify(value)); }';

test('a policy reads the setup of the fleet and the size of a job', async () => {
  const policy = policyOf(
    `onJob(job) {
      const d = dispatcher;
      show([d.size(job), d.tasks(job), d.speed(0), d.speed(5), d.zone(5), d.ownZone, d.neighbours(0), d.idleAtStart(2)]);
    }`,
    { state: SHOW, needs: { graph: true } },
  );
  const flags = '--servers 6 --speeds 2,0.5 --zones 3 --graph ring --cores 3 --initial 1';
  await expect(replay([[0, 0.25]], flags, policy)).rejects.toThrow('[0.25,1,2,0.5,2,0,[1,5],2]');
});

test('a policy hears why an attempt failed, and of the end of each attempt once', async () => {
  const policy = policyOf(
    `onJob(job) { if (next === 5) show(heard); dispatcher.assign(job, next++); },
     onFailed(server, cause) { heard.push(cause); },
     onDone(server, elapsed) { heard.push(server, elapsed); }`,
    { state: `${SHOW}; let next = 0; const heard = []`, notices: { done: true } },
  );
  const events = [
    'servers=0,state=down',
    'servers=1,state=failing',
    'at=1,servers=2,state=down',
    'servers=3,speed=0.6',
  ];
  const flags = `--servers 5 --latency 0.125 --deadline 3 --retries 4 --event ${events.join(' --event ')}`;
  const heard = ['down', 0, 0.25, 'failing', 1, 0.25, 'crashed', 2, 0.625, 'deadline', 3, 3, 4, 2.25];
  const rows = [
    [0, 2],
    [50, 2],
  ];
  await expect(replay(rows, flags, policy)).rejects.toThrow(JSON.stringify(heard));
});

test('a policy moves a job by cancelling its copy', async () => {
  const policy = policyOf(
    `onJob(job) { held = job; copy = dispatcher.copy(job, 0); dispatcher.setTimer(1); },
     onTimer() { dispatcher.cancel(copy); dispatcher.assign(held, 1); }`,
    { state: 'let held, copy', needs: { copies: true } },
  );
  const moved = await replay([[0, 4]], '--servers 2', policy);
  expect(moved.responseTime.mean).toBe(5);
  expect(moved.messages.byKind).toMatchObject({ job: 2, cancel: 1, done: 1 });
  expect(moved.queueLength.mean).toBeCloseTo(5 / 200, 12);
  // A job that has finished meanwhile is neither cancelled nor sent again.
  const quick = await replay([[0, 0.5]], '--servers 2', policy);
  expect([quick.responseTime.mean, quick.messages.perJob]).toEqual([0.5, 2]);
});

test('a reservation holds its core for a round trip, and one that is not needed is declined', async () => {
  const flags = '--servers 2 --latency 0.25';
  const { responseTime, messages, queueLength } = await replay([[0, 1]], flags, 'late-binding');
  expect(responseTime.mean).toBe(1.75);
  expect(messages.byKind).toMatchObject({ reservation: 2, request: 2, job: 1, decline: 1 });
  expect(queueLength.mean).toBeCloseTo((0.5 + 1.5) / 200, 12);
});

test('a job whose reservations are all refused or lost fails, and can be retried', async () => {
  const rows = [
    [0, 2],
    [0.1, 2],
    [0.2, 2],
  ];
  const flags = '--servers 2 --latency 0.01 --event at=1,for=1,state=down --retries 1 --backoff const:3';
  const { jobs, failures } = await replay(rows, flags, 'late-binding');
  expect([jobs.completed, failures.crashed, failures.down]).toEqual([3, 2, 1]);
});

test('a job ends with its last task, and is dropped once if any task is', async () => {
  const flags =
    '--servers 4 --policy round-robin --service const:1 --load 0.001 --tasks 4 --duration 200000 --warmup 0 --replications 1';
  const { responseTime, jobs } = await run(`${flags} --speeds 1:3,0.5:1`);
  expect(responseTime.p50).toBeCloseTo(2, 1);
  expect(jobs.dropped).toBe(0);
  const broken = await run(`${flags} --event at=100000,servers=0..1,state=failing`);
  expect(broken.failures.failing).toBe(2 * broken.jobs.dropped);
});

test.each([
  ['onJob(job) { dispatcher.copy(job, 0); }', 'need needs.copies'],
  ['onJob(job) { dispatcher.reserve(job, 0); }', 'needs needs.reservations'],
  ['onJob() {}, onTurn() {}', 'onTurn and needs.reservations go together'],
  [
    'onJob(job) { dispatcher.probe(job, 0); }, onReplies(job, replies) { replies.workLeft(0); }',
    'needs notices.workLeft',
  ],
  ['onJob() { dispatcher.neighbours(0); }', 'there is no --graph'],
  ['onJob() { dispatcher.speed(2); }', 'it named server 2'],
])('%s is refused', (handlers, message) =>
  expect(replay([[0, 1]], '--servers 2', policyOf(handlers))).rejects.toThrow(message),
);

test.each([
  ['onJob(job) { dispatcher.reserve(job, 0); }, onTurn(job) { dispatcher.reserve(job, 0); }', { reservations: true }],
  [
    'onJob(job) { this.job = job; this.onDone(); }, onDone() { dispatcher.cancel(dispatcher.copy(this.job, 0)); }',
    { copies: true },
  ],
])('%s stalls the clock, and is stopped', (handlers, needs: any) => {
  const policy = policyOf(handlers, { needs, notices: { done: Boolean(needs.copies) } });
  return expect(replay([[0, 1]], '--servers 2', policy)).rejects.toThrow('stalled the clock');
});

test('a graph is refused for a policy that would ignore it', () =>
  expect(replay([[0, 1]], '--servers 3 --graph ring', policyOf('onJob() {}'))).rejects.toThrow('needs.graph'));

test.each([
  ['--policy late-binding --discipline ps', 'no job waits for a turn'],
  ['--policy affinity --discipline ps', 'affinity has its own'],
  ['--policy affinity --weights speed', 'no use for weights'],
  ['--graph ring --zones 2 --prefer-zone 0.5', 'cannot go with --graph'],
])('%s has no meaning', (flags, message) => expect(run(flags)).rejects.toThrow(message));
