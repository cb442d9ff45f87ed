import type { Batch } from '../kernel/batch.js';
import { Calendar } from '../kernel/calendar.js';
import { Header, JobMessage, Kind } from '../kernel/messages.js';
import type { Outbox } from '../kernel/outbox.js';
import { Sampler } from '../random/distribution.js';
import { KeyedRandom } from '../random/keyed.js';
import { Purpose, Random } from '../random/stream.js';
import type { Discipline } from './disciplines/discipline.js';
import { Fifo } from './disciplines/fifo.js';
import { Priority } from './disciplines/priority.js';
import { Job, JobPool } from './job-pool.js';
import { Notifier } from './notifier.js';
import { RecentTimes } from './recent-times.js';
import { ServerMetrics } from './server-metrics.js';
import { ServerTable } from './server-table.js';
import { Draw, type ServerSetup, type Servers } from './servers.js';
import { Speeds } from './speeds.js';

const enum Timer {
  Departure,
  Reports,
}

/** The server actor, for all servers of a partition. It has one handler for each message and for each timer. */
export class TimedServers implements Servers {
  readonly timers = new Calendar();
  readonly outbox: Outbox;
  readonly overdue = 0;
  readonly hasTypes: boolean;
  private readonly jobs = new JobPool();
  private readonly table: ServerTable;
  private readonly discipline: Discipline;
  private readonly speeds: Speeds;
  private readonly notifier: Notifier;
  private readonly metrics: ServerMetrics;
  private readonly recent: RecentTimes | null;
  private readonly cores: number;
  private readonly probeCost: number;
  private readonly tellsIdle: boolean;
  private readonly tellsDone: boolean;
  private readonly reportEvery: number;

  constructor(private readonly setup: ServerSetup) {
    const { model, replication, timeline, range, notices, outbox } = setup;
    const { seed, cores, probeCost, secondarySpeed } = model.scenario;
    const { jobs } = this;
    const table = new ServerTable(range);
    const streams = new KeyedRandom(new Random(seed, replication, Purpose.Server));
    this.outbox = outbox;
    this.table = table;
    this.hasTypes = secondarySpeed !== undefined;
    this.discipline = new (this.hasTypes ? Priority : Fifo)({ cores, table, jobs, clock: outbox });
    this.speeds = new Speeds(model.speeds, range, secondarySpeed);
    this.notifier = new Notifier(setup, table, jobs, streams);
    this.metrics = new ServerMetrics(setup, table, jobs);
    this.recent = notices.recentTime ? new RecentTimes(range, cores) : null;
    this.cores = cores;
    this.probeCost = Math.round(probeCost * timeline.ticksPerSecond);
    this.tellsIdle = notices.idle === true;
    this.tellsDone = notices.done === true;
    this.reportEvery = Math.ceil((notices.reportEvery ?? 0) * timeline.ticksPerSecond - 0.001);
    outbox.now = 0;
    if (this.reportEvery > 0) this.timers.add(0, 0, Timer.Reports, 0);
    this.addInitialJobs(streams);
  }

  receive(batch: Batch, i: number): void {
    this.outbox.now = batch.time(i);
    if (batch.kind(i) === Kind.Probe) this.reply(batch, i, this.onProbe(batch.server(i), batch.header(i)));
    else this.onJob(batch.job(i));
  }

  wake(): void {
    const { timers } = this;
    timers.pop();
    this.outbox.now = timers.time;
    if (timers.tag === Timer.Departure) this.onDepartureTimer(timers.actor);
    else this.onReportTimer();
  }

  /** An idle core answers for nothing. With all cores busy, the job that is nearest its end pays. */
  onProbe(server: number, header: number): number {
    const length = this.table.length(server);
    if (this.probeCost > 0 && length >= this.cores) {
      this.discipline.delayFirst(server, this.probeCost);
      this.metrics.chargedProbe(header);
    }
    return length;
  }

  onJob(message: JobMessage): void {
    const { server, header } = message;
    const job = this.jobs.create(header, this.table.length(server));
    this.jobs.setTimes(job, message.arrivedAt, this.outbox.now, this.speeds.workOf(message));
    this.metrics.joined(message);
    this.discipline.add(server, job);
    this.count(server, job, 1);
    this.setDepartureTimer(server);
  }

