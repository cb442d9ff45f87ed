import { Sums } from '../metrics/sums.js';
import { Table } from './protocol.js';

/** The departures that a server's line holds. */
const INLINE = 6;

/** The exact sums that the module hands over. */
export class Tables {
  private readonly sums = Array.from({ length: Table.Servers + 1 }, () => new Sums(INLINE + 1));
  /** The ticks with k jobs or more that `timeAt` has been told of. */
  private reported: bigint[] = new Array(INLINE + 1).fill(0n);

  of(table: Table): Sums {
    return this.sums[table];
  }

  /** Gives a table, and starts it afresh. */
  take(table: Table): Sums {
    const sums = this.sums[table];
    this.sums[table] = new Sums(INLINE + 1);
    return sums;
  }

  /**
   * Adds to `timeAt` the time at the short lengths, which servers with lines do not count themselves. `longer` is
   * the time at all other lengths since the last call.
   */
  addShortLengths(timeAt: Sums, serverTicks: bigint, longer: Sums): void {
    const residuals = this.of(Table.Residuals);
    const ahead = this.take(Table.Ahead);
    const atLeast = [serverTicks];
    for (let k = 1; k <= INLINE; k++) atLeast.push(residuals.exact(k - 1) - residuals.exact(k) - ahead.exact(k));
    const gained = atLeast.map((ticks, k) => ticks - this.reported[k]);
    gained.push(longer.low.reduce((ticks, _, length) => ticks + longer.exact(length), 0n));
    for (let k = 0; k <= INLINE; k++) timeAt.addExact(k, gained[k] - gained[k + 1]);
    this.reported = atLeast;
  }
}
