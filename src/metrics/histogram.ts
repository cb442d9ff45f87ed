// A bucket is the exponent and the first 7 mantissa bits of a double, so it is at most 0.8% wide.
const enum Bucket {
  Shift = 13,
  PerOctave = 128,
  OfOne = 1023 * 128,
}

export const HISTOGRAM_BUCKETS = 80 * Bucket.PerOctave;

/** Each batch counts its jobs in bands of 32 buckets, four to an octave. */
export const enum Band {
  Shift = 5,
}

const float = new Float64Array(1);
const words = new Int32Array(float.buffer);

/** The bucket of a time in ticks. */
export function bucketOf(ticks: number): number {
  float[0] = ticks + 1;
  return (words[1] >> Bucket.Shift) - Bucket.OfOne;
}

/** The least time in a bucket, in ticks. */
export function lowerEdge(bucket: number): number {
  words[0] = 0;
  words[1] = (bucket + Bucket.OfOne) << Bucket.Shift;
  return float[0] - 1;
}

/** The times below which these ascending shares of the jobs lie, in ticks. */
export function quantiles(counts: ArrayLike<number>, total: number, shares: number[]): number[] {
  let bucket = 0;
  let below = 0;
  return shares.map((share) => {
    const rank = Math.max(1, Math.ceil(share * total - 1e-9));
    while (below + counts[bucket] < rank) below += counts[bucket++];
    const low = lowerEdge(bucket);
    return low + ((lowerEdge(bucket + 1) - low) * (rank - below - 0.5)) / counts[bucket];
  });
}
