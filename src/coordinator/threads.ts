import { setImmediate } from 'node:timers/promises';
import { EngineError, RunError } from '../errors.js';
import type { Layout } from '../kernel/layout.js';
import { mergeTallies, type Tally } from '../metrics/tally.js';
import { usableCores } from '../system/cores.js';
import { shareMemory } from '../transport/shared-memory.js';
import type { Executor, Task } from './executor.js';
import { Heartbeat } from './heartbeat.js';
import { type RowSink, receivingRows } from './job-rows.js';
import { affordableThreads, memoryOfPartitions, usableMemory } from './memory.js';
import { runSubtask, type Subtask } from './subtask.js';
import { TaskThread } from './task-thread.js';
import { whileWatched } from './watchdog.js';

/** How often work on the main thread lets signals and timers through. */
const YIELD_MS = 20;

function subtasksOf(task: Task, threads: number): Subtask[] {
  const { partitions } = task.layout;
  const memory = partitions > 1 ? shareMemory(partitions, threads, usableCores()) : null;
  return Array.from({ length: threads }, (_, thread) => ({ task, thread, memory }));
}

/** Runs tasks on this machine: on worker threads, or with `inline` on the caller's, which spares starting one. */
export class Threads implements Executor {
  readonly threads: number;
  readonly memory: number;
  private readonly all: TaskThread[];
  private readonly free: TaskThread[];
  private readonly queue: { needs: number; bytes: number; start(threads: TaskThread[]): void }[] = [];
  private bytesInUse = 0;
  private closed = false;

  constructor(
    wanted: number,
    private readonly inline = false,
  ) {
    this.threads = affordableThreads(wanted);
    this.memory = usableMemory(inline ? 0 : this.threads);
    this.all = Array.from({ length: this.threads }, () => new TaskThread());
    this.free = [...this.all];
  }

  get threadsOfOneHost(): number {
    return this.threads;
  }

  layoutThatFits(task: Task): Layout | null {
    return memoryOfPartitions(task) <= this.memory ? task.layout : null;
  }

  async run(task: Task, onProgress: (share: number) => void, jobRows?: RowSink): Promise<Tally> {
    const bytes = memoryOfPartitions(task);
    const threads = await new Promise<TaskThread[]>((start) => {
      this.queue.push({ needs: Math.min(task.layout.partitions, this.threads), bytes, start });
      this.admit();
    });
    try {
      this.checkOpen();
      return await receivingRows(jobRows?.(task.replication), (rows) =>
        this.inline ? this.runHere({ ...task, rows }, onProgress) : this.runOn(threads, { ...task, rows }, onProgress),
      );
    } finally {
      this.free.push(...threads);
      this.bytesInUse -= bytes;
      this.admit();
    }
  }

  /** A task gets all its threads at once, since its partitions wait for each other. */
  private admit(): void {
    for (let next = this.queue[0]; next && next.needs <= this.free.length; next = this.queue[0]) {
      if (this.free.length < this.threads && this.bytesInUse + next.bytes > this.memory) return;
      this.queue.shift();
      this.bytesInUse += next.bytes;
      next.start(this.free.splice(-next.needs));
    }
  }

  private checkOpen(): void {
    if (this.closed) throw new RunError('The run was stopped.');
  }

  private async runHere(task: Task, onProgress: (share: number) => void): Promise<Tally> {
    let yieldAt = performance.now() + YIELD_MS;
    await setImmediate();
    return runSubtask(subtasksOf(task, 1)[0], (share) => {
      this.checkOpen();
      if (performance.now() < yieldAt) return undefined;
      yieldAt = performance.now() + YIELD_MS;
      onProgress(share);
      return setImmediate();
    });
  }

  private async runOn(threads: TaskThread[], task: Task, onProgress: (share: number) => void): Promise<Tally> {
    const heartbeats = threads.map(() => new Heartbeat());
    try {
      const tallies = Promise.all(
        subtasksOf(task, threads.length).map((subtask, i) => threads[i].run(subtask, heartbeats[i])),
      );
      return mergeTallies(await whileWatched(task.model, heartbeats, tallies, onProgress));
    } catch (error) {
      // The other partitions would wait for the failed one for ever.
      if (threads.length > 1 || !(error instanceof EngineError))
        await Promise.all(threads.map((thread) => thread.stop()));
      throw error;
    }
  }

  async close(): Promise<void> {
    this.closed = true;
    await Promise.all(this.all.map((thread) => thread.close()));
  }
}
