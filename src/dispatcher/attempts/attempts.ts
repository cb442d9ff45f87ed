import type { Batch } from '../../kernel/batch.js';
import { Cause, Reference } from '../../kernel/messages.js';
import type { EjectionRule } from '../../policies/failover.js';
import type { Random } from '../../random/stream.js';
import type { PendingJob } from '../pending-job.js';
import type { Sender } from '../sender.js';
import type { Shared } from '../setup.js';
import { Timer } from '../timers.js';
import type { Attempt, AttemptRecords, TrackedJob } from './records.js';
import { RetryRules } from './retry-rules.js';

/** What attempts need of their dispatcher. */
export interface Placer {
  /** Gives the policy a job. False if there is no server to send it to. */
  offer(job: PendingJob, avoided: number[] | null): boolean;
  /** Tells the policy that an attempt has ended, which it was given at `since`. */
  tellEnd(server: number, since: number): void;
}

/**
 * Follows one dispatcher's jobs to their end: deadlines, retries and hedges. The policy sees each attempt as a job of
 * its own. It is told last in every handler, because it may place other jobs at once.
 */
export class Attempts {
  private readonly records: AttemptRecords;
  private readonly retries: RetryRules;
  // In ticks; 0 for none.
  private readonly deadline: number;
  private readonly hedge: number;

  constructor(
    private readonly index: number,
    private readonly shared: Shared,
    private readonly placer: Placer,
    private readonly sender: Sender,
    private readonly ejection: EjectionRule | null,
    random: Random,
  ) {
    const { deadline = 0, hedge = 0 } = shared.model.scenario;
    this.records = shared.records;
    this.retries = new RetryRules(shared, random);
    this.deadline = Math.round(deadline * shared.timeline.ticksPerSecond);
    this.hedge = Math.round(hedge * shared.timeline.ticksPerSecond);
  }

  onArrival(pending: PendingJob): void {
    const job = this.records.jobs.take();
    job.flags = pending.flags;
    job.arrivedAt = pending.arrivedAt;
    job.size = pending.size;
    job.settled = false;
    job.sent = job.retries = 0;
    job.avoided = null;
    this.retries.onNewJob();
    this.offer(job, pending);
  }

  /** The policy has chosen a server. A hedge whose job has succeeded meanwhile is not sent. */
  onAssign(pending: PendingJob, job: TrackedJob, server: number, reported: number): void {
    job.unplaced--;
    if (job.settled) {
      this.shared.timers.set(Timer.Unsent, this.index, 0, server);
      this.releaseIfOver(job);
      return;
    }
    const attempt = this.records.attempts.take();
    attempt.job = job;
    attempt.flags = pending.flags;
    attempt.server = server;
    attempt.arrivedAt = pending.arrivedAt;
    attempt.size = pending.size;
    this.send(attempt, reported);
  }

  /** The first `done` settles a job, and cancels its other attempts. A late one is ignored. */
  onDone(batch: Batch, i: number): void {
    const attempt = this.records.find(this.index, batch.reference(i));
    if (attempt === null) return;
    const { job } = attempt;
    this.records.close(attempt);
    this.shared.metrics.completed(attempt, batch, i);
    this.ejection?.onSuccess(attempt.server);
    const others = job.open;
    for (let other = others; other !== null; other = other.older) {
      this.records.close(other);
      this.sender.cancel(other);
    }
    job.settled = true;
    this.releaseIfOver(job);
    attempt.older = others;
    for (let ended: Attempt | null = attempt; ended !== null; ) ended = this.release(ended);
  }

  onFailed(batch: Batch, i: number): void {
    const attempt = this.records.find(this.index, batch.reference(i));
    if (attempt !== null) this.fail(attempt, batch.cause(i));
  }

  /** The server is not told, and goes on working. */
  onDeadline(serial: number): void {
    const attempt = this.records.find(this.index, serial);
    if (attempt !== null) this.fail(attempt, Cause.Deadline);
  }

  /** If the first attempt is still open, the policy places a second. */
  onHedgeTimer(serial: number): void {
    const first = this.records.find(this.index, serial);
    if (first !== null) this.offerAgain(first.job);
  }

  onBackoffTimer(job: number): void {
    this.offerAgain(this.records.jobs.byId[job]);
  }

  onReconnectTimer(id: number): void {
    const attempt = this.records.attempts.byId[id];
    const { job } = attempt;
    job.unplaced--;
    if (job.settled) {
      this.releaseIfOver(job);
      this.release(attempt);
    } else this.send(attempt, Reference.None);
  }

  private send(attempt: Attempt, reported: number): void {
    const { job, server } = attempt;
    const { timers, failover } = this.shared;
    attempt.serial = this.sender.nextSerial();
    this.records.open(attempt);
    this.sender.job(attempt, server, attempt.serial, reported);
    this.ejection?.onAttempt?.(server);
    if (this.deadline > 0) timers.set(Timer.Deadline, this.index, this.deadline, attempt.serial);
    if (job.sent++ === 0 && this.hedge > 0) timers.set(Timer.Hedge, this.index, this.hedge, attempt.serial);
    if (failover.avoids === 'none') return;
    if (job.avoided === null || failover.avoids === 'last') job.avoided = [server];
    else job.avoided.push(server);
  }

  /** Once a job has no open attempt it waits and is tried again, or else it is dropped. */
  private fail(attempt: Attempt, cause: Cause): void {
    const { job, server } = attempt;
    const { timers, failover, metrics } = this.shared;
    this.records.close(attempt);
    metrics.failed(job.flags, cause, server);
    this.ejection?.onFailure(server);
    const reconnects = failover.reconnectAfter !== null;
    if (job.open !== null || job.unplaced > 0) this.release(attempt);
    else if ((reconnects && cause !== Cause.Down) || !this.retries.grant(job)) {
      this.drop(job);
      this.release(attempt);
    } else if (reconnects) {
      // For the policy this is still the same attempt, so it goes on counting it against that server.
      job.unplaced++;
      timers.set(Timer.Reconnect, this.index, this.retries.wait(), attempt.id);
    } else {
      const wait = this.retries.wait();
      this.release(attempt);
      if (wait > 0) timers.set(Timer.Backoff, this.index, wait, job.id);
      else this.offerAgain(job);
    }
  }

  private offerAgain(job: TrackedJob): void {
    const pending = this.shared.pending.take();
    pending.arrivedAt = this.shared.outbox.now;
    pending.size = this.retries.size(job);
    pending.open(this.index, job.flags);
    this.offer(job, pending);
  }

  private offer(job: TrackedJob, pending: PendingJob): void {
    pending.tracked = job;
    job.unplaced++;
    if (this.placer.offer(pending, job.avoided)) return;
    job.unplaced--;
    if (job.open === null) this.drop(job);
  }

  private drop(job: TrackedJob): void {
    this.shared.metrics.dropped(job.flags, job.arrivedAt);
    job.settled = true;
    this.releaseIfOver(job);
  }

  private releaseIfOver(job: TrackedJob): void {
    if (job.unplaced === 0) this.records.jobs.release(job);
  }

  /** Forgets an attempt that is closed, and tells the policy. Returns the attempt that was listed after it. */
  private release(attempt: Attempt): Attempt | null {
    const { server, arrivedAt, older } = attempt;
    this.records.attempts.release(attempt);
    this.placer.tellEnd(server, arrivedAt);
    return older;
  }
}
