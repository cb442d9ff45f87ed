import type { DirectCalls } from '../kernel/direct-calls.js';
import { Header, Kind, Reference } from '../kernel/messages.js';
import type { Outbox } from '../kernel/outbox.js';
import type { TypedDispatcher } from '../policies/built-in.js';
import type { Job } from '../policies/policy.js';
import type { Random } from '../random/stream.js';
import type { Attempts } from './attempts/attempts.js';
import type { PendingJob } from './pending-job.js';
import type { PolicyGuard } from './policy-guard.js';
import type { SamplingRoster } from './roster/whole-roster.js';
import type { Sender } from './sender.js';
import type { Shared } from './setup.js';
import { Timer } from './timers.js';

/** A dispatcher as its policy sees it. It turns the policy's wishes into messages and timers. */
export class PolicyContext implements TypedDispatcher {
  readonly dispatchers: number;
  readonly servers: number;
  readonly choices: number;
  private readonly outbox: Outbox;
  private readonly calls: DirectCalls | null;
  /** In ticks; 0 for none. */
  private readonly timeout: number;

  constructor(
    readonly index: number,
    readonly random: Random,
    readonly roster: SamplingRoster,
    private readonly shared: Shared,
    private readonly guard: PolicyGuard,
    private readonly sender: Sender,
    private readonly attempts: Attempts | null,
  ) {
    const { model, timeline } = shared;
    const { dispatchers, servers, timeout = 0 } = model.scenario;
    this.dispatchers = dispatchers;
    this.servers = servers;
    this.choices = model.choices;
    this.outbox = shared.outbox;
    this.calls = shared.calls ?? null;
    this.timeout = Math.round(timeout * timeline.ticksPerSecond);
  }

  get now(): number {
    return this.outbox.now / this.shared.timeline.ticksPerSecond;
  }

  sample(count: number, first?: number): Int32Array {
    if (first === undefined) return this.roster.sample(count, -1);
    this.guard.checkServer(first);
    return this.roster.sample(count, first);
  }

  probe(handle: Job, server: number): void {
    const job = this.guard.check(handle, server);
    const serial = this.sender.nextSerial();
    job.asked++;
    if (job.inRound === 0) this.startRound(job, server, serial);
    const { calls } = this;
    // Nothing may overtake a message that is in the outbox.
    if (calls !== null && job.deciding === 1 && this.outbox.isEmpty()) calls.probe(job, server);
    else {
      job.awaited++;
      this.outbox.send(Kind.Probe | job.flags, server, serial, job.id);
    }
  }

  private startRound(job: PendingJob, server: number, serial: number): void {
    job.startRound(server, serial);
    if (job.rounds > 1) this.guard.checkRounds(job);
    if (this.timeout > 0) this.shared.timers.set(Timer.Timeout, this.index, this.timeout, job.id, serial);
  }

  poll(server: number): void {
    this.guard.checkPoll(server);
    this.sender.poll(server, Reference.None);
  }

  assign(handle: Job, server: number): void {
    const job = this.guard.check(handle, server);
    const reported = job.reportedBy(server);
    const { calls, sender } = this;
    if (job.tracked !== null) this.attempts?.onAssign(job, job.tracked, server, reported);
    else {
      const serial = sender.nextSerial();
      if (calls !== null && this.outbox.isEmpty()) calls.assign(job, server, reported);
      else sender.job(job, server, serial, reported);
    }
    this.shared.pending.release(job);
    this.guard.noteProgress();
  }

  assignSecondary(handle: Job, server: number): void {
    this.guard.check(handle, server).flags |= Header.Secondary;
    this.assign(handle, server);
  }

  setTimer(delay: number, tag = 0): void {
    const { timers, timeline } = this.shared;
    this.guard.checkTimer(delay, tag);
    timers.set(Timer.Policy, this.index, Math.round(delay * timeline.ticksPerSecond), tag);
  }
}
