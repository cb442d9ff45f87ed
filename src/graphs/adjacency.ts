import { sharedArray } from '../system/shared-arrays.js';

/** The most edges that a stored graph may have. Each takes 8 bytes, and as much again while it is built. */
export const MAX_EDGES = 50_000_000;

export interface Adjacency {
  offsets: Uint32Array;
  targets: Int32Array;
}

/**
 * Neighbour lists in ascending order, without self-loops or repeats, so the order of the edges does not matter.
 * `eachEdge` is called twice, and must give the same edges both times.
 */
export function adjacency(servers: number, eachEdge: (visit: (a: number, b: number) => void) => void): Adjacency {
  const offsets = sharedArray(Uint32Array, servers + 1);
  eachEdge((a, b) => {
    offsets[a + 1]++;
    offsets[b + 1]++;
  });
  for (let server = 0; server < servers; server++) offsets[server + 1] += offsets[server];

  const targets = new Int32Array(offsets[servers]);
  const ends = offsets.slice(0, servers);
  eachEdge((a, b) => {
    targets[ends[a]++] = b;
    targets[ends[b]++] = a;
  });

  let kept = 0;
  for (let server = 0; server < servers; server++) {
    const row = targets.subarray(offsets[server], ends[server]).sort();
    offsets[server] = kept;
    let previous = -1;
    for (const target of row) {
      if (target !== previous && target !== server) targets[kept++] = target;
      previous = target;
    }
  }
  offsets[servers] = kept;
  const shared = sharedArray(Int32Array, kept);
  shared.set(targets.subarray(0, kept));
  return { offsets, targets: shared };
}
