import { Header, type JobMessage } from '../kernel/messages.js';
import { jointIndex, type Recorder } from '../metrics/recorder.js';
import { Counter } from '../metrics/tally.js';
import type { JobPool } from './job-pool.js';
import type { ServerTable } from './server-table.js';
import type { ServerSetup } from './servers.js';

/** Tells the recorder what happens at timed servers. It changes nothing in the model. */
export class ServerMetrics {
  private readonly recorder: Recorder;
  private readonly clock: { readonly now: number };
  private readonly hasTypes: boolean;

  constructor(
    { recorder, outbox, model }: ServerSetup,
    private readonly table: ServerTable,
    private readonly jobs: JobPool,
  ) {
    this.recorder = recorder;
    this.clock = outbox;
    this.hasTypes = model.scenario.secondarySpeed !== undefined;
  }

  /** Adds the time since the server's last change to the occupancy. Call it before the length changes. */
  settle(server: number): void {
    const { table, recorder } = this;
    const elapsed = this.clock.now - table.changedAt(server);
    table.setChangedAt(server, this.clock.now);
    recorder.timeAt.add(table.length(server), elapsed);
    if (this.hasTypes) recorder.jointTimeAt.add(jointIndex(table.length(server), table.secondary(server)), elapsed);
  }

  chargedProbe(header: number): void {
    if (header & Header.Measured) this.recorder.counters[Counter.Charged]++;
  }

  joined({ header, server, reported }: JobMessage): void {
    if (header & Header.Measured) this.recorder.join(this.table.length(server), reported);
  }

  completed(server: number, speedClass: number, job: number): void {
    const { jobs, recorder } = this;
    if ((jobs.header(job) & Header.Measured) === 0) return;
    recorder.arrivedAt = jobs.arrivedAt(job);
    recorder.reachedServerAt = jobs.reachedAt(job);
    recorder.finishedAt = this.clock.now;
    recorder.work = jobs.work(job);
    recorder.complete(jobs.header(job), server, speedClass);
  }
}
