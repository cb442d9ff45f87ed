import { type Batch, Header, Kind, Reference } from '../kernel/batch.js';
import type { Calendar } from '../kernel/calendar.js';
import type { DirectLine } from '../kernel/direct-line.js';
import type { Outbox } from '../kernel/outbox.js';
import type { Recorder } from '../metrics/recorder.js';
import { Counter } from '../metrics/tally.js';
import type { Random } from '../random/stream.js';
import { Guard } from './guard.js';
import type { PendingJob, PendingJobs } from './pending-job.js';
import type { Dispatcher, Job, Policy, PolicyDefinition } from './policy.js';
import type { Sampling } from './sampling.js';

/** What the dispatchers of a partition have in common. Times are in ticks. */
export interface Surroundings {
  definition: PolicyDefinition;
  dispatchers: number;
  servers: number;
  choices: number;
  ticksPerSecond: number;
  start: number;
  end: number;
  /** 0 for none. */
  timeout: number;
  outbox: Outbox;
  line: DirectLine | null;
  timers: Calendar;
  sampling: Sampling;
  pending: PendingJobs;
  recorder: Recorder;
}

/** A policy sees a waiting job only as an opaque handle. */
const asJob = (job: PendingJob): Job => job as unknown as Job;

/** A dispatcher actor: it turns messages into calls of its policy, and the policy's wishes into messages. */
export class DispatcherActor implements Dispatcher {
  readonly dispatchers: number;
  readonly servers: number;
  readonly choices: number;
  private readonly outbox: Outbox;
  private readonly line: DirectLine | null;
  private readonly guard: Guard;
  private readonly policy: Policy;
  private serial: number;

  constructor(
    readonly index: number,
    readonly random: Random,
    private readonly around: Surroundings,
  ) {
    this.dispatchers = around.dispatchers;
    this.servers = around.servers;
    this.choices = around.choices;
    this.outbox = around.outbox;
    this.line = around.line;
    this.serial = random.bits();
    this.guard = new Guard(index, around.servers, around.outbox);
    this.policy = this.guard.adopt(around.definition.create(this), around.definition);
  }

  get now(): number {
    return this.outbox.now / this.around.ticksPerSecond;
  }

  sample(count: number, first?: number): Int32Array {
    if (first === undefined) return this.around.sampling.draw(this.random, count, -1);
    this.guard.checkServer(first);
    return this.around.sampling.draw(this.random, count, first);
  }

  probe(handle: Job, server: number): void {
    const job = this.guard.check(handle, server);
    const serial = this.nextSerial();
    job.asked++;
    if (job.inRound === 0) this.startRound(job, server, serial);
    const { line } = this;
    // Nothing may overtake a message that is in the outbox.
    if (line !== null && job.deciding === 1 && this.outbox.isEmpty()) line.probe(job, server);
    else {
      job.awaited++;
      this.outbox.send(Kind.Probe | job.flags, server, serial, job.id);
    }
  }

  private startRound(job: PendingJob, server: number, serial: number): void {
    job.startRound(server, serial);
    if (job.rounds > 1) this.guard.checkRounds(job);
    if (this.around.timeout > 0) this.setTimeout(job);
  }

  private setTimeout(job: PendingJob): void {
    this.around.timers.add(this.outbox.now + this.around.timeout, timeoutActor(this.index), job.id, job.roundSerial);
  }

  poll(server: number): void {
    this.guard.checkServer(server);
    if (!this.policy?.onReport) throw new Error('it polled from create, or has no onReport');
    this.outbox.send(Kind.Probe | this.flagsNow(), server, this.nextSerial(), Reference.None);
  }

  assign(handle: Job, server: number): void {
    const job = this.guard.check(handle, server);
    const serial = this.nextSerial();
    const reported = job.reportedBy(server);
    const { line, outbox } = this;
    if (line !== null && outbox.isEmpty()) line.assign(job, server, reported);
    else {
      const message = outbox.send(Kind.Job | job.flags, server, serial, reported);
      outbox.batch.setArrivedAt(message, job.arrivedAt);
      outbox.batch.setAmount(message, job.size);
    }
    this.around.pending.release(job);
    this.guard.noteProgress();
  }

