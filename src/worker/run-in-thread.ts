import { Heartbeat } from '../coordinator/heartbeat.js';
import { crashError, whileWatched } from '../coordinator/watchdog.js';
import { startThread } from '../system/thread.js';
import type { Outcome, ThreadData } from './task-thread.js';

/** A thread that takes this long to stop is in a computation, where it is safe to terminate. */
const STOP_MS = 1000;

/** Carries out a task on a fresh thread. The thread outlives its answer, and ends when `signal` says so. */
export function runInThread(
  setup: Omit<ThreadData, 'heartbeat'>,
  signal: AbortSignal,
  onProgress: (share: number) => void,
): Promise<unknown> {
  const { model } = setup.given;
  const heartbeat = new Heartbeat();
  const outcome = new Promise<Outcome>((resolve, reject) => {
    const thread = startThread(new URL('./task-thread.js', import.meta.url), {
      data: { ...setup, heartbeat: heartbeat.buffer } satisfies ThreadData,
      onCrash: (cause) => reject(crashError(model, cause)),
    }).on('message', resolve);
    signal.addEventListener('abort', () => {
      thread.postMessage('stop');
      const late = setTimeout(() => void thread.terminate(), STOP_MS);
      thread.once('exit', () => clearTimeout(late));
    });
  });
  return whileWatched(model, [heartbeat], outcome, onProgress).then((ended) =>
    // A failure goes on to the coordinator under its own name.
    'value' in ended ? ended.value : Promise.reject(Object.assign(new Error(), ended.failure)),
  );
}