  /** A timer is never withdrawn. One that was replaced is ignored, and one that is early sets itself again. */
  private onDepartureTimer(server: number): void {
    if (this.table.wakeAt(server) !== this.outbox.now) return;
    this.table.setWakeAt(server, Infinity);
    this.finishDue(server);
    this.setDepartureTimer(server);
  }

  private onReportTimer(): void {
    const { now } = this.outbox;
    const { start, end } = this.setup.timeline;
    const measured = now >= start && now < end ? Header.Measured : 0;
    this.forEachServer((server) => {
      // A departure at this instant comes first, whichever timer was set first.
      this.finishDue(server);
      this.notifier.report(server, measured, this.recent?.at(server, this.table.length(server)) ?? 0);
    });
    this.timers.add(now + this.reportEvery, 0, Timer.Reports, 0);
  }

  private finishDue(server: number): void {
    const { discipline, jobs, table } = this;
    while (discipline.first(server) !== Job.None && discipline.due(server) <= this.outbox.now) {
      const job = discipline.first(server);
      discipline.removeFirst(server);
      this.count(server, job, -1);
      this.metrics.completed(server, this.speeds.classOf(server), job);
      this.recent?.add(server, jobs.found(job), this.outbox.now - jobs.reachedAt(job));
      if (this.tellsDone) this.notifier.done(server, job);
      if (this.tellsIdle && table.length(server) < this.cores)
        this.notifier.idle(server, jobs.header(job) & Header.Measured);
      jobs.release(job);
    }
  }

  private reply(probes: Batch, i: number, length: number): void {
    const { outbox } = this;
    const reply = outbox.reply(probes, i, this.hasTypes ? Header.Secondary : 0, length);
    if (this.hasTypes) outbox.batch.setSecondary(reply, this.secondary(probes.server(i)));
    if (this.recent !== null) outbox.batch.setAmount(reply, this.recent.at(probes.server(i), length));
  }

  /** Makes sure that a timer fires no later than the server's next departure. */
  private setDepartureTimer(server: number): void {
    const { discipline, table } = this;
    if (discipline.first(server) === Job.None) return;
    const due = discipline.due(server);
    if (due >= table.wakeAt(server)) return;
    table.setWakeAt(server, due);
    this.timers.add(due, server, Timer.Departure, 0);
  }

  /** Counts a job into the server's length, or out of it. */
  private count(server: number, job: number, change: 1 | -1): void {
    this.metrics.settle(server);
    this.table.addLength(server, change);
    if (this.hasTypes && this.jobs.isSecondary(job)) this.table.addSecondary(server, change);
  }

  private addInitialJobs(streams: KeyedRandom): void {
    const { model, timeline } = this.setup;
    const { primary, secondary } = model.initial;
    const sizes = new Sampler(model.service, timeline.ticksPerSecond * model.sizeFactor);
    const job = new JobMessage();
    job.arrivedAt = 0;
    this.forEachServer((server) => {
      for (let k = 0; k < primary + secondary; k++) {
        job.server = server;
        job.header = k < primary ? 0 : Header.Secondary;
        job.size = Math.round(sizes.draw(streams.of(server, k, Draw.InitialSize)));
        this.onJob(job);
      }
    });
  }

  private forEachServer(visit: (server: number) => void): void {
    const { first, count } = this.setup.range;
    for (let server = first; server < first + count; server++) visit(server);
  }

  secondary(server: number): number {
    return this.table.secondary(server);
  }

  prefetch(batch: Batch, from: number, to: number): number {
    return this.table.prefetch(batch, from, to);
  }

  settle(time: number): void {
    this.outbox.now = time;
    this.forEachServer((server) => this.metrics.settle(server));
  }

  census(count: (length: number, secondary: number) => void): void {
    this.forEachServer((server) => count(this.table.length(server), this.table.secondary(server)));
  }

  unfinished(): number {
    return this.jobs.countWith(Header.Measured);
  }
}
