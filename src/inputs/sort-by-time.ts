/** Sorts arrivals in place, with their sizes. Equal times keep their order. */
export function sortByTime(times: Float64Array, sizes: Float64Array | null): void {
  if (sizes) sortTogether(times, sizes);
  else if (times.some((time, at) => time < times[at - 1])) times.sort();
}

/** A stable merge sort of both arrays by time. Sorting an index with the built-in sort takes thrice the memory. */
function sortTogether(times: Float64Array, sizes: Float64Array): void {
  const spareTimes = new Float64Array(times.length >> 1);
  const spareSizes = new Float64Array(times.length >> 1);
  const sort = (from: number, to: number): void => {
    const half = (to - from) >> 1;
    if (half === 0) return;
    let right = from + half;
    sort(from, right);
    sort(right, to);
    if (times[right - 1] <= times[right]) return;
    for (let at = 0; at < half; at++) {
      spareTimes[at] = times[from + at];
      spareSizes[at] = sizes[from + at];
    }
    for (let left = 0, at = from; left < half; at++) {
      const fromRight = right < to && times[right] < spareTimes[left];
      times[at] = fromRight ? times[right] : spareTimes[left];
      sizes[at] = fromRight ? sizes[right++] : spareSizes[left++];
    }
  };
  sort(0, times.length);
}
