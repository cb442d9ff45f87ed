import { expect, test, vi } from 'vitest';
import { lehmer } from '../engine/plain-simulator.js';
import { startBroker, startWorker, startWorkers, until } from '../support/broker.js';
import { start, supermarket } from '../support/command.js';
import { atBatch, expectError, expectSameAnswer, isBatch, MANY_WINDOWS, sideBySide, startRelay } from './support.js';

vi.setConfig({ testTimeout: 300_000 });

const ENDLESS = 'run --servers 10 --latency 0.1 --duration 1e8';
const STARTED_AGAIN = '1 replication had to start again after a failure';

async function cluster(count: number, config = '') {
  const broker = await startBroker({ config });
  const relay = await startRelay(broker);
  const workers = await startWorkers(relay.url, count);
  const whole = `--nats ${relay.url} --workers ${count}`;
  return { broker, relay, workers, whole, split: `${whole} --partitions ${count}` };
}

test('the work of a lost worker is redone by those left', () =>
  sideBySide({
    async 'one of three is killed'() {
      const { relay, workers, split } = await cluster(3);
      relay.tap = atBatch(200, () => workers[1].child.kill('SIGKILL'));
      const execution = await expectSameAnswer(MANY_WINDOWS, split);
      expect(execution).toMatchObject({ partitions: 2, workers: 3, reason: expect.stringContaining(STARTED_AGAIN) });
    },
    async 'one of two is frozen, and serves again when it thaws'() {
      const { relay, workers, split } = await cluster(2);
      relay.tap = atBatch(200, () => workers[0].child.kill('SIGSTOP'));
      const execution = await expectSameAnswer(MANY_WINDOWS, split);
      expect(execution).toMatchObject({ partitions: 1, reason: expect.stringContaining(STARTED_AGAIN) });
      workers[0].child.kill('SIGCONT');
      expect(await expectSameAnswer(MANY_WINDOWS, split)).toMatchObject({ partitions: 2, workers: 2 });
    },
    async 'finished replications are kept'() {
      const { broker, relay, workers, whole } = await cluster(1);
      const [survivor] = workers;
      const own = await startRelay(broker);
      const victim = await startWorker(own.url);
      const answers = new Set<string>();
      const isAnswer = (subject, payload) => subject.includes('.reports.') && payload.includes('done');
      // The other worker's answers are held back until the victim dies with its third.
      relay.tap = (subject, payload) => (isAnswer(subject, payload) && !victim.child.killed ? 0 : 1);
      own.tap = (subject, payload) => {
        if (isAnswer(subject, payload)) answers.add(payload.toString('hex', 8, 16));
        if (answers.size === 3) victim.child.kill('SIGKILL');
        return victim.child.killed ? 0 : 1;
      };
      const execution = await expectSameAnswer(`${MANY_WINDOWS} --replications 6`, `${whole} --workers 2`);
      expect(execution.reason).toContain(STARTED_AGAIN);
      await until(() => /Left run/.test(survivor.output.stderr));
      expect(survivor.output.stderr).toContain('after 4 tasks');
    },
  }));

test('a split run goes on where it was after its messages or its broker have failed', () =>
  sideBySide({
    async 'the broker restarts'() {
      const { broker, relay, workers, split } = await cluster(2);
      relay.tap = atBatch(200, () => broker.stop().then(() => until(lost).then(broker.resume)));
      const lost = () => workers.every(({ output }) => output.stderr.includes('Lost the broker'));
      expect((await expectSameAnswer(MANY_WINDOWS, split)).reason).not.toContain('again');
      expect(workers[0].output.stderr).toContain('The broker is back');
    },
    async 'every connection is cut, three times'() {
      const { relay, split } = await cluster(2);
      let cuts = 0;
      const taps = [100, 400, 700].map((n) => atBatch(n, () => [cuts++, relay.cut()]));
      relay.tap = (subject) => Math.min(...taps.map((tap) => tap(subject)));
      expect((await expectSameAnswer(MANY_WINDOWS, `${split} --engine actors`)).reason).not.toContain('again');
      expect(cuts).toBe(3);
    },
    async 'messages are lost and repeated, and batches span several'() {
      const { relay, split } = await cluster(2, 'max_payload: 1024');
      const uniform = lehmer(5);
      const batches = [0, 0, 0];
      relay.tap = (subject) => {
        const draw = uniform();
        const copies = draw < 0.05 ? 0 : draw < 0.15 ? 2 : 1;
        if (isBatch(subject)) batches[copies]++;
        return copies;
      };
      const longer = MANY_WINDOWS.replace('--duration 40', '--duration 90');
      expect((await expectSameAnswer(longer, split)).reason).not.toContain('again');
      expect(Math.min(...batches)).toBeGreaterThan(40);
    },
  }));

