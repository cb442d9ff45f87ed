import { expect, test } from 'vitest';
import { emulate } from '../../dist/index.js';
import { listen, startBroker, startWorker, startWorkers, until } from '../support/broker.js';
import { start } from '../support/command.js';
import { BRIEF, expectEveryJobDone, flagsOf, messages, saved } from './support.js';

test('every probe, reply and job is a NATS message, and the round trip goes into the prediction', async () => {
  const { url } = await startBroker();
  await startWorkers(url, 2);
  const seen = await listen(url, 'supermarket.groups.>');
  const emulation = await emulate({ ...BRIEF, d: 10 }, { nats: url, workers: 2 });
  const { measured, simulated, roundTrip } = emulation;
  const jobs = expectEveryJobDone(emulation);
  expect(measured.messages.byKind).toEqual(messages({ probe: 10 * jobs, reply: 10 * jobs, job: jobs }));
  await seen.client.flush();
  expect(seen.messages).toBeGreaterThanOrEqual(21 * jobs);
  expect([emulation.through, measured.execution.workers]).toEqual(['nats', 2]);
  expect(simulated.scenario.latency / (roundTrip.p50 / 2)).toBeCloseTo(1, 1);
});

test("a lone worker with one thread runs both sides, also with a user's policy", async () => {
  const rule = 'onJob: (job) => dispatcher.assign(job, 0)';
  const policy = saved('first.mjs', `export default { name: 'first', create: (dispatcher) => ({ ${rule} }) };`);
  const { url } = await startBroker();
  await startWorker(url, ['--policy', policy]);
  const emulation = await emulate({ ...BRIEF, load: 0.2, policy }, { nats: url });
  expect(emulation.measured.messages.byKind).toEqual(messages({ job: expectEveryJobDone(emulation) }));
  await expect(emulate(BRIEF, { nats: url, threads: 3 })).rejects.toThrow(/needs 3 threads, and the workers have 1/);
});

test('Ctrl-C frees the workers, and a worker that leaves fails the run', async () => {
  const { url } = await startBroker();
  const workers = await startWorkers(url, 2);
  const underWay = async () => {
    const seen = await listen(url, 'supermarket.groups.>');
    const command = start(['emulate', '--nats', url, '--workers', '2', ...flagsOf({ ...BRIEF, duration: 3600 })]);
    await until(() => seen.messages > 100);
    return command;
  };
  const first = await underWay();
  first.child.kill('SIGINT');
  expect((await first.ended).code).toBe(130);
  await until(() => workers.every(({ output }) => output.stderr.includes('Left run')));

  const second = await underWay();
  workers[1].child.kill('SIGTERM');
  expect(await second.ended).toMatchObject({ code: 1, stderr: expect.stringMatching(/cannot go on: worker .* lost/) });
});
