import type { EventEmitter } from 'node:events';
import { errorOf, type Failure, failureOf } from '../errors.js';
import type { Readings } from './monitor.js';

/** Where an emulation's replications run, one after another. Each gives the readings of its partitions. */
export interface Executor {
  threads: number;
  workers?: number;
  run(replication: number, supervisor: Supervisor): Promise<Readings[]>;
  close?(): Promise<void>;
}

/** The last message of a thread or process. */
export type Answer = { readings: Readings } | { failure: Failure };

export const answerOf = (work: Promise<Readings>): Promise<Answer> =>
  work.then(
    (readings) => ({ readings }),
    (error) => ({ failure: failureOf(error) }),
  );

/** Watches the threads and processes of one replication. The first failure anywhere ends every wait. */
export class Supervisor {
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

  /** Pass the promise to `wait`: it does not settle if the child fails. */
  readingsOf(child: EventEmitter): Promise<Readings> {
    return new Promise((resolve) =>
      child.on('message', (answer: Answer) => {
        if ('readings' in answer) resolve(answer.readings);
        else if ('failure' in answer) this.fail(errorOf(answer.failure));
      }),
    );
  }

  /** What was opened last is closed first. */
  onClose(close: () => unknown): void {
    this.closers.push(close);
  }

  async close(): Promise<void> {
    for (const close of this.closers.toReversed()) await close();
  }
}
