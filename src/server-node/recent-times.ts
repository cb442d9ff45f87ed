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
  private readonly sorted = new Float32Array(KEPT);
  private readonly jobsPerLevel: number;
  private readonly first: number;

  constructor({ first, count: servers }: Range, cores: number) {
    this.first = first;
    this.times = new Float32Array(servers * LEVELS * KEPT);
    this.counts = new Uint8Array(servers * LEVELS);
    this.jobsPerLevel = Math.ceil(cores / 4);
  }

  add(server: number, found: number, ticks: number): void {
    const row = this.rowOf(server, found);
    const count = this.counts[row];
    this.times[row * KEPT + (count % KEPT)] = ticks;
    this.counts[row] = count + 1 === 2 * KEPT ? KEPT : count + 1;
  }

  /** The median time at this length's level, or at the nearest lower one that has any. Otherwise 0. */
  at(server: number, length: number): number {
    const { times, counts, sorted } = this;
    let row = this.rowOf(server, length);
    while (counts[row] === 0 && row % LEVELS > 0) row--;
    const count = Math.min(KEPT, counts[row]);
    for (let job = 0; job < count; job++) {
      const time = times[row * KEPT + job];
      let i = job;
      for (; i > 0 && sorted[i - 1] > time; i--) sorted[i] = sorted[i - 1];
      sorted[i] = time;
    }
    return count === 0 ? 0 : (sorted[(count - 1) >> 1] + sorted[count >> 1]) / 2;
  }

  private rowOf(server: number, length: number): number {
    return (server - this.first) * LEVELS + Math.min(LEVELS - 1, (length / this.jobsPerLevel) | 0);
  }
}
