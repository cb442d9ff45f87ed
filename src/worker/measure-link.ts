import type { Link } from '../protocol/task.js';
import type { Mesh } from '../transport/mesh.js';

const ROUNDS = { least: 5, most: 100, seconds: 0.04 };
/** What a worker sends in a full round. A channel's first window holds it, so it takes no second trip. */
const FULL_BYTES = 24 * 1024;

/** The quickest of some rounds, in seconds. A worker can be a round ahead, so they are timed in pairs. */
async function timeRounds(mesh: Mesh, bytes: number): Promise<number> {
  const message = new Uint8Array(bytes);
  const ends = [performance.now() / 1000];
  for (let more = true; more; ) {
    // The first byte asks for another round. All see the same bytes, and so stop together.
    const late = ends[ends.length - 1] - ends[0] > ROUNDS.seconds || ends.length >= ROUNDS.most;
    message[0] = Number(ends.length < ROUNDS.least || !late);
    more = (await mesh.swap(() => message)).every((theirs) => (theirs ?? message)[0] === 1);
    ends.push(performance.now() / 1000);
  }
  ends.shift();
  return Math.min(...ends.slice(2).map((end, i) => (end - ends[i]) / 2));
}

/** Swaps messages with the other workers as a split run would, and tells what that costs. */
export async function measureLink(mesh: Mesh, workers: number): Promise<Link> {
  const roundTrip = await timeRounds(mesh, 1);
  const full = await timeRounds(mesh, Math.ceil(FULL_BYTES / (workers - 1)));
  return { roundTrip, secondsPerByte: Math.max(0, full - roundTrip) / FULL_BYTES };
}
