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
    return firstAtLeast(cumulative, random.uniform() * cumulative[cumulative.length - 1]);
  }
}

/** The index of the first of these ascending numbers that reaches `value`, or their count. */
export function firstAtLeast(numbers: Float64Array, value: number): number {
  let low = 0;
  for (let high = numbers.length; low < high; ) {
    const middle = (low + high) >> 1;
    if (numbers[middle] < value) low = middle + 1;
    else high = middle;
  }
  return low;
}
