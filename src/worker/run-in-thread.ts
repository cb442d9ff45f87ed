import { Heartbeat } from '../coordinator/heartbeat.js';
import { POLL_MS, Watchdog } from '../coordinator/watchdog.js';
import { type Failure, failureOf, RunError } from '../errors.js';
import { startThread } from '../system/thread.js';
import type { Outcome, ThreadData } from './task-thread.js';

/** A thread that takes this long to stop is in a computation, where it is safe to terminate. */
const STOP_MS = 1000;

/** Carries out a task on a fresh thread. The thread outlives its answer, and ends when `signal` says so. */
export function runInThread(
  setup: Omit<ThreadData, 'heartbeat'>,
  signal: AbortSignal,
  onProgress: (share: number) => void,
): Promise<Outcome> {
  const { policy, scenario } = setup.given.model;
  const heartbeat = new Heartbeat();
  let timer: NodeJS.Timeout;
  return new Promise<Outcome>((resolve) => {
    const fail = (failure: Failure): void => resolve({ failure });
    const during = policy.module ? ` while it ran policy ${scenario.policy}` : '';
    const thread = startThread(new URL('./task-thread.js', import.meta.url), {
      data: { ...setup, heartbeat: heartbeat.buffer } satisfies ThreadData,
      onCrash: (cause) => fail(failureOf(new RunError(`A thread crashed${during}: ${cause}`))),
    }).on('message', resolve);
    signal.addEventListener('abort', () => {
      thread.postMessage('stop');
      const late = setTimeout(() => void thread.terminate(), STOP_MS);
      thread.once('exit', () => clearTimeout(late));
    });
    const watchdog = new Watchdog(setup.given.model, heartbeat);
    timer = setInterval(() => {
      onProgress(heartbeat.share);
      const stall = watchdog.poll();
      if (stall) fail(failureOf(stall));
    }, POLL_MS);
  }).finally(() => clearInterval(timer));
}
