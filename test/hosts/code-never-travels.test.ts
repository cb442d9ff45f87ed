import { appendFileSync, cpSync, symlinkSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { startBroker, startWorker } from '../support/broker.js';
import { ROOT, scratchFolder, supermarket } from '../support/command.js';
import { expectError, expectSameAnswer, sideBySide, startRelay } from './support.js';

const RUN = 'run --servers 20 --latency 0.2 --warmup 1 --duration 5 --json --policy ./mine.mjs';

/** A folder with a policy whose `onJob` is this. */
function policyFolder(
  onJob = 'dispatcher.assign(job, dispatcher.random.below(dispatcher.servers))',
  name = 'mine.mjs',
) {
  const cwd = scratchFolder();
  writeFileSync(
    join(cwd, name),
    `export default { name: 'mine', create: (dispatcher) => ({ onJob(job) { ${onJob} } }) };`,
  );
  return { cwd };
}

async function twoWorkersWith(folder) {
  const { url } = await startBroker();
  await Promise.all([0, 1].map(() => startWorker(url, ['--policy', './mine.mjs'], folder)));
  return `--nats ${url} --workers 2`;
}

test('a custom policy runs on the workers that were started with a copy of it, under any name', async () => {
  const relay = await startRelay(await startBroker());
  const copy = policyFolder(undefined, 'copy.mjs');
  const flags = ['--policy', join(ROOT, 'examples/remember.mjs'), '--policy', 'copy.mjs'];
  await Promise.all([startWorker(relay.url), startWorker(relay.url, flags, copy), startWorker(relay.url, flags, copy)]);
  const mine = policyFolder();
  let traffic = '';
  relay.tap = (_, payload) => {
    traffic += payload.toString('latin1');
    return 1;
  };
  const remote = `--nats ${relay.url} --workers 2`;
  expect(await expectSameAnswer(RUN, `${remote} --partitions 3`, mine)).toMatchObject({ workers: 2, threads: 2 });
  expect(['digest', 'onJob'].filter((text) => traffic.includes(text))).toEqual(['digest']);

  appendFileSync(join(copy.cwd, 'copy.mjs'), '\n');
  expectError(await supermarket(`${RUN} ${remote}`, mine), 1, /file has changed since the worker started/);
});

test('other code is refused by name, and a faulty policy ends its run but no worker', () =>
  sideBySide({
    async 'another policy of the same name'() {
      const { url } = await startBroker();
      await startWorker(url, ['--policy', './mine.mjs'], policyFolder('dispatcher.assign(job, 0)'));
      const ended = await supermarket(`${RUN} --nats ${url}`, policyFolder());
      expectError(ended, 1, /cannot take this run: it was not started with --policy and an exact copy of \S+mine\.mjs/);
    },
    async 'another engine of the same version number'() {
      const { url } = await startBroker();
      const other = scratchFolder();
      for (const name of ['dist', 'package.json']) cpSync(join(ROOT, name), join(other, name), { recursive: true });
      symlinkSync(join(ROOT, 'node_modules'), join(other, 'node_modules'));
      appendFileSync(join(other, 'dist/random/stream.js'), '\n');
      const worker = await startWorker(url, [], { command: [process.execPath, join(other, 'dist/cli/main.js')] });
      const versions = /it has version \S+ \(protocol \d+\), and this is version/;
      expectError(await supermarket(`run --nats ${url}`), 1, versions);
      expect(worker.output.stderr).toMatch(versions);
    },
    async 'a policy that throws, exits or stalls'() {
      const faults = "[() => { throw new Error('my fault') }, () => process.exit(3), () => { for (;;); }]";
      const folder = policyFolder(`${faults}[dispatcher.servers - 1]?.(); dispatcher.assign(job, 0)`);
      const split = `${await twoWorkersWith(folder)} --partitions 2`;
      const expectFault = async (servers: number, message: RegExp) =>
        expectError(await supermarket(`${RUN} --servers ${servers} ${split}`, folder), 1, message);
      await Promise.all([
        expectFault(1, /my fault.*\(on worker /),
        expectFault(2, /crashed while it ran policy \S+mine\.mjs/),
        expectFault(3, /Policy \S+mine\.mjs stalled the clock/),
      ]);
      await expectSameAnswer(`${RUN} --servers 4`, split, folder);
    },
  }));
