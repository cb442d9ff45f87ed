import { RunError } from '../errors.js';
import type { Batch } from '../kernel/batch.js';
import type { Parcel, Peers } from '../kernel/peers.js';
import { Channel, OUTAGE_SECONDS } from './channel.js';
import type { Bus } from './nats.js';
import { Packet } from './packing.js';

/** What all other threads together may have under way to one thread: a quarter of what a broker tolerates. */
const WINDOW_BYTES = 16 * 2 ** 20;

/** The threads of a split replication could not reach each other. */
export class CutOff extends RunError {
  override name = 'CutOff';
}

/** One thread's place in a split replication. Partition p runs on thread p mod `threads`. */
interface Place {
  /** The subjects of this replication start with this. */
  subject: string;
  partitions: number;
  threads: number;
  thread: number;
}

/** A partition that has finished its window. */
interface Arrival {
  outgoing: Parcel[];
  incoming: Parcel[];
  resume(earliest: number): void;
  fail(error: Error): void;
}

interface Remote {
  partitions: number[];
  channel: Channel;
  /** A thread can be one window ahead, so this holds up to two messages. */
  messages: Uint8Array[][];
}

const batchesOf = ({ toServers, toDispatchers }: Parcel): Batch[] => [toServers, toDispatchers];

/** After each window a thread sends every other thread one packet. */
class Exchange {
  readonly own: number[];
  private readonly remotes: Remote[];
  private readonly packet = new Packet();
  private arrivals: Arrival[] = [];
  private arrived = 0;
  private earliest = Infinity;
  private error: Error | null = null;

  constructor(bus: Bus, { subject, partitions, threads, thread }: Place) {
    const range = (length: number): number[] => Array.from({ length }, (_, i) => i);
    const partitionsOf = (owner: number): number[] => range(partitions).filter((p) => p % threads === owner);
    const connect = (other: number): Remote => {
      const messages: Uint8Array[][] = [];
      const channel = new Channel(bus, {
        ...{ inbox: `${subject}.${other}.${thread}`, outbox: `${subject}.${thread}.${other}` },
        ...{ window: WINDOW_BYTES / threads, limit: Infinity, patienceSeconds: OUTAGE_SECONDS },
        onMessage: (pieces) => {
          messages.push(pieces);
          this.finish();
        },
        onClose: (reason) => this.fail(new CutOff(`its partitions lost touch: ${reason}`)),
      });
      return { partitions: partitionsOf(other), channel, messages };
    };
    this.own = partitionsOf(thread);
    this.remotes = range(threads)
      .filter((other) => other !== thread)
      .map(connect);
  }

  swap(partition: number, outgoing: Parcel[], incoming: Parcel[], earliest: number): Promise<number> {
    return new Promise((resume, fail) => {
      if (this.error) throw this.error;
      this.arrivals[partition] = { outgoing, incoming, resume, fail };
      this.earliest = Math.min(this.earliest, earliest);
      if (++this.arrived < this.own.length) return;
      for (const remote of this.remotes) this.send(remote);
      this.finish();
    });
  }

  private send({ partitions, channel }: Remote): void {
    const batches = this.own.flatMap((from) => partitions.flatMap((to) => batchesOf(this.arrivals[from].outgoing[to])));
    this.packet.begin(this.earliest);
    for (const batch of batches) this.packet.write(batch);
    channel.send(this.packet.bytes());
  }

  /** Returns the sender's earliest time. */
  private read({ partitions, messages }: Remote): number {
    const batches = partitions.flatMap((from) => this.own.flatMap((to) => batchesOf(this.arrivals[to].incoming[from])));
    return this.packet.unpack(messages.shift() ?? [], batches);
  }

  private finish(): void {
    const { own, arrivals, remotes } = this;
    if (this.arrived < own.length || remotes.some(({ messages }) => messages.length === 0)) return;
    const earliest = Math.min(this.earliest, ...remotes.map((remote) => this.read(remote)));
    for (const from of own)
      for (const to of own) {
        if (from === to) continue;
        const sent = batchesOf(arrivals[from].outgoing[to]);
        for (const [i, batch] of batchesOf(arrivals[to].incoming[from]).entries()) batch.appendBytes(sent[i].bytes());
      }
    this.arrivals = [];
    this.arrived = 0;
    this.earliest = Infinity;
    for (const partition of own) arrivals[partition].resume(earliest);
  }

  private fail(error: Error): void {
    this.error ??= error;
    for (const partition of this.own) this.arrivals[partition]?.fail(this.error);
  }
}

/**
 * The partitions that this thread runs, each with its way to the peers. The thread must live on after its own last
 * window, until all have finished: a peer may yet ask for a batch again.
 */
export function hostPeers(bus: Bus, place: Place): { partition: number; peers: Peers }[] {
  const exchange = new Exchange(bus, place);
  return exchange.own.map((partition) => ({
    partition,
    peers: { swap: (outgoing, incoming, earliest) => exchange.swap(partition, outgoing, incoming, earliest) },
  }));
}
