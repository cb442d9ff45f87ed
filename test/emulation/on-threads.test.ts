import { expect, test } from 'vitest';
import { emulate, PolicyError, simulate } from '../../dist/index.js';
import { BRIEF, expectEveryJobDone, messages, saved } from './support.js';

const policyFile = (onJob: string): string =>
  saved('mine.mjs', `export default { name: 'mine', create: (dispatcher) => ({ onJob(job) { ${onJob} } }) };`);

test('sq sends 2d + 1 messages a job, and its prediction can be repeated', async () => {
  const emulation = await emulate({ ...BRIEF, d: 3, dispatchers: 3, replications: 2 }, { threads: 4 });
  const { measured, simulated, difference, roundTrip } = emulation;
  const jobs = expectEveryJobDone(emulation);
  expect(measured.messages.byKind).toEqual(messages({ probe: 3 * jobs, reply: 3 * jobs, job: jobs }));
  expect(measured.delay.service).toBe(simulated.delay.service);
  expect(measured.byDispatcher.map((each) => each.jobs)).toEqual(simulated.byDispatcher.map((each) => each.jobs));
  expect(measured.execution.threads).toBe(4);
  expect(difference.mean).toBe(measured.responseTime.mean - simulated.responseTime.mean);
  expect(simulated.scenario.latency / (roundTrip.p50 / 2)).toBeCloseTo(1, 1);
  expect((await simulate(simulated.scenario)).fingerprint).toBe(simulated.fingerprint);
});

test('the prediction is not replicated, even where a run would be', async () => {
  const emulation = await emulate({ ...BRIEF, policy: 'round-robin', dispatchers: 4 });
  expectEveryJobDone(emulation);
  expect(emulation.simulated.scenario).toMatchObject({ ...BRIEF, service: 'exp:0.01', replications: 1 });
});

test.each([
  [{ policy: 'least-conn', cores: 2 }, { done: 1 }],
  [
    { policy: 'jsq', probeCost: '100us', speeds: '1:50%,2:50%' },
    { probe: 4, reply: 4 },
  ],
  [
    { policy: 'affinity', initial: '1:1', sampleEvery: 0.1 },
    { probe: 2, reply: 2, idle: null },
  ],
  [{ policy: 'periodic:20ms' }, { report: null }],
])('%j sends the messages of its rule', async (settings, perJob) => {
  const emulation = await emulate({ ...BRIEF, ...settings });
  const jobs = expectEveryJobDone(emulation);
  const counts = Object.entries(perJob).map(([kind, count]) => [kind, count ? count * jobs : expect.any(Number)]);
  expect(emulation.measured.messages.byKind).toEqual(messages({ job: jobs, ...Object.fromEntries(counts) }));
  expect(emulation.measured.timeSeries?.length).toBe(emulation.simulated.timeSeries?.length);
});

test("the scenario's latency, jitter and loss come on top of the real ones", async () => {
  const emulation = await emulate({ ...BRIEF, latency: '20ms', jitter: 'uniform:10ms:12ms', loss: 0.3 });
  const { probes, delay, messages } = emulation.measured;
  const jobs = expectEveryJobDone(emulation);
  expect(delay.dispatch).toBeGreaterThan(3 * 0.03);
  expect(messages.byKind.probe).toBe(2 * jobs);
  expect(messages.byKind.reply).toBeLessThan(2 * jobs);
  expect(probes.lost).toBeGreaterThan(2 * jobs - messages.byKind.reply);
  expect(probes.timeouts).toBeGreaterThanOrEqual(probes.lost / 2);
});

test('a stall counts against every job that was due in it, and is warned of', async () => {
  const trace = saved('jobs.csv', 'time,size\n0,0.001\n0.1,0.001\n0.2,0.001\n0.3,0.001\n');
  const stall = `if (dispatcher.now === 0) Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 500);`;
  const emulation = await emulate({ trace, servers: 1, policy: policyFile(`${stall} dispatcher.assign(job, 0);`) });
  expect(expectEveryJobDone(emulation)).toBe(4);
  expect(emulation.measured.responseTime.mean).toBeGreaterThan((0.5 + 0.4 + 0.3 + 0.2) / 4);
  expect(emulation.measured.warnings.join()).toMatch(/did not keep up.*too short for this machine's timers/);
});

test('jobs that outlast the bound are reported as unfinished', async () => {
  const rows = Array.from({ length: 500 }, (_, i) => `${i / 10_000},0.04\n`);
  const { measured } = await emulate({ trace: saved('jobs.csv', `time,size\n${rows.join('')}`), servers: 1 });
  const { arrived, completed, dropped, unfinished } = measured.jobs;
  expect([arrived, completed + unfinished, dropped]).toEqual([500, 500, 0]);
  expect(unfinished).toBeGreaterThan(0);
  expect(measured.warnings.join()).toMatch(/had not finished/);
});

test('a policy that throws ends the run with its name', async () => {
  const run = emulate({ ...BRIEF, duration: 3600, policy: policyFile("throw new Error('no luck');") });
  await expect(run).rejects.toThrow(PolicyError);
  await expect(run).rejects.toThrow(/mine.*no luck/);
});

test('a policy that never returns ends the run with its name', async () => {
  const run = emulate({ ...BRIEF, duration: 3600, policy: policyFile('for (;;);') });
  await expect(run).rejects.toThrow(/mine\.mjs stalled the clock/);
});

test('a signal stops it, even inside a policy that never returns', async () => {
  const controller = new AbortController();
  const reason = new Error('enough');
  const onProgress = ({ share }) => share * 3600 > 0.7 && controller.abort(reason);
  const scenario = { ...BRIEF, duration: 3600, policy: policyFile('for (;;);') };
  await expect(emulate(scenario, { signal: controller.signal, onProgress })).rejects.toBe(reason);
});
