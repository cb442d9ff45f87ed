import type { JobPool } from '../job-pool.js';
import type { ServerTable } from '../server-table.js';
import type { Discipline, DisciplineSetup } from './discipline.js';

/** Keeps the work that is left at each server. Under any other discipline it falls by one for each busy core. */
export class WorkLeft implements Discipline {
  private readonly cores: number;
  private readonly table: ServerTable;
  private readonly jobs: JobPool;
  private readonly clock: DisciplineSetup['clock'];
  private readonly firstServer: number;
  private readonly work: Float64Array;
  private readonly countedAt: Float64Array;

  constructor(
    { range, cores, table, jobs, clock }: DisciplineSetup,
    private readonly inner: Discipline,
  ) {
    this.cores = cores;
    this.table = table;
    this.jobs = jobs;
    this.clock = clock;
    this.firstServer = range.first;
    this.work = new Float64Array(range.count);
    this.countedAt = new Float64Array(range.count);
  }

  workLeft(server: number): number {
    const i = server - this.firstServer;
    const busy = Math.min(this.cores, this.table.length(server));
    return busy === 0 ? 0 : Math.max(0, this.work[i] - busy * (this.clock.now - this.countedAt[i]));
  }

  add(server: number, job: number): void {
    this.change(server, this.jobs.due(job));
    this.inner.add(server, job);
  }

  first(server: number): number {
    return this.inner.first(server);
  }

  due(server: number): number {
    return this.inner.due(server);
  }

  delayFirst(server: number, ticks: number): void {
    this.change(server, ticks);
    this.inner.delayFirst(server, ticks);
  }

  removeFirst(server: number): void {
    this.change(server, 0);
    this.inner.removeFirst(server);
  }

  remove(server: number, job: number): void {
    this.inner.remove(server, job);
    this.change(server, -Math.round(this.jobs.due(job)));
  }

  private change(server: number, by: number): void {
    const i = server - this.firstServer;
    this.work[i] = this.workLeft(server) + by;
    this.countedAt[i] = this.clock.now;
  }
}
