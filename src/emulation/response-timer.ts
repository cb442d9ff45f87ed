import { Workload } from '../dispatcher/workload.js';
import type { Range } from '../kernel/layout.js';
import { Recorder } from '../metrics/recorder.js';
import { Counter } from '../metrics/tally.js';
import type { Model } from '../scenario/model.js';
import { messagesPerJob } from '../scenario/policy-traits.js';
import { Speeds } from '../scenario/speeds.js';
import type { Timeline } from '../scenario/timeline.js';
import { addDuration, timingOf } from './durations.js';
import { wallTimeline } from './length.js';
import { Monitor } from './monitor.js';

/** A thread that is behind catches up by about this many messages a turn, and reads its input in between. */
const MESSAGES_PER_TURN = 500;
const TRIPS_PER_MEDIAN = 1024;

/** A measured job that has finished. `arrivedAt` is on this clock, and the other times are lengths. */
interface Receipt {
  header: number;
  server: number;
  arrivedAt: number;
  atServer: number;
  work: number;
}

/**
 * Times jobs where they arrive, on that one clock: from the scheduled arrival until the news of their end is back.
 * A response time ends at the server, so the usual way back is taken off. Any delay beyond the usual stays in.
 */
export class ResponseTimer {
  readonly timeline: Timeline;
  readonly monitor: Monitor;
  readonly speeds: Speeds;
  private readonly recorder: Recorder;
  private readonly stride: number;
  private wayBack = 0;
  // Measured jobs so far.
  private arrived = 0;
  private ended = 0;

  constructor(
    private readonly model: Model,
    private readonly replication: number,
    private readonly dispatchers: Range,
    sent: () => ArrayLike<number>,
  ) {
    this.timeline = wallTimeline(model);
    this.recorder = new Recorder(model, this.timeline);
    this.monitor = new Monitor(model, this.timeline, this.recorder, sent);
    this.speeds = new Speeds(model.speeds, { first: 0, count: model.scenario.servers });
    const ticksPerMessage = this.timeline.ticksPerSecond / (model.arrivalRate * messagesPerJob(model));
    this.stride = Math.floor(MESSAGES_PER_TURN * ticksPerMessage);
  }

  isMeasured(time: number): boolean {
    return time >= this.timeline.start && time < this.timeline.end;
  }

  /** Up to when a turn at `now` may let jobs arrive. */
  reach(now: number, nextArrival: number): number {
    return Math.min(now, nextArrival + this.stride);
  }

  noteArrival(scheduled: number, now: number): void {
    this.monitor.noteLag(scheduled, now);
    if (!this.isMeasured(scheduled)) return;
    this.arrived++;
    addDuration(this.monitor.lateness, now - scheduled);
  }

  noteRoundTrip(ticks: number, now: number): void {
    if (now < this.timeline.start) return;
    const { roundTrips } = this.monitor;
    // Two clocks may run at slightly different rates.
    addDuration(roundTrips, Math.max(0, ticks));
    if (roundTrips.count < 64 || roundTrips.count % TRIPS_PER_MEDIAN === 64)
      this.wayBack = timingOf(roundTrips).p50 / 2;
  }

  noteReceipt({ header, server, arrivedAt, atServer, work }: Receipt, now: number): void {
    const { recorder } = this;
    const elsewhere = Math.max(0, now - arrivedAt - atServer);
    recorder.arrivedAt = arrivedAt;
    recorder.reachedServerAt = arrivedAt + Math.round(Math.max(elsewhere - this.wayBack, elsewhere / 2));
    recorder.finishedAt = recorder.reachedServerAt + atServer;
    recorder.work = work;
    recorder.complete(header, server, this.speeds.classOf(server));
    this.ended++;
  }

  noteFailure(cause: string): void {
    this.monitor.drop(cause);
    this.ended++;
  }

  /** Whether the measured interval is over, and all its jobs have finished or failed. */
  drained(): boolean {
    return this.monitor.nextCheckpoint() === Infinity && this.ended === this.arrived;
  }

  /** Call it last. If the thread never got to the end of the measured interval, the jobs that it missed have failed. */
  dropUnsent(): void {
    const { monitor, timeline, recorder } = this;
    if (monitor.nextCheckpoint() === Infinity) return;
    const workload = new Workload(this.model, this.replication, timeline.ticksPerSecond, this.dispatchers);
    let unsent = -this.arrived;
    for (; workload.time() < timeline.end; workload.advance()) unsent += +this.isMeasured(workload.time());
    recorder.counters[Counter.Arrived] += unsent;
    if (unsent > 0) monitor.drop('not sent, because the machine fell behind', unsent);
    monitor.advance(timeline.end, () => {});
  }
}
