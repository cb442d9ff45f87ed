import type { Sampler } from '../random/distribution.js';
import { KeyedRandom } from '../random/keyed.js';
import type { Random } from '../random/stream.js';
import type { Batch } from './batch.js';
import { canBeLost, Header, hashedBits } from './messages.js';

/** Actor i is in zone i mod `count`, and a message between zones takes `latency` ticks more. */
export interface Zones {
  count: number;
  latency: number;
}

/** Jitter, loss and zones. A message's fate is hashed from the message itself, so the layout cannot matter. */
export class Link {
  /** Probes and replies of measured jobs that vanished. */
  lost = 0;
  private readonly streams: KeyedRandom;

  /** `seeds` gives the link its key. */
  constructor(
    seeds: Random,
    private readonly jitter: Sampler | null,
    private readonly loss: number,
    private readonly zones: Zones | null = null,
  ) {
    this.streams = new KeyedRandom(seeds);
  }

  /** Delays the messages of a batch that was just sent, and removes those that vanish. */
  carry(batch: Batch): void {
    if (this.jitter !== null || this.loss > 0) this.disturb(batch);
    if (this.zones !== null) this.crossZones(batch, this.zones);
  }

  private crossZones(batch: Batch, { count, latency }: Zones): void {
    for (let i = 0; i < batch.count; i++)
      if (batch.server(i) % count !== batch.dispatcher(i) % count) batch.setTime(i, batch.time(i) + latency);
  }

  private disturb(batch: Batch): void {
    const { streams, jitter, loss } = this;
    let kept = 0;
    for (let i = 0; i < batch.count; i++) {
      const header = batch.header(i);
      const time = batch.time(i);
      // The time tells apart two messages between which the serial has wrapped around.
      const random = streams.of(batch.serial(i), hashedBits(header), batch.server(i) ^ time);
      if (loss > 0 && canBeLost(header) && random.uniform() < loss) {
        if (header & Header.Measured) this.lost++;
        continue;
      }
      if (jitter !== null) batch.setTime(i, time + Math.floor(jitter.draw(random) + 0.5));
      if (kept !== i) batch.copy(kept, batch, i);
      kept++;
    }
    batch.count = kept;
  }
}
