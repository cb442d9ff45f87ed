import { Job } from '../job-pool.js';
import { List } from '../server-table.js';
import { Fifo } from './fifo.js';

/** Type I jobs preempt type II jobs, which later resume. Within a type it is first in, first out. */
export class Priority extends Fifo {
  override add(server: number, job: number): void {
    const { jobs, table } = this;
    if (table.length(server) < this.cores) this.start(server, job);
    else if (jobs.isSecondary(job)) this.enqueue(server, List.WaitingSecondary, job);
    else if (jobs.isSecondary(this.first(server))) {
      this.enqueue(server, List.WaitingSecondary, this.stopFirst(server), true);
      this.start(server, job);
    } else this.enqueue(server, List.Waiting, job);
  }

  protected override takeNext(server: number): number {
    const primaryWaits = this.table.list(server, List.Waiting) !== Job.None;
    return this.dequeue(server, primaryWaits ? List.Waiting : List.WaitingSecondary);
  }
}
