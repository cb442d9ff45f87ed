import { parentPort } from 'node:worker_threads';
import { type Failure, failureOf } from '../errors.js';
import type { Tally } from '../metrics/tally.js';
import { Heartbeat } from './heartbeat.js';
import { widenInlining } from './inlining.js';
import { runSubtask, type Subtask } from './subtask.js';
import { loadWatched } from './watchdog.js';

widenInlining();

export type Answer = { tally: Tally } | { failure: Failure };

async function work({ subtask, buffer }: { subtask: Subtask; buffer: SharedArrayBuffer }): Promise<Answer> {
  const heartbeat = new Heartbeat(buffer);
  try {
    return {
      tally: await runSubtask(
        subtask,
        (done) => void heartbeat.beat(done),
        (model) => loadWatched(model, heartbeat),
      ),
    };
  } catch (error) {
    return { failure: failureOf(error) };
  }
}

parentPort?.on('message', async (order) => parentPort?.postMessage(await work(order)));
