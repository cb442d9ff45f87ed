import type { RandomStream } from '../policy.js';

/** Draws an index with a chance in proportion to its weight. */
export class WeightedChoice {
  private readonly cumulative: Float64Array;

  constructor(weights: Float64Array) {
    this.cumulative = weights.slice();
    for (let i = 1; i < weights.length; i++) this.cumulative[i] += this.cumulative[i - 1];
  }

  draw(random: RandomStream): number {
    const { cumulative } = this;
    const point = random.uniform() * cumulative[cumulative.length - 1];
    let low = 0;
    for (let high = cumulative.length - 1; low < high; ) {
      const middle = (low + high) >> 1;
      if (cumulative[middle] < point) low = middle + 1;
      else high = middle;
    }
    return low;
  }
}
