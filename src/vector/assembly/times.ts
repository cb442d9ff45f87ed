// The last six departures of a server, newest first, are three pairs of doubles.

export const INLINE: u32 = 6;

/** @inline */
export function pair(first: f64, second: f64): v128 {
  return f64x2.replace_lane(f64x2.splat(first), 1, second);
}

/** @inline */
export function timeLeft(departures: v128, now: v128): v128 {
  return f64x2.pmax(f64x2.sub(departures, now), f64x2(0, 0));
}

/** @inline */
export function countAfter(newest: v128, middle: v128, oldest: v128, now: v128): u32 {
  const masks = i32x4.add(i32x4.add(f64x2.gt(newest, now), f64x2.gt(middle, now)), f64x2.gt(oldest, now));
  return 0 - i32x4.extract_lane(masks, 0) - i32x4.extract_lane(masks, 2);
}
