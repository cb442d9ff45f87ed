import { grouped, whole } from '../scenario/values.js';
import type { BuiltInPolicy } from './built-in.js';
import { byConnections, COUNTS_CONNECTIONS } from './common/connections.js';
import { WeightedChoice } from './common/weighted-choice.js';
import type { PolicyDefinition } from './policy.js';

const RING = 2 ** 32;
const POINTS_PER_WEIGHT = 16;
/** Of all servers together, which bounds the ring. */
const MOST_WEIGHT = 1_000_000;
const KEYS_PER_SERVER = 4096;
/** A point is its place times this, plus its server, so that sorting numbers sorts points. */
const SERVER_SPAN = 2 ** 21;

/** HAProxy 2.6's `balance random(d)`: each draw is a place on a hash ring, and a tie goes to the later draw. */
function balanceRandom(servers: number, weight: number): PolicyDefinition {
  let shared: WeightedChoice | undefined;
  return byConnections('haproxy', ({ choices, random }, served) => {
    shared ??= new WeightedChoice(ringShares(servers, weight));
    const ring = shared;
    return () => {
      let best = ring.draw(random);
      for (let draw = 1; draw < choices; draw++) {
        const server = ring.draw(random);
        if (served[server] <= served[best]) best = server;
      }
      return best;
    };
  });
}

/** The share of the ring that is nearest to each server's points. The servers have the ids 1, 2, 3, … */
export function ringShares(servers: number, weight: number): Float64Array {
  const each = POINTS_PER_WEIGHT * weight;
  const points = new Float64Array(servers * each).map((_, i) => {
    const server = Math.floor(i / each);
    return placeOf((server + 1) * KEYS_PER_SERVER + (i % each)) * SERVER_SPAN + server;
  });
  points.sort();
  const shares = new Float64Array(servers);
  let previous = points[points.length - 1];
  for (const point of points) {
    const gap = (Math.floor(point / SERVER_SPAN) - Math.floor(previous / SERVER_SPAN)) >>> 0;
    shares[previous % SERVER_SPAN] += gap / 2 / RING;
    shares[point % SERVER_SPAN] += gap / 2 / RING;
    previous = point;
  }
  return shares;
}

/** Bob Jenkins' public-domain integer hash, times the prime by which HAProxy spreads it. */
function placeOf(key: number): number {
  let x = key + 0x7ed55d16 + (key << 12);
  x ^= 0xc761c23c ^ (x >>> 19);
  x += 0x165667b1 + (x << 5);
  x = (x + 0xd3a2646c) ^ (x << 9);
  x += 0xfd7046c5 + (x << 3);
  x ^= 0xb55a4f09 ^ (x >>> 16);
  return Math.imul(x, 3221225473) >>> 0;
}

export const haproxy: BuiltInPolicy = {
  ...COUNTS_CONNECTIONS,
  name: 'haproxy',
  help: "HAProxy's balance random(d), where every server has the weight W",
  rule: ({ scenario, policy }) => balanceRandom(scenario.servers, policy.argument),
  argument: { symbol: 'W', parser: whole(1, 256), default: 1 },
  choices: 2,
  distinct: false,
  check: ({ policy, servers }, weight) =>
    weight * servers > MOST_WEIGHT &&
    `--policy ${policy}: its weight times --servers may be ${grouped(MOST_WEIGHT)} at most.`,
  sharedBytesPerServer: ({ policy }) => 32 + 256 * policy.argument,
};
