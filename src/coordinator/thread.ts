import { parentPort } from 'node:worker_threads';
import { type Failure, failureOf } from '../errors.js';
import type { Tally } from '../metrics/tally.js';
import { widenInlining } from './inlining.js';
import { Pulse } from './pulse.js';
import { runShare, type Share } from './share.js';
import { loadWatched } from './watchdog.js';

widenInlining();

export type Answer = { tally: Tally } | { failure: Failure };

async function work({ share, buffer }: { share: Share; buffer: SharedArrayBuffer }): Promise<Answer> {
  const pulse = new Pulse(buffer);
  try {
    return {
      tally: await runShare(
        share,
        (done) => void pulse.beat(done),
        (model) => loadWatched(model, pulse),
      ),
    };
  } catch (error) {
    return { failure: failureOf(error) };
  }
}

parentPort?.on('message', async (order) => parentPort?.postMessage(await work(order)));
