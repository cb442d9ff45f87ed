/** One of these is `factor` × 10 to the `shift` seconds. */
export interface TimeUnit {
  shift: number;
  factor: number;
}

const UNITS: [string, TimeUnit][] = [
  ['s|secs?|seconds?', { shift: 0, factor: 1 }],
  ['ms|msecs?|millis|milliseconds?', { shift: -3, factor: 1 }],
  ['[uµμ]s|[uµμ]secs?|micros|microseconds?', { shift: -6, factor: 1 }],
  ['ns|nsecs?|nanos?|nanoseconds?', { shift: -9, factor: 1 }],
  ['mins?|minutes?', { shift: 0, factor: 60 }],
  ['h|hrs?|hours?', { shift: 0, factor: 3600 }],
  ['days?', { shift: 0, factor: 86_400 }],
];
const ANY_UNIT = UNITS.map(([names]) => names).join('|');

const TIME =
  '(arrival|arrived|start|submit|submission|unix|epoch)(time|timestamp|at)?|eventtime|time|timestamp|datetime|date|ts|t';
const SIZE = '(job)?size|service(time|demand)?|duration|work|runtime|(processing|execution|exec)time';
const OBVIOUS = {
  time: new RegExp(`^(${TIME})s?(utc)?((in)?(?<unit>${ANY_UNIT}))?$`),
  size: new RegExp(`^(${SIZE})s?((in)?(?<unit>${ANY_UNIT}))?$`),
};
const JOINED_UNIT = new RegExp(
  `(?:time|stamp|arrival|duration|latency|size|service|elapsed|delay|epoch)(?:in)?(?<unit>${ANY_UNIT})$`,
);

function words(name: string): string[] {
  // Splits camelCase, but not mS or µSec.
  const spaced = name.replace(/(?<=\p{Ll})(?<!(?:^|\P{L})[munµμ])(?=\p{Lu})/gu, ' ');
  return spaced.toLowerCase().match(/[\p{L}\d]+/gu) ?? [];
}

/** A name without its letter case, spaces and punctuation. */
export function plainName(name: string): string {
  return words(name).join('');
}

export function isObvious(role: 'time' | 'size', name: string): boolean {
  return OBVIOUS[role].test(plainName(name));
}

/** `latency_min` may be minutes or a minimum, and `time_m` minutes or milliseconds. */
export function hasDoubtfulUnit(role: 'time' | 'size', name: string): boolean {
  const parts = words(name);
  const last = parts.length > 1 ? parts[parts.length - 1] : '';
  if (last === 'min') return role === 'size' && !/[)\]]$/.test(name);
  return last === 'm' || last === 'd';
}

/** The unit that a name such as `latency_ms`, `Time (µs)` or `durationMillis` states. */
export function statedUnit(name: string): TimeUnit | undefined {
  const parts = words(name);
  // Short words are units only at the end: `min_latency`, `us_east_time` and `time_of_day` state none.
  const inner = parts.filter((word) => /^(ms|.secs?|milli.*|micros.*|nanos.*|seconds|minutes|hours)$/.test(word));
  const last = /^(of|per)$/.test(parts.at(-2) ?? '') ? [] : parts.slice(-1);
  const whole = parts.join('');
  const joined = (JOINED_UNIT.exec(whole) ?? OBVIOUS.time.exec(whole) ?? OBVIOUS.size.exec(whole))?.groups?.unit;
  // A joined "s" is a plural.
  for (const word of [joined === 's' ? '' : joined, ...last, ...inner]) {
    const found = UNITS.find(([names]) => new RegExp(`^(${names})$`).test(word ?? ''));
    if (found) return found[1];
  }
  return undefined;
}
