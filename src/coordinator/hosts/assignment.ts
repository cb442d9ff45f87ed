import type { Model } from '../../scenario/model.js';
import type { Broker } from '../../transport/nats.js';
import type { Heartbeat } from '../heartbeat.js';
import type { Pause } from '../run-partition.js';

/** A replication that runs on one worker's own threads. */
export const WHOLE_TASK = 'task';
/** One thread's partitions of a replication that spans workers. */
export const SPLIT_TASK = 'partitions';

/** What a worker's thread is given. */
export interface Assignment {
  model: Model;
  /** As the coordinator sent it, and not yet checked. */
  data: unknown;
  /** This thread is number `seat` of the `seats` that run side by side. */
  seat: number;
  seats: number;
  /** Subjects below this one belong to these threads alone. */
  subject: string;
  /** This thread's own connection. */
  broker: Broker;
  /** Reports progress, and waits while that is beyond what the coordinator has granted. */
  pause: Pause;
  /** A custom policy that is loaded with this is stopped if it stalls. */
  heartbeat: Heartbeat;
}

/**
 * Further kinds of assignment, by name. Each is a module whose default export takes an `Assignment` and gives plain
 * data. It gets a fresh thread, which lives until the coordinator drops the assignment or falls silent.
 */
export type Kinds = Record<string, URL>;

/** The share of its run that a thread may reach, in memory that the worker's main thread writes. */
export class Lease {
  private readonly value: Float64Array;

  constructor(readonly buffer = new SharedArrayBuffer(8)) {
    this.value = new Float64Array(buffer);
  }

  extend(share: number): void {
    this.value[0] = Math.max(this.value[0], share);
  }

  covers(share: number): boolean {
    return share <= this.value[0];
  }
}
