import { availableParallelism } from 'node:os';
import { setImmediate } from 'node:timers/promises';
import { RunError } from '../errors.js';
import { mergeTallies, type Tally } from '../metrics/tally.js';
import { shareMemory } from '../transport/shared-memory.js';
import type { Executor, Task } from './executor.js';
import { Lane } from './lane.js';
import { affordableThreads, memoryFor, usableMemory } from './memory.js';
import { Pulse } from './pulse.js';
import { runShare, type Share } from './share.js';
import { POLL_MS, Watchdog } from './watchdog.js';

/** How often work on the main thread lets signals and timers through. */
const YIELD_MS = 20;

function sharesOf(task: Task, threads: number): Share[] {
  const { partitions } = task.layout;
  const memory = partitions > 1 ? shareMemory(partitions, threads, availableParallelism()) : null;
  return Array.from({ length: threads }, (_, thread) => ({ task, thread, memory }));
}

/** Runs tasks on this machine: on worker threads, or with `inline` on the caller's, which spares starting one. */
export class Threads implements Executor {
  readonly eventsPerPartition = 800;
  readonly threads: number;
  readonly memory: number;
  private readonly lanes: Lane[];
  private readonly free: Lane[];
  private readonly queue: { lanes: number; bytes: number; start(lanes: Lane[]): void }[] = [];
  private bytesInUse = 0;
  private closed = false;

  constructor(
    wanted: number,
    private readonly inline = false,
  ) {
    this.threads = affordableThreads(wanted);
    this.memory = usableMemory(inline ? 0 : this.threads);
    this.lanes = Array.from({ length: this.threads }, () => new Lane());
    this.free = [...this.lanes];
  }

  async run(task: Task, onProgress: (share: number) => void): Promise<Tally> {
    const bytes = memoryFor(task.model);
    const lanes = await new Promise<Lane[]>((start) => {
      this.queue.push({ lanes: Math.min(task.layout.partitions, this.threads), bytes, start });
      this.admit();
    });
    try {
      this.checkOpen();
      return await (this.inline ? this.runHere(task, onProgress) : this.runOn(lanes, task, onProgress));
    } finally {
      this.free.push(...lanes);
      this.bytesInUse -= bytes;
      this.admit();
    }
  }

  /** A task gets all its threads at once, since its partitions wait for each other. */
  private admit(): void {
    for (let next = this.queue[0]; next && next.lanes <= this.free.length; next = this.queue[0]) {
      if (this.free.length < this.threads && this.bytesInUse + next.bytes > this.memory) return;
      this.queue.shift();
      this.bytesInUse += next.bytes;
      next.start(this.free.splice(-next.lanes));
    }
  }

  private checkOpen(): void {
    if (this.closed) throw new RunError('The run was stopped.');
  }

  private async runHere(task: Task, onProgress: (share: number) => void): Promise<Tally> {
    let yieldAt = performance.now() + YIELD_MS;
    await setImmediate();
    return runShare(sharesOf(task, 1)[0], (share) => {
      this.checkOpen();
      if (performance.now() < yieldAt) return undefined;
      yieldAt = performance.now() + YIELD_MS;
      onProgress(share);
      return setImmediate();
    });
  }

  private async runOn(lanes: Lane[], task: Task, onProgress: (share: number) => void): Promise<Tally> {
    const pulses = lanes.map(() => new Pulse());
    const watchdogs = pulses.map((pulse) => new Watchdog(task.model, pulse));
    let timer: NodeJS.Timeout | undefined;
    const stall = new Promise<never>((_, reject) => {
      timer = setInterval(() => {
        onProgress(pulses[0].share);
        const error = watchdogs.map((watchdog) => watchdog.poll()).find(Boolean);
        if (error) reject(error);
      }, POLL_MS);
    });
    try {
      const tallies = Promise.all(sharesOf(task, lanes.length).map((share, i) => lanes[i].run(share, pulses[i])));
      return mergeTallies(await Promise.race([tallies, stall]));
    } catch (error) {
      // The other partitions would wait for the failed one for ever.
      await Promise.all(lanes.map((lane) => lane.stop()));
      throw error;
    } finally {
      clearInterval(timer);
    }
  }

  async close(): Promise<void> {
    this.closed = true;
    await Promise.all(this.lanes.map((lane) => lane.close()));
  }
}
