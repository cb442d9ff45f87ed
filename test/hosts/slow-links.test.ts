import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { startBroker, startWorker } from '../support/broker.js';
import { scratchFolder } from '../support/command.js';
import { expectSameAnswer, sideBySide, startRelay } from './support.js';

/** Sends a trace of so many bytes over a slow link, and gives the bytes of all orders that were published. */
async function sendTrace(bytes: number, megabits: number, slow: 'coordinator' | 'worker', cutAt = Infinity) {
  const file = join(scratchFolder(), 'trace.csv');
  const rows = Array.from({ length: bytes / 16 }, (_, i) => `${(i + 0.5) / 7},${1 + (i % 5) / 10}`);
  writeFileSync(file, `time,size\n${rows.join('\n')}`);
  const broker = await startBroker();
  const link = (side: string) => startRelay(broker, side === slow ? 1e6 * megabits : Infinity);
  const [near, far] = await Promise.all([link('coordinator'), link('worker')]);
  const worker = await startWorker(far.url);
  let published = 0;
  near.tap = (subject, { length }) => {
    if (!subject.includes('.orders.')) return 1;
    if (published < cutAt && published + length >= cutAt) (slow === 'worker' ? far : near).cut();
    published += length;
    return 1;
  };
  const { reason } = await expectSameAnswer(`run --servers 20 --trace ${file} --json`, `--nats ${near.url}`);
  expect(reason).not.toContain('again');
  expect(worker.output.stderr.match(/Joined/g)).toHaveLength(1);
  expect(published).toBeGreaterThan(bytes);
  return published;
}

test('on a slow link, only what was lost is sent again, and a full queue is not taken for a dead connection', () =>
  sideBySide(
    Object.fromEntries(
      (['coordinator', 'worker'] as const).flatMap((slow) => [
        // What was under way at the break, half a second of the link at most, goes twice.
        [
          `8 Mbit/s at the ${slow}, broken once`,
          async () => expect(await sendTrace(1.6e6, 8, slow, 5e5)).toBeLessThan(2.2e6),
        ],
        [`1 Mbit/s at the ${slow}`, async () => expect(await sendTrace(8e5, 1, slow)).toBeLessThan(8.8e5)],
      ]),
    ),
  ));
