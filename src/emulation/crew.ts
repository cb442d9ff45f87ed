import { MessageChannel, type MessagePort, Worker } from 'node:worker_threads';
import type { Task } from '../coordinator/executor.js';
import { Heartbeat } from '../coordinator/heartbeat.js';
import { POLL_MS, Watchdog } from '../coordinator/watchdog.js';
import { errorOf, failureOf, RunError } from '../errors.js';
import type { Findings } from './logbook.js';
import type { News, Role } from './thread.js';

/** The threads and processes of one replication. The first failure anywhere ends every wait. */
export class Crew {
  private readonly closers: (() => unknown)[] = [];
  private readonly controller = new AbortController();
  private readonly failed: Promise<never>;

  constructor() {
    this.failed = new Promise((_, reject) => this.signal.addEventListener('abort', () => reject(this.signal.reason)));
    this.failed.catch(() => {});
  }

  get signal(): AbortSignal {
    return this.controller.signal;
  }

  fail(error: unknown): void {
    this.controller.abort(error);
  }

  wait<T>(work: Promise<T>): Promise<T> {
    return Promise.race([this.failed, work]);
  }

  /** Starts a thread, which takes over `ports`. Pass its promise to `wait`: it does not settle if it fails. */
  start(role: Role, ports: MessagePort[]): Promise<Findings> {
    this.signal.throwIfAborted();
    // A thread inherits the flags of the main script, such as --input-type, which allow no file as an entry.
    const entry = `import(${JSON.stringify(new URL('./thread.js', import.meta.url).href)})`;
    const worker = new Worker(entry, { eval: true, workerData: role, transferList: ports });
    this.onClose(() => worker.terminate());
    let done = false;
    const crash = (why: string): void => this.fail(new RunError(`A thread of the emulation crashed: ${why}`));
    worker.on('error', (error) => crash(failureOf(error).message));
    worker.on('exit', (code) => done || crash(`it exited with code ${code}.`));
    const hear = (listener: (news: News) => void): unknown => worker.on('message', listener);
    hear((news) => {
      done ||= 'findings' in news;
      if ('failure' in news) this.fail(errorOf(news.failure));
    });
    return new Promise((resolve) => hear((news) => 'findings' in news && resolve(news.findings)));
  }

  onClose(close: () => unknown): void {
    this.closers.push(close);
  }

  async close(): Promise<void> {
    await Promise.all(this.closers.map((close) => close()));
  }
}

/** Gives each partition a thread, with a channel to each of its peers. */
export function runOnThreads(task: Task, crew: Crew): Promise<Findings[]> {
  const { partitions } = task.layout;
  const ports = Array.from({ length: partitions }, () => new Array<MessagePort | null>(partitions).fill(null));
  for (let a = 0; a < task.layout.dispatcherParts; a++)
    for (let b = a + 1; b < partitions; b++) ({ port1: ports[a][b], port2: ports[b][a] } = new MessageChannel());
  const heartbeats = ports.map(() => new Heartbeat());
  const watchdogs = heartbeats.map((heartbeat) => new Watchdog(task.model, heartbeat));
  const threads = ports.map((own, index) =>
    crew.start(
      { task, index, ports: own, heartbeat: heartbeats[index].buffer },
      own.filter((port) => port !== null),
    ),
  );
  const watch = setInterval(() => {
    for (const error of watchdogs.map((watchdog) => watchdog.poll())) if (error) crew.fail(error);
  }, POLL_MS);
  return crew.wait(Promise.all(threads)).finally(() => clearInterval(watch));
}
