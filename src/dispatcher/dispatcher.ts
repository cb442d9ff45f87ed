import type { Batch } from '../kernel/batch.js';
import { Header, Kind, Reference } from '../kernel/messages.js';
import { Counter } from '../metrics/tally.js';
import type { Job, Policy } from '../policies/policy.js';
import type { PendingJob } from './pending-job.js';
import { PolicyContext } from './policy-context.js';
import { PolicyGuard } from './policy-guard.js';
import type { Shared } from './setup.js';
import { Timer } from './timers.js';

/** A policy sees a waiting job only as an opaque handle. */
const asJob = (job: PendingJob): Job => job as unknown as Job;

/** The dispatcher actor. It has one handler for each message and for each timer, and these call its policy. */
export class DispatcherActor {
  private readonly guard: PolicyGuard;
  private readonly context: PolicyContext;
  private readonly policy: Policy;

  constructor(
    private readonly index: number,
    private readonly shared: Shared,
  ) {
    const { definition, model, outbox } = shared;
    this.guard = new PolicyGuard(index, model.scenario.servers, outbox);
    this.context = new PolicyContext(index, shared, this.guard);
    this.policy = this.guard.adopt(definition.create(this.context), definition);
  }

  receive(batch: Batch, i: number): void {
    const kind = batch.kind(i);
    if (kind === Kind.Reply) {
      if (batch.reference(i) === Reference.None) this.onPollReply(batch, i);
      else this.onReply(batch, i);
    } else if (kind === Kind.Done) this.onDone(batch, i);
    else if (kind === Kind.Idle) this.onIdle(batch, i);
    else this.onReport(batch, i);
  }

  wake(timer: Timer, tag: number, serial: number): void {
    if (timer === Timer.Timeout) this.onTimeout(this.shared.pending.byId[tag], serial);
    else this.onPolicyTimer(tag);
  }

  onArrival(job: PendingJob): void {
    const flags = this.context.flagsNow();
    if (flags & Header.Measured) this.shared.recorder.arrive();
    job.open(this.index, flags);
    this.policy.onJob(asJob(job));
    this.decide(job);
  }

  /** A job waits for all its replies. One that comes after the timeout is ignored. */
  private onReply(batch: Batch, i: number): void {
    const job = this.shared.pending.byId[batch.reference(i)];
    if (job.holder !== this.index || !job.awaits(batch.serial(i))) return;
    job.addReply(batch.server(i), batch.length(i));
    if (batch.header(i) & Header.Secondary) job.addSecondary(batch.secondary(i));
    if (--job.awaited === 0) this.decide(job);
  }

  private onPollReply(batch: Batch, i: number): void {
    this.guard.countStep();
    this.onReport(batch, i);
  }

  private onDone(batch: Batch, i: number): void {
    this.policy.onDone?.(batch.server(i), this.seconds(batch.time(i) - batch.arrivedAt(i)));
  }

  private onIdle(batch: Batch, i: number): void {
    this.policy.onIdle?.(batch.server(i));
  }

  private onReport(batch: Batch, i: number): void {
    const recentTime = this.shared.definition.notices?.recentTime ? this.seconds(batch.amount(i)) : 0;
    this.policy.onReport?.(batch.server(i), batch.length(i), recentTime);
  }

  /** The policy decides on the replies that have come. With none, the job goes to its first candidate. */
  private onTimeout(job: PendingJob, serial: number): void {
    if (job.holder !== this.index || !job.awaits(serial)) return;
    if (job.flags & Header.Measured) {
      const { counters } = this.shared.recorder;
      counters[Counter.Timeouts]++;
      if (job.count === 0) counters[Counter.Unanswered]++;
    }
    job.awaited = 0;
    if (job.count === 0) this.context.assign(asJob(job), job.firstCandidate);
    else this.decide(job);
  }

  private onPolicyTimer(tag: number): void {
    if (!this.policy.onTimer) throw new Error('it set a timer but has no onTimer');
    this.guard.countStep();
    this.policy.onTimer(tag);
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

  private seconds(ticks: number): number {
    return ticks / this.shared.timeline.ticksPerSecond;
  }
}
