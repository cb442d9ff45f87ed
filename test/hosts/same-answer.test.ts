import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { simulate, sweep } from '../../dist/index.js';
import { reproduce } from '../../dist/reproduce/reproduce.js';
import { burstyTrace } from '../engine/scenarios.js';
import { listen, startBroker, startWorker, startWorkers, until } from '../support/broker.js';
import { answerOf, scratchFolder } from '../support/command.js';
import { expectSameAnswer, MANY_WINDOWS } from './support.js';

async function expectSame(scenario, options) {
  const remote = await simulate(scenario, options);
  expect(answerOf(remote)).toEqual(answerOf(await simulate(scenario, { threads: 1 })));
  return remote.execution;
}

const SMALL = { servers: 100, dispatchers: 4, warmup: 5, duration: 20 };

test('workers of unequal size run partitions, replications and sweeps', async () => {
  const { url: nats } = await startBroker();
  await Promise.all([startWorker(nats), startWorker(nats, ['--threads', '2'])]);
  const options = { nats, workers: 2 };
  const batches = await listen(nats, 'supermarket.groups.>');

  const replicated = await expectSame({ ...SMALL, replications: 7 }, options);
  expect(replicated).toMatchObject({ workers: 2, threads: 3, partitions: 1, remoteShare: 0, bytes: 0 });
  expect(await expectSame({ ...SMALL, replications: 3 }, { ...options, threads: 1 })).toMatchObject({ threads: 2 });
  await expectSame({ servers: 100, load: 0.5, precision: '1%' }, options);
  // Its edges take more than one part to send.
  await expectSame({ servers: 80_000, graph: 'regular:4', warmup: 0, duration: 0.5 }, options);
  const grid = { ...SMALL, vary: { policy: ['sq', 'jiq'], latency: [0, 0.1] }, replications: 2 };
  const [remote, local] = [await sweep(grid, options), await sweep(grid, { threads: 1 })];
  expect({ ...remote, results: remote.results.map(answerOf) }).toEqual({
    ...local,
    results: local.results.map(answerOf),
  });
  expect(batches.messages).toBe(0);

  const shares: number[] = [];
  const onProgress = ({ share }) => shares.push(share);
  const scenario = { ...SMALL, latency: 0.2, jitter: 0.1, loss: 0.05, sampleEvery: 5 };
  const split = await expectSame(scenario, { ...options, partitions: 7, onProgress });
  const { windows, eventsPerWindow, remoteShare, bytes } = (await simulate(scenario, { partitions: 7 })).execution;
  expect(split).toMatchObject({ workers: 2, threads: 3, partitions: 7, windows, eventsPerWindow, remoteShare, bytes });
  expect(split.waitSeconds).toBeGreaterThan(0);
  expect(batches.messages).toBeGreaterThan(windows);
  expect(shares.at(-1)).toBe(1);
});

test('inputs travel with the run, and they and the batches are cut to fit the broker', async () => {
  const { url } = await startBroker({ config: 'max_payload: 2048' });
  await startWorkers(url, 2);
  const cwd = scratchFolder();
  const lines = (count: number, line) => Array.from({ length: count }, (_, i) => line(i)).join('\n');
  writeFileSync(
    join(cwd, 'edges.txt'),
    lines(3000, (i) => `${i} ${(7 * i + 1) % 3000}`),
  );
  writeFileSync(
    join(cwd, 'sets.txt'),
    lines(500, (i) => `0.5 ${i} ${(i + 3) % 500}`),
  );
  writeFileSync(join(cwd, 'trace.csv'), `time,size\n${burstyTrace().join('\n')}`);
  const remote = `--nats ${url} --workers 2`;
  const short = '--warmup 1 --duration 3 --latency 0.25 --json';
  // The three share the broker and the workers at the same time.
  await Promise.all([
    expectSameAnswer(`run --servers 3000 --graph edges.txt ${short}`, `${remote} --partitions 2`, { cwd }),
    expectSameAnswer(`run --policy affinity --selections sets.txt ${short} --replications 3`, remote, { cwd }),
    expectSameAnswer('run --servers 9 --trace trace.csv --latency 0.25 --json', `${remote} --partitions 2`, { cwd }),
  ]);
});

test('a paper is reproduced on workers', async () => {
  const { url: nats } = await startBroker();
  const worker = await startWorker(nats, ['--threads', '2']);
  const run = (options) => reproduce('vvedenskaya', { scale: 'small' }, options);
  const [remote, local] = await Promise.all([run({ nats }), run({ threads: 1 })]);
  expect(remote.exhibits).toEqual(local.exhibits);
  await until(() => /after [1-9]\d* tasks/.test(worker.output.stderr));
});

test('the environment alone does not make a run remote', async () => {
  const env = { ...process.env, NATS_URL: 'nats://127.0.0.1:1', NATS_CREDS: 'missing.creds' };
  expect(await expectSameAnswer(MANY_WINDOWS, '', { env })).not.toHaveProperty('workers');
});
