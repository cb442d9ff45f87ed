import { Worker } from 'node:worker_threads';
import { Heartbeat } from '../coordinator/heartbeat.js';
import { POLL_MS, Watchdog } from '../coordinator/watchdog.js';
import { type Failure, failureOf, RunError } from '../errors.js';
import type { Outcome, ThreadData } from './task-thread.js';

/** Carries out a task on a fresh thread. The thread outlives its answer, and ends when `signal` says so. */
export function runInThread(
  setup: Omit<ThreadData, 'heartbeat'>,
  signal: AbortSignal,
  onProgress: (share: number) => void,
): Promise<Outcome> {
  const { policy, scenario } = setup.given.model;
  const heartbeat = new Heartbeat();
  const workerData: ThreadData = { ...setup, heartbeat: heartbeat.buffer };
  const thread = new Worker(new URL('./task-thread.js', import.meta.url), { workerData });
  signal.addEventListener('abort', () => void thread.terminate());
  let timer: NodeJS.Timeout;
  return new Promise<Outcome>((resolve) => {
    const fail = (failure: Failure): void => resolve({ failure });
    const during = policy.module ? ` while it ran policy ${scenario.policy}` : '';
    const crash = (cause: string): void => fail(failureOf(new RunError(`A thread crashed${during}: ${cause}`)));
    thread.on('message', resolve);
    thread.on('error', (error) => crash(failureOf(error).message)).on('exit', (code) => crash(`exit code ${code}`));
    const watchdog = new Watchdog(setup.given.model, heartbeat);
    timer = setInterval(() => {
      onProgress(heartbeat.share);
      const stall = watchdog.poll();
      if (stall) fail(failureOf(stall));
    }, POLL_MS);
  }).finally(() => clearInterval(timer));
}
