import { RunError } from '../errors.js';
import { Batch } from './batch.js';
import type { Placement } from './layout.js';
import type { Link } from './link.js';
import type { Mailbox } from './mailbox.js';

/** Carries one direction of a partition's messages: from an outbox, by way of the peers, to a mailbox. */
export class Router {
  /** By partition. */
  readonly outgoing: Batch[];
  readonly incoming: Batch[];
  /** Messages sent, and how many of them left the partition. */
  sent = 0;
  remote = 0;

  constructor(
    private readonly receivers: 'servers' | 'dispatchers',
    readonly outbox: Batch,
    readonly link: Link | null,
    readonly mailbox: Mailbox,
    private readonly placement: Placement,
    private readonly partition: number,
    partitions: number,
  ) {
    this.outgoing = Array.from({ length: partitions }, () => (partitions === 1 ? outbox : new Batch()));
    this.incoming = this.outgoing.map((batch, peer) => (peer === partition ? batch : new Batch()));
  }

  /** For a partition that is alone: moves what was sent to the mailbox. */
  deliver(): void {
    if (this.outbox.count === 0) return;
    this.mailbox.prepare(this.outbox);
    this.link?.carry(this.outbox);
    this.sent += this.outbox.count;
    this.mailbox.accept(this.incoming);
  }

  /** Sorts what was sent into `outgoing`, and returns when the first of it arrives. */
  dispatch(): number {
    const { outbox, outgoing, placement } = this;
    this.mailbox.prepare(outbox);
    this.link?.carry(outbox);
    const { count } = outbox;
    let earliest = count > 0 ? outbox.time(0) : Infinity;
    if (this.link !== null) for (let i = 1; i < count; i++) earliest = Math.min(earliest, outbox.time(i));
    if (placement.parts === 1) outgoing[placement.firstPartition].take(outbox);
    else {
      const toServers = this.receivers === 'servers';
      for (let i = 0; i < count; i++)
        outgoing[placement.partitionOf(toServers ? outbox.server(i) : outbox.dispatcher(i))].appendCopy(outbox, i);
      outbox.clear();
    }
    this.sent += count;
    this.remote += count - outgoing[this.partition].count;
    return earliest;
  }

  /** After a swap: moves what came to the mailbox. */
  collect(): void {
    this.mailbox.accept(this.incoming);
    for (const batch of this.outgoing) batch.clear();
  }

  /** A message that is late is never moved: that would be a silently wrong result. */
  assertNothingBefore(time: number): void {
    if (this.mailbox.nextTime() < time)
      throw new RunError(`A message for ${this.receivers} would arrive in the past. This is a fault in supermarket.`);
  }
}
