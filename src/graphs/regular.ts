import { Purpose, Random } from '../random/stream.js';
import { sharedArray } from '../system/shared-arrays.js';
import type { Adjacency } from './adjacency.js';

const DRAWS_BEFORE_REPAIR = 64;
const SWITCHES_PER_EDGE = 20;
/** Bounds the mixing of a large graph, in neighbours looked at. Pairing alone is close to uniform there. */
const MIXING_WORK = 20_000_000;

/** A random simple graph in which every server has this degree. `servers × degree` must be even. */
export function randomRegular(servers: number, degree: number, seed: number): Adjacency {
  // Pairing collides ever more often as a graph fills, so a dense one is the complement of a sparse one.
  const drawn = Math.min(degree, servers - 1 - degree);
  const pairing = new Pairing(servers, drawn, new Random(seed, 0, Purpose.Graph));
  pairing.pairAll();
  pairing.mix();
  const offsets = sharedArray(Uint32Array, servers + 1);
  for (let server = 0; server <= servers; server++) offsets[server] = server * degree;
  return { offsets, targets: drawn === degree ? pairing.targets : pairing.complement() };
}

/** The configuration model: every server has `degree` stubs, and an edge joins two of them. */
class Pairing {
  readonly targets: Int32Array;
  private readonly filled: Int32Array;
  /** The owners of the stubs not yet drawn. Those of servers that have had their turn are dropped when met. */
  private readonly stubs: Int32Array;
  private stubCount: number;
  private readonly hadTurn: Uint8Array;
  /** Holds v for v itself and its neighbours, during v's turn. */
  private readonly closedTo: Int32Array;

  constructor(
    private readonly servers: number,
    private readonly degree: number,
    private readonly random: Random,
  ) {
    this.stubCount = servers * degree;
    this.targets = sharedArray(Int32Array, this.stubCount);
    this.stubs = new Int32Array(this.stubCount);
    for (let stub = 0; stub < this.stubCount; stub++) this.stubs[stub] = stub % servers;
    this.filled = new Int32Array(servers);
    this.hadTurn = new Uint8Array(servers);
    this.closedTo = new Int32Array(servers).fill(-1);
  }

  /** Servers take turns in random order, so that a server's number says nothing about its place in the graph. */
  pairAll(): void {
    const waiting = new Int32Array(this.servers).map((_, server) => server);
    for (let left = this.servers; left > 0; left--) {
      const at = this.random.below(left);
      const server = waiting[at];
      waiting[at] = waiting[left - 1];
      this.hadTurn[server] = 1;
      this.close(server);
      while (this.filled[server] < this.degree) this.addNeighbour(server);
    }
  }

  /** Swaps the ends of random pairs of edges. That chain tends to the uniform law, and wears off pairing's bias. */
  mix(): void {
    const { targets, degree, random } = this;
    const switches = Math.min((SWITCHES_PER_EDGE * targets.length) / 2, MIXING_WORK / (degree + 50));
    for (let step = 0; step < switches; step++) {
      const first = random.below(targets.length);
      const second = random.below(targets.length);
      const a = Math.floor(first / degree);
      const b = targets[first];
      const c = Math.floor(second / degree);
      const d = targets[second];
      if (a === d || c === b || this.slot(a, d) >= 0 || this.slot(c, b) >= 0) continue;
      targets[first] = d;
      targets[second] = b;
      targets[this.slot(b, a)] = c;
      targets[this.slot(d, c)] = a;
    }
  }

  complement(): Int32Array {
    const targets = sharedArray(Int32Array, this.servers * (this.servers - 1 - this.degree));
    this.closedTo.fill(-1);
    let at = 0;
    for (let server = 0; server < this.servers; server++) {
      this.close(server);
      for (let other = 0; other < this.servers; other++) if (this.closedTo[other] !== server) targets[at++] = other;
    }
    return targets;
  }

  private addNeighbour(server: number): void {
    let stub = -1;
    for (let draw = 0; draw < DRAWS_BEFORE_REPAIR; draw++) {
      stub = this.drawStub();
      if (stub < 0) break;
      if (this.closedTo[this.stubs[stub]] !== server) {
        this.join(server, this.take(stub));
        return;
      }
    }
    this.repair(server, stub);
  }

  /**
   * The free stubs belong to neighbours, or (with `stub` −1) to the server itself. Takes an edge from a stranger and
   * gives one end to the server and one to the stub's owner. A full stranger always has an edge that suits.
   */
  private repair(server: number, stub: number): void {
    const { targets, degree, random } = this;
    let stranger = random.below(this.servers);
    while (this.closedTo[stranger] === server) stranger = random.below(this.servers);
    if (this.filled[stranger] < degree) {
      this.join(server, this.take(this.stubs.indexOf(stranger)));
      return;
    }
    const owner = stub < 0 ? server : this.take(stub);
    let slot: number;
    do slot = stranger * degree + random.below(degree);
    while (targets[slot] === owner || this.slot(owner, targets[slot]) >= 0);
    const released = targets[slot];
    targets[slot] = server;
    targets[this.slot(released, stranger)] = owner;
    this.append(server, stranger);
    this.append(owner, released);
    this.close(server);
  }

  private drawStub(): number {
    while (this.stubCount > 0) {
      const stub = this.random.below(this.stubCount);
      if (!this.hadTurn[this.stubs[stub]]) return stub;
      this.take(stub);
    }
    return -1;
  }

  private take(stub: number): number {
    const owner = this.stubs[stub];
    this.stubs[stub] = this.stubs[--this.stubCount];
    return owner;
  }

  private join(server: number, other: number): void {
    this.append(server, other);
    this.append(other, server);
    this.closedTo[other] = server;
  }

  private append(server: number, other: number): void {
    this.targets[server * this.degree + this.filled[server]++] = other;
  }

  private close(server: number): void {
    const first = server * this.degree;
    this.closedTo[server] = server;
    for (let at = first; at < first + this.filled[server]; at++) this.closedTo[this.targets[at]] = server;
  }

  /** Where `other` stands among the server's neighbours in `targets`, or −1. */
  private slot(server: number, other: number): number {
    const first = server * this.degree;
    for (let at = first; at < first + this.filled[server]; at++) if (this.targets[at] === other) return at;
    return -1;
  }
}
