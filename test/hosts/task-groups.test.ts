import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { expect, onTestFinished, test } from 'vitest';
import { pickThreads, runGroup } from '../../dist/coordinator/hosts/task-group.js';
import { WorkerPool } from '../../dist/coordinator/hosts/worker-pool.js';
import { resolveScenario } from '../../dist/scenario/resolve.js';
import { serve } from '../../dist/worker/worker.js';
import { startBroker } from '../support/broker.js';
import { scratchFolder } from '../support/command.js';

const GREETER = `export default ({ model, data, connect, subject, thread, threads, pause }) => new Promise(async (resolve) => {
  for (const share of data.shares) await pause(share);
  const broker = await connect();
  broker.subscribe(subject + '.' + thread, (bytes) => resolve({ heard: bytes[0], data, servers: model.scenario.servers }));
  setInterval(() => broker.publish(subject + '.' + ((thread + 1) % threads), Uint8Array.of(thread)), 20);
});`;

test('tasks of a further kind run side by side on different workers, reach each other, and wait for grants', async () => {
  const { url: nats } = await startBroker();
  const file = join(scratchFolder(), 'greeter.mjs');
  writeFileSync(file, GREETER);
  const life = new AbortController();
  const options = { nats, threads: 2, policies: [], kinds: { greeter: pathToFileURL(file) }, log() {} };
  const workers = [0, 1].map(() => serve({ ...options, signal: life.signal }).catch(() => {}));
  const model = await resolveScenario({ servers: 7 });
  const pool = await WorkerPool.open({ nats, workers: 2 }, { models: [model], kind: 'greeter' });
  onTestFinished(async () => {
    life.abort();
    await Promise.all([pool.close(), ...workers]);
  });

  const threads = pickThreads(pool.workers, 3);
  expect(threads[0]).not.toBe(threads[1]);
  const answers = await runGroup(threads, { kind: 'greeter', model, data: { shares: [] } });
  expect(answers).toEqual([2, 0, 1].map((heard) => ({ heard, data: { shares: [] }, servers: 7 })));
  expect(() => pickThreads(pool.workers, 5)).toThrow('needs 5 threads, and the workers have 4');

  // A thread that did not wait would be done before it had reported any of these.
  const [shares, reported] = [[0.3, 0.6, 0.9], new Set()];
  const onProgress = (share: number) => void reported.add(share);
  await runGroup([threads[0]], { kind: 'greeter', model, data: { shares }, lead: 0.25, onProgress });
  expect([...reported].filter(Boolean)).toEqual(shares);
});
