import type { Dispatcher, RandomStream, Roster } from '../policy.js';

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

  /** A uniform member that is on the roster, or −1. */
  draw(random: RandomStream, roster: Roster): number {
    const { members, size } = this;
    if (size === 0) return -1;
    let chosen = members[random.below(size)];
    if (roster.has(chosen)) return chosen;
    chosen = -1;
    for (let i = 0, seen = 0; i < size; i++)
      if (roster.has(members[i]) && random.below(++seen) === 0) chosen = members[i];
    return chosen;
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

/** All servers in a binary heap, each with a key that only rises. */
export class ServerHeap {
  private readonly heap: Int32Array;
  private readonly keys: Float64Array;

  constructor(servers: number, keyOf: (server: number) => number) {
    const keys = Float64Array.from({ length: servers }, (_, server) => keyOf(server));
    this.keys = keys;
    this.heap = Int32Array.from(keys.keys()).sort((a, b) => keys[a] - keys[b]);
  }

  /** The server with the least key. */
  get first(): number {
    return this.heap[0];
  }

  raiseFirst(by: number): void {
    const { heap, keys, first } = this;
    keys[first] += by;
    let i = 0;
    for (let child = 1; child < heap.length; i = child, child = 2 * i + 1) {
      if (child + 1 < heap.length && keys[heap[child + 1]] < keys[heap[child]]) child++;
      if (keys[first] < keys[heap[child]]) break;
      heap[i] = heap[child];
    }
    heap[i] = first;
  }
}

/** Of the whole roster, or of a sample of `choices`, the least (jobs + 1) / weight. Ties are broken uniformly. */
export function leastLoaded(dispatcher: Dispatcher, jobs: Int32Array, scanAll: boolean): number {
  const { roster, random } = dispatcher;
  const sample = scanAll ? null : dispatcher.sample(dispatcher.choices);
  let best = 0;
  let ties = 0;
  for (let i = 0; i < (sample ?? jobs).length; i++) {
    const server = sample === null ? i : sample[i];
    if (sample === null && !roster.has(server)) continue;
    const excess = (jobs[server] + 1) * roster.weight(best) - (jobs[best] + 1) * roster.weight(server);
    if (ties === 0 || excess < 0) {
      best = server;
      ties = 1;
    } else if (excess === 0 && random.below(++ties) === 0) best = server;
  }
  return best;
}
