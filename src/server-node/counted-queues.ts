import type { Outbox } from '../kernel/outbox.js';
import type { Sums } from '../metrics/sums.js';
import type { Queues } from './queues.js';

// A server is 24 bytes: two doubles, then two integers.
const enum Slot {
  Floats = 3,
  Ints = 6,
  ChangedAt = 0,
  LastDeparture = 1,
  Length = 4,
  Left = 5,
}

/** Queues that are told of each departure, and so keep only a count of their jobs. */
export class CountedQueues implements Queues {
  work = 0;
  departure = 0;
  private readonly floats: Float64Array;
  private readonly ints: Int32Array;

  constructor(
    private readonly servers: number,
    private readonly clock: Outbox,
    private readonly timeAt: Sums,
  ) {
    this.floats = new Float64Array(servers * Slot.Floats);
    this.ints = new Int32Array(this.floats.buffer);
  }

  touch(server: number): number {
    return this.length(server);
  }

  length(server: number): number {
    return this.ints[(server * Slot.Ints + Slot.Length) | 0];
  }

  push(server: number): number {
    const { floats } = this;
    const at = (server * Slot.Floats + Slot.LastDeparture) | 0;
    const found = this.change(server, 1);
    this.departure = floats[at] = (found === 0 ? this.clock.now : floats[at]) + this.work;
    return found;
  }

  /** The oldest job leaves. Returns how many left before it, wrapped to 32 bits. */
  pop(server: number): number {
    this.change(server, -1);
    return this.ints[(server * Slot.Ints + Slot.Left) | 0]++;
  }

  settle(): void {
    for (let server = 0; server < this.servers; server++) this.change(server, 0);
  }

  /** Returns the length before. */
  private change(server: number, jobs: number): number {
    const { floats } = this;
    const { now } = this.clock;
    const at = server * Slot.Floats + Slot.ChangedAt;
    const length = this.length(server);
    this.timeAt.add(length, now - floats[at]);
    floats[at] = now;
    this.ints[(server * Slot.Ints + Slot.Length) | 0] = length + jobs;
    return length;
  }
}
