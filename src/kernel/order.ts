import { mix } from '../random/stream.js';
import { Batch } from './batch.js';
import { Header } from './messages.js';

/**
 * The order of messages that arrive at one instant. It depends on the messages alone, never on the layout,
 * and favours no sender:
 *
 * 1. dispatchers, by a hash of (seed, time, dispatcher);
 * 2. for one dispatcher, notices first, by a hash of (seed, time, server), then as that server sent them;
 * 3. then probes, jobs and replies, in the order in which the dispatcher sent the probes and jobs.
 */
export class TieOrder {
  private readonly scratch = new Batch();

  constructor(private readonly salt: number) {}

  /** Completes the order of a batch that is sorted by time. */
  apply(batch: Batch): void {
    const { count } = batch;
    for (let i = batch.cursor + 1; i < count; i++) {
      const header = batch.header(i);
      const before = batch.header(i - 1);
      // One job's probes tie all the time and are in order already. Telling so without a branch is much quicker.
      const doubt =
        ((header ^ before) >> Header.DispatcherShift) |
        ((header | before) & Header.Notice) |
        ((batch.serial(i) - batch.serial(i - 1)) >> 31);
      if ((doubt & (0 - +(batch.time(i) === batch.time(i - 1)))) !== 0) i = this.sortInstant(batch, i);
    }
  }

  /** The same for a batch straight from an outbox, which has noted where to look. */
  applyToNoted(batch: Batch): void {
    let last = 0;
    for (const i of batch.ties) if (i > last) last = this.sortInstant(batch, i);
  }

  /** Sorts the messages that tie with message `i`, and returns the index of the last. */
  private sortInstant(batch: Batch, i: number): number {
    const time = batch.time(i);
    let first = i;
    let last = i;
    while (first > batch.cursor && batch.time(first - 1) === time) first--;
    while (last + 1 < batch.count && batch.time(last + 1) === time) last++;
    const { scratch } = this;
    const order: number[] = [];
    scratch.clear();
    for (let j = first; j <= last; j++) {
      order.push(j - first);
      scratch.appendCopy(batch, j);
    }
    const key = mix(mix(this.salt ^ time) + ((time / 4294967296) | 0));
    order.sort((a, b) => compare(scratch, key, a, b));
    for (let j = first; j <= last; j++) batch.copy(j, scratch, order[j - first]);
    return last;
  }
}

// `mix` is a bijection, so two actors never share a rank.
function compare(batch: Batch, key: number, a: number, b: number): number {
  const isNotice = batch.header(a) & Header.Notice;
  return (
    mix(key ^ batch.dispatcher(a)) - mix(key ^ batch.dispatcher(b)) ||
    (batch.header(b) & Header.Notice) - isNotice ||
    (isNotice && mix(~key ^ batch.server(a)) - mix(~key ^ batch.server(b))) ||
    (batch.serial(a) - batch.serial(b)) | 0
  );
}
