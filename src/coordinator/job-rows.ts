import { randomUUID } from 'node:crypto';
import { setTimeout as sleep } from 'node:timers/promises';
import { BroadcastChannel } from 'node:worker_threads';
import type { JobLog } from '../metrics/job-log.js';

// Carries the rows of `run --jobs` from the threads of a task to the main thread. A run waits for a slow writer.

const CHUNK = 64 * 1024;
const MOST_UNWRITTEN = 8;

/** Takes whole rows of CSV. It does not fail, and more may come before its promise has settled. */
export type RowWriter = (rows: string) => void | Promise<void>;

/** Starts a replication's rows afresh. It is called again if the replication is lengthened, or redone. */
export type RowSink = (replication: number) => RowWriter;

/** Where a task's threads send their rows. Plain data, for the threads of one process. */
export interface RowOutlet {
  channel: string;
  /** Counts the chunks that have been sent and are not yet written. */
  unwritten: Int32Array;
}

/** Does `work`, which gets an outlet only if there is a writer. */
export async function receivingRows<T>(
  write: RowWriter | undefined,
  work: (outlet?: RowOutlet) => Promise<T>,
): Promise<T> {
  if (!write) return work();
  const outlet = { channel: randomUUID(), unwritten: new Int32Array(new SharedArrayBuffer(4)) };
  const channel = new BroadcastChannel(outlet.channel);
  channel.onmessage = async ({ data }) => {
    await write(data);
    Atomics.sub(outlet.unwritten, 0, 1);
  };
  try {
    return await work(outlet);
  } finally {
    channel.close();
  }
}

type Pause = () => Promise<void> | undefined;

/** Does `work` with a pause that also sends the log's rows. It ends once they are all written. */
export async function sendingRows(
  log: JobLog,
  { channel: name, unwritten }: RowOutlet,
  pause: Pause,
  work: (pause: Pause) => Promise<void>,
): Promise<void> {
  const channel = new BroadcastChannel(name);
  const send = async (mostUnwritten: number): Promise<void> => {
    Atomics.add(unwritten, 0, 1);
    channel.postMessage(log.take());
    await pause();
    while (Atomics.load(unwritten, 0) > mostUnwritten) await sleep(1).then(pause);
  };
  try {
    await work(() => (log.length < CHUNK ? pause() : send(MOST_UNWRITTEN)));
    await send(0);
  } finally {
    channel.close();
  }
}