  /** Sends a job as type II. */
  assignSecondary(handle: Job, server: number): void {
    this.guard.check(handle, server).flags |= Header.Secondary;
    this.assign(handle, server);
  }

  setTimer(delay: number, tag = 0): void {
    this.guard.checkTimer(delay, tag);
    this.around.timers.add(this.outbox.now + Math.round(delay * this.around.ticksPerSecond), this.index, tag, 0);
  }

  /** Takes in a job that arrives now. */
  admit(job: PendingJob): void {
    const flags = this.flagsNow();
    if (flags & Header.Measured) this.around.recorder.arrive();
    job.open(this.index, flags);
    job.deciding = 1;
    this.policy.onJob(asJob(job));
    this.decide(job);
  }

  /** Hands the policy each round of replies that is complete, until the job has left or must wait. */
  private decide(job: PendingJob): void {
    while (job.inRound === 1 && job.awaited === 0) {
      const { policy } = this;
      if (!policy.onReplies) throw new Error('it probed but has no onReplies');
      job.inRound = 0;
      job.deciding = 1;
      policy.onReplies(asJob(job), job);
    }
    job.deciding = 0;
    if (job.inRound === 0 && job.holder === this.index) this.guard.checkHolding();
  }

  receive(batch: Batch, i: number): void {
    const id = batch.reference(i);
    if (id === Reference.None) this.hear(batch, i);
    else this.hearReply(this.around.pending.byId[id], batch, i);
  }

  private hearReply(job: PendingJob, batch: Batch, i: number): void {
    if (job.holder !== this.index || !job.awaits(batch.serial(i))) return;
    job.addReply(batch.server(i), batch.length(i));
    if (batch.header(i) & Header.Secondary) job.addSecondary(batch.secondary(i));
    if (--job.awaited === 0) this.decide(job);
  }

  /** Handles a message that belongs to no waiting job. */
  private hear(batch: Batch, i: number): void {
    const { policy, around } = this;
    const kind = batch.kind(i);
    if (kind === Kind.Idle) policy.onIdle?.(batch.server(i));
    else if (kind === Kind.Done)
      policy.onDone?.(batch.server(i), (batch.time(i) - batch.arrivedAt(i)) / around.ticksPerSecond);
    else {
      if (kind === Kind.Reply) this.guard.countStep();
      const recentTime = around.definition.notices?.recentTime ? batch.amount(i) : 0;
      policy.onReport?.(batch.server(i), batch.length(i), recentTime / around.ticksPerSecond);
    }
  }

  timeOut(id: number, serial: number): void {
    const job = this.around.pending.byId[id];
    if (job.holder !== this.index || !job.awaits(serial)) return;
    if (job.flags & Header.Measured) {
      const { counters } = this.around.recorder;
      counters[Counter.Timeouts]++;
      if (job.count === 0) counters[Counter.Unanswered]++;
    }
    job.awaited = 0;
    if (job.count === 0) this.assign(asJob(job), job.firstCandidate);
    else this.decide(job);
  }

  ring(tag: number): void {
    if (!this.policy.onTimer) throw new Error('it set a timer but has no onTimer');
    this.guard.countStep();
    this.policy.onTimer(tag);
  }

  private flagsNow(): number {
    const { now } = this.outbox;
    const measured = now >= this.around.start && now < this.around.end;
    return (this.index << Header.DispatcherShift) | (measured ? Header.Measured : 0);
  }

  private nextSerial(): number {
    this.serial = (this.serial + 1) | 0;
    return this.serial;
  }
}

/** Timeouts share a calendar with the policies' timers, under negative actors. This mapping is its own inverse. */
export function timeoutActor(index: number): number {
  return ~index;
}
