import { Header, Kind } from '../kernel/messages.js';
import type { Outbox } from '../kernel/outbox.js';
import { isMeasured, type Timeline } from '../scenario/timeline.js';

/** Writes and numbers one dispatcher's messages. */
export class Sender {
  /** `serial` starts at random, because ties are broken by hashing it. */
  constructor(
    private readonly index: number,
    private readonly outbox: Outbox,
    private readonly timeline: Timeline,
    private serial: number,
  ) {}

  nextSerial(): number {
    this.serial = (this.serial + 1) | 0;
    return this.serial;
  }

  /** The header of a job that arrives now, without a kind. */
  flagsNow(): number {
    return (this.index << Header.DispatcherShift) | (isMeasured(this.timeline, this.outbox.now) ? Header.Measured : 0);
  }

  /** A probe for which no job waits. */
  poll(server: number, reference: number): void {
    this.outbox.send(Kind.Probe | this.flagsNow(), server, this.nextSerial(), reference);
  }

  job(job: { flags: number; arrivedAt: number; size: number }, server: number, serial: number, reported: number): void {
    const { outbox } = this;
    const message = outbox.send(Kind.Job | job.flags, server, serial, reported);
    outbox.batch.setArrivedAt(message, job.arrivedAt);
    outbox.batch.setAmount(message, job.size);
  }

  cancel(attempt: { flags: number; server: number; serial: number }): void {
    this.outbox.send(Kind.Cancel | attempt.flags, attempt.server, this.nextSerial(), attempt.serial);
  }
}
