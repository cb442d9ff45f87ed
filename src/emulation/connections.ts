import { Batch, Size } from '../kernel/batch.js';
import type { Layout } from '../kernel/layout.js';
import type { WallClock } from './clock.js';

/** A partition's way to the others. Each sender's packets come once and in order, even those sent before `listen`. */
export interface Transport {
  /** Whether messages that leave together may share a packet. */
  readonly bundles: boolean;
  /** The transport keeps the bytes. */
  send(partition: number, packet: Uint8Array<ArrayBuffer>): void;
  listen(receive: (packet: Uint8Array) => void): void;
}

/** Dispatchers hear from every other partition, and servers only from dispatchers. */
export function peersOf({ partitions, dispatcherParts }: Layout, index: number): number[] {
  const length = index < dispatcherParts ? partitions : dispatcherParts;
  return Array.from({ length }, (_, partition) => partition).filter((partition) => partition !== index);
}

export const enum Packet {
  Hello,
  Start,
  Messages,
  Receipts,
  /** The sender's measured jobs have finished. */
  Drained,
  /** The sender's last packet. */
  Closed,
}

// A packet starts with four doubles and two integers, here by their byte offsets. Its messages follow.
const enum Head {
  /** On the sender's clock. */
  SentAt = 0,
  /** The `SentAt` of the receiver's latest packet, once only, and how long the sender has had that packet. */
  Echo = 8,
  Held = 16,
  /** Messages that the sender has had from the receiver. */
  Received = 24,
  Type = 32,
  Sender = 36,
  Bytes = 40,
}

/** With this many messages unread by a peer, jobs wait where they arrive. Otherwise they would fill the memory. */
const WINDOW = 20_000;
const MOST_IN_A_PACKET = 1000;

class Peer {
  sent = 0;
  acknowledged = 0;
  received = 0;
  told = 0;
  stamp = Number.NaN;
  stampCameAt = 0;
  readonly outgoing = new Batch();
}

export interface Listener {
  /** `body` holds whole messages, whose times mean nothing on this clock. */
  onPacket(type: Packet, body: Uint8Array): void;
  onRoundTrip?(ticks: number): void;
}

/**
 * The packets between one partition and the others. Round trips are timed on the traffic itself: a reply echoes the
 * time stamp of its probe, and says how long it was held. So only times of one clock are ever subtracted.
 */
export class Connections {
  private readonly peers = new Map<number, Peer>();
  private greeted = 0;
  private begin = (): void => {};

  constructor(
    private readonly transport: Transport,
    private readonly index: number,
    peers: number[],
    private readonly clock: WallClock,
    private readonly listener: Listener,
  ) {
    for (const partition of peers) this.peers.set(partition, new Peer());
  }

  /** Waits until every partition listens, and starts the clock. Partition 0 hears from all, and then tells them. */
  connect(): Promise<void> {
    return new Promise((begin) => {
      this.begin = begin;
      this.transport.listen((packet) => this.receive(packet));
      if (this.index !== 0) this.send(0, Packet.Hello);
    });
  }

  get sent(): number {
    return [...this.peers.values()].reduce((sum, peer) => sum + peer.sent, 0);
  }

  congested(): boolean {
    for (const { sent, acknowledged } of this.peers.values()) if (sent - acknowledged > WINDOW) return true;
    return false;
  }

  /** Sends each message of a batch to the partition that `route` names, and empties the batch. */
  post(type: Packet, batch: Batch, route: (i: number) => number): void {
    if (batch.count === 0) return;
    for (let i = 0; i < batch.count; i++) this.peer(route(i)).outgoing.appendCopy(batch, i);
    batch.clear();
    const step = this.transport.bundles || type === Packet.Receipts ? MOST_IN_A_PACKET : 1;
    for (const [partition, { outgoing }] of this.peers) {
      for (let i = 0; i < outgoing.count; i += step)
        this.send(partition, type, outgoing.bytes(i, Math.min(outgoing.count, i + step)));
      outgoing.clear();
    }
  }

  send(partition: number, type: Packet, body: Uint8Array = new Uint8Array(0)): void {
    const peer = this.peer(partition);
    const packet = new Uint8Array(Head.Bytes + body.length);
    const head = new DataView(packet.buffer);
    const now = this.clock.now();
    head.setFloat64(Head.SentAt, now);
    head.setFloat64(Head.Echo, peer.stamp);
    head.setFloat64(Head.Held, now - peer.stampCameAt);
    head.setFloat64(Head.Received, peer.received);
    head.setInt32(Head.Type, type);
    head.setInt32(Head.Sender, this.index);
    packet.set(body, Head.Bytes);
    peer.stamp = Number.NaN;
    peer.told = peer.received;
    peer.sent += body.length / Size.Bytes;
    this.transport.send(partition, packet);
  }

  private receive(packet: Uint8Array): void {
    const head = new DataView(packet.buffer, packet.byteOffset, Head.Bytes);
    const partition = head.getInt32(Head.Sender);
    const type: Packet = head.getInt32(Head.Type);
    const peer = this.peer(partition);
    if (type === Packet.Hello) {
      this.greet();
      return;
    }
    // Another partition's first message may overtake the word to start.
    this.clock.start();
    this.begin();
    if (type === Packet.Start) return;
    const now = this.clock.now();
    const roundTrip = now - head.getFloat64(Head.Echo) - head.getFloat64(Head.Held);
    if (!Number.isNaN(roundTrip)) this.listener.onRoundTrip?.(roundTrip);
    const body = packet.subarray(Head.Bytes);
    peer.stamp = head.getFloat64(Head.SentAt);
    peer.stampCameAt = now;
    peer.acknowledged = head.getFloat64(Head.Received);
    peer.received += body.length / Size.Bytes;
    if (peer.received - peer.told > WINDOW / 4) this.send(partition, Packet.Messages);
    this.listener.onPacket(type, body);
    this.clock.wake();
  }

  private greet(): void {
    if (++this.greeted < this.peers.size) return;
    for (const partition of this.peers.keys()) this.send(partition, Packet.Start);
    this.clock.start();
    this.begin();
  }

  private peer(partition: number): Peer {
    return this.peers.get(partition) as Peer;
  }
}
