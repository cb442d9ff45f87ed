import type { Range } from '../kernel/layout.js';

const LEVELS = 16;
/** Jobs that a server remembers at each level. */
const KEPT = 8;

/**
 * Prequal's latency signal: the times of each server's last jobs, by the length that they found.
 * Each level keeps its own, or a server that has just drained a long queue would be shunned while idle.
 */
export class RecentTimes {
  private readonly times: Float32Array;
  /** Jobs recorded at each level. From `KEPT` on it cycles below twice that. */
  private readonly counts: Uint8Array;
  /** Kept ready, because a server answers several probes for each job. */
  private readonly medians: Float64Array;
  private readonly sorted = new Float32Array(KEPT);
  private readonly jobsPerLevel: number;
  private readonly first: number;

  constructor({ first, count: servers }: Range, cores: number) {
    this.first = first;
    this.times = new Float32Array(servers * LEVELS * KEPT);
    this.counts = new Uint8Array(servers * LEVELS);
    this.medians = new Float64Array(servers * LEVELS);
    this.jobsPerLevel = Math.ceil(cores / 4);
  }

  add(server: number, found: number, ticks: number): void {
    const row = this.rowOf(server, found);
    const count = this.counts[row];
    this.times[row * KEPT + (count % KEPT)] = ticks;
    this.counts[row] = count + 1 === 2 * KEPT ? KEPT : count + 1;
    this.updateMedian(row);
  }

  /** The median time at this length's level, or at the nearest lower one that has any. Otherwise 0. */
  at(server: number, length: number): number {
    let row = this.rowOf(server, length);
    while (this.counts[row] === 0 && row % LEVELS > 0) row--;
    return this.medians[row];
  }

  private updateMedian(row: number): void {
    const { times, sorted } = this;
    const count = Math.min(KEPT, this.counts[row]);
    for (let job = 0; job < count; job++) {
      const time = times[row * KEPT + job];
      let i = job;
      for (; i > 0 && sorted[i - 1] > time; i--) sorted[i] = sorted[i - 1];
      sorted[i] = time;
    }
    this.medians[row] = (sorted[(count - 1) >> 1] + sorted[count >> 1]) / 2;
  }

  private rowOf(server: number, length: number): number {
    return (server - this.first) * LEVELS + Math.min(LEVELS - 1, (length / this.jobsPerLevel) | 0);
  }
}
