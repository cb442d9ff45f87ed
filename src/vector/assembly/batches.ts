import { allocate } from './memory';
import { batches, end, start } from './settings';

const batchesPerTick = f64(batches) / (end - start);

/** The batch of a measured job, as in `metrics/recorder.ts`. */
export function batchOf(arrival: f64): u32 {
  return min(batches - 1, u32((arrival - start) * batchesPerTick));
}

// A search finds the edges just where `batchOf` rounds them to.
const edges = allocate(8 * (batches + 1));
for (let batch: u32 = 0; batch <= batches; batch++) {
  let low = u64(start);
  for (let high = u64(end); low < high; ) {
    const middle = low + (high - low) / 2;
    if (batchOf(f64(middle)) >= batch) high = middle;
    else low = middle + 1;
  }
  store<f64>(edges + 8 * batch, f64(low));
}

/** The first instant of a batch. The one after the last starts where measuring ends. */
export function batchStart(batch: u32): f64 {
  return load<f64>(edges + 8 * batch);
}
