import { mix } from '../random/stream.js';
import type { Model } from '../scenario/model.js';
import { Groups } from './groups.js';
import { batchSamples, ReplicationSamples, type Samples } from './samples.js';
import { mergeTallies, type Tally } from './tally.js';

/** The replications of one scenario. They may come in any order, and only their sums are kept. */
export class Pool {
  private readonly groups: Groups;
  private readonly replications: ReplicationSamples | null;
  private merged: Tally | null = null;

  constructor(readonly model: Model) {
    const { replications } = model.scenario;
    this.groups = new Groups(model);
    this.replications = replications > 1 ? new ReplicationSamples(this.groups, replications) : null;
  }

  add(replication: number, tally: Tally): void {
    this.replications?.set(replication, batchSamples(tally, this.groups));
    const [a, b] = tally.fingerprint.map((half) => mix(half ^ mix(replication + 1)));
    const own: Tally = {
      ...tally,
      fingerprint: [a, b],
      mapped: tally.mapped.map((lengths) => (replication === 0 ? lengths : [])),
    };
    this.merged = this.merged ? mergeTallies([this.merged, own]) : own;
  }

  /** The sum of all replications. */
  get tally(): Tally {
    if (this.merged === null) throw new Error('The pool is empty.');
    return this.merged;
  }

  get fingerprint(): string {
    return this.tally.fingerprint.map((half) => (half >>> 0).toString(16).padStart(8, '0')).join('');
  }

  /** By batch, each summed over the replications. */
  get batches(): Samples {
    return batchSamples(this.tally, this.groups);
  }

  /** By replication, or by batch where there is only one. */
  get samples(): Samples {
    return this.replications?.samples ?? this.batches;
  }
}
