import { fork } from 'node:child_process';
import { errorOf, type Failure, RunError } from '../../errors.js';
import type { Crew } from '../crew.js';
import type { Findings } from '../logbook.js';
import type { BackEndSetup } from './back-ends.js';
import type { ClientSetup } from './client.js';

export type Role = ({ name: 'back ends' } & BackEndSetup) | ({ name: 'client' } & ClientSetup);
export type Command = 'start' | 'stop';
export type News = { ready: number[] } | { findings: Findings } | { failure: Failure };

/** The coordinator, as the client and the back ends see it. */
export interface Parent {
  /** Names the ports that this process listens on, and resolves when the run starts. */
  ready(ports: number[]): Promise<void>;
  /** Resolves when the client has finished. */
  stopped: Promise<void>;
}

/**
 * Starts the client or the back ends. They are processes, which can be killed at any moment. A thread that is
 * terminated inside Node's HTTP parser aborts the whole program, and `process.exit` terminates every thread.
 */
export function startSubprocess(role: Role, crew: Crew) {
  crew.signal.throwIfAborted();
  const child = fork(new URL('./subprocess-main.js', import.meta.url), {
    execArgv: [],
    serialization: 'advanced',
    stdio: ['ignore', 'ignore', 'inherit', 'ipc'],
  });
  const ended = new Promise((done) => child.on('exit', done).on('error', done));
  crew.onClose(() => child.kill('SIGKILL') && ended);
  const crash = (why: string): void => crew.fail(new RunError(`The process of the ${role.name} ${why}.`));
  child.on('error', (error) => crash(`could not be started: ${error.message}`));
  child.on('exit', (code, signal) => crash(`ended early, with ${signal ?? `exit code ${code}`}`));
  const hear = (listener: (news: News) => void): unknown => child.on('message', listener);
  hear((news) => 'failure' in news && crew.fail(errorOf(news.failure)));
  // A message fails only if the process is gone, and the events above say why.
  const send = (message: Role | Command): unknown => child.connected && child.send(message, () => {});
  send(role);
  return {
    send,
    ready: new Promise<number[]>((resolve) => hear((news) => 'ready' in news && resolve(news.ready))),
    findings: new Promise<Findings>((resolve) => hear((news) => 'findings' in news && resolve(news.findings))),
  };
}
