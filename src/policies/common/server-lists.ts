import type { Dispatcher } from '../policy.js';

/** A first-in, first-out list of servers. */
export class ServerQueue {
  size = 0;
  private ring = new Int32Array(16);
  private head = 0;

  push(server: number): void {
    if (this.size === this.ring.length) {
      const ring = new Int32Array(2 * this.size);
      ring.set(this.ring.subarray(this.head));
      ring.set(this.ring.subarray(0, this.head), this.size - this.head);
      this.ring = ring;
      this.head = 0;
    }
    this.ring[(this.head + this.size++) & (this.ring.length - 1)] = server;
  }

  shift(): number {
    const server = this.ring[this.head];
    this.head = (this.head + 1) & (this.ring.length - 1);
    this.size--;
    return server;
  }
}

/** A set of servers that adds, deletes and picks in constant time. */
export class ServerSet {
  size = 0;
  private readonly members: Int32Array;
  /** A member's position plus one, or 0. */
  private readonly places: Int32Array;

  constructor(servers: number) {
    this.members = new Int32Array(servers);
    this.places = new Int32Array(servers);
  }

  at(position: number): number {
    return this.members[position];
  }

  add(server: number): void {
    if (this.places[server] !== 0) return;
    this.members[this.size++] = server;
    this.places[server] = this.size;
  }

  delete(server: number): void {
    const place = this.places[server];
    if (place === 0) return;
    const last = this.members[--this.size];
    this.members[place - 1] = last;
    this.places[last] = place;
    this.places[server] = 0;
  }
}

/** Of all servers, or of a sample of `choices`, the one with the least load. Ties are broken uniformly. */
export function leastLoaded(dispatcher: Dispatcher, loads: Int32Array, scanAll: boolean): number {
  const sample = scanAll ? null : dispatcher.sample(dispatcher.choices);
  let best = 0;
  let ties = 0;
  for (let i = 0; i < (sample ?? loads).length; i++) {
    const server = sample === null ? i : sample[i];
    if (ties === 0 || loads[server] < loads[best]) {
      best = server;
      ties = 1;
    } else if (loads[server] === loads[best] && dispatcher.random.below(++ties) === 0) best = server;
  }
  return best;
}