async function loseCoordinator(signal: NodeJS.Signals, code: number | null, reason: string) {
  const { relay, workers, split } = await cluster(2);
  const run = start(`${ENDLESS} ${split}`);
  relay.tap = atBatch(50, () => run.child.kill(signal));
  expect((await run.ended).code).toBe(code);
  await until(() => workers.every(({ output }) => output.stderr.includes(reason)));
  const groups: string[] = [];
  relay.tap = (subject) => {
    if (isBatch(subject)) groups.push(subject.split('.')[2]);
    return 1;
  };
  await expectSameAnswer(MANY_WINDOWS, split);
  expect(new Set(groups.slice(-1000)).size, 'runs whose threads are still sending').toBe(1);
}

test('SIGTERM makes a worker leave cleanly in the middle of a run, and Ctrl-C frees the workers', () =>
  sideBySide({
    async SIGTERM() {
      const { relay, workers, split } = await cluster(2);
      relay.tap = atBatch(200, () => workers[0].child.kill('SIGTERM'));
      expect((await expectSameAnswer(MANY_WINDOWS, split)).reason).toContain(STARTED_AGAIN);
      expect(await workers[0].ended).toMatchObject({
        code: 0,
        stderr: expect.stringContaining('The worker has left.'),
      });
    },
    'Ctrl-C': () => loseCoordinator('SIGINT', 130, 'the run has ended'),
  }));

test('nothing waits for ever on what does not come back', () =>
  sideBySide({
    'the coordinator is killed': () => loseCoordinator('SIGKILL', null, 'nothing was heard for 10 s'),
    async 'the broker stays away'() {
      const { broker, relay, workers, split } = await cluster(2);
      relay.tap = atBatch(50, broker.stop);
      expectError(await supermarket(`${ENDLESS} ${split}`), 1, /Lost the NATS broker .* within 20 s/);
      await broker.resume();
      await until(() => workers.every(({ output }) => output.stderr.includes('The broker is back')));
    },
    async 'the last worker leaves'() {
      const { relay, workers, whole } = await cluster(1);
      relay.tap = (_, payload) => {
        if (payload.includes('progress') && !workers[0].child.killed) workers[0].child.kill('SIGTERM');
        return 1;
      };
      const ended = await supermarket(`${ENDLESS} ${whole}`);
      expectError(ended, 1, /No worker is left .* within 20 s.*the worker was stopped/);
      expect((await workers[0].ended).code).toBe(0);
    },
    async 'workers cannot reach each other, so one runs it alone'() {
      const { relay, split } = await cluster(2);
      relay.tap = (subject) => (isBatch(subject) ? 0 : 1);
      const execution = await expectSameAnswer(MANY_WINDOWS, split);
      expect(execution).toMatchObject({ partitions: 1, reason: expect.stringContaining(STARTED_AGAIN) });
    },
    async 'there are no workers'() {
      const { url } = await startBroker();
      expectError(
        await supermarket(`run --nats ${url}`),
        1,
        /No workers joined .* within 10 s\. Start "supermarket worker/,
      );
    },
    async 'there are too few workers'() {
      const { whole } = await cluster(1);
      expectError(await supermarket(`run ${whole} --workers 2`), 1, /Only 1 of 2 workers joined .* within 20 s/);
    },
  }));
