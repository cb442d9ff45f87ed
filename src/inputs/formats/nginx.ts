import { type Format, lineLog, type Meaning } from './source.js';

const QUOTED = /"([^"\\]*(?:\\.[^"\\]*)*)"/.source;
/** From the time on, since a host's name or a syslog header may stand before the client. */
const LINE = new RegExp(
  String.raw` \[(\d\d/\w{3}/\d{4}:[\d:.]{8,18} [+-]\d{4})\] "([A-Z-]+) ([^ "\\]*(?:\\.[^ "\\]*)*)[^"]*" (\d{3}) (\S+)(?: ${QUOTED} ${QUOTED})?`,
);
const NAMES = ['time', 'method', 'path', 'status', 'bytes', 'referer', 'user_agent'];
const FURTHER_FIELD = /(?:(\w{1,64})=)?(?:"([^"]*)"|(\S+))/g;
/** NGINX writes durations as seconds with three decimals. */
const DURATION = /^\d+\.\d{3}$/;

const furtherFields = (text: string, common: RegExpExecArray): RegExpMatchArray[] => [
  ...text.slice(common.index + common[0].length).matchAll(FURTHER_FIELD),
];

/** The common and combined formats of NGINX and Apache, with any fields after them. */
export const nginx: Format = (table) => {
  const examples = table.head.flatMap((text) => {
    const common = LINE.exec(text.slice(0, 20_000));
    return common ? [furtherFields(text.slice(0, 20_000), common).slice(0, 64)] : [];
  });
  // The format may have gained its durations after the log was begun.
  const example = examples.find((fields) => fields.some(isDuration)) ?? examples[0] ?? [];
  const further = example.map(([, key], at) => key ?? `field${at + 1}`);
  const keyed = further.findIndex((key) => /^(rt|request_time)$/.test(key));
  const durationAt = keyed >= 0 ? keyed : example.findIndex(isDuration);
  if (durationAt >= 0 && !example[durationAt][1]) further[durationAt] = 'request_time';
  const duration = further[durationAt];
  // A whole number could be Apache's microseconds or seconds, or a count of bytes.
  const whole = further.find((_, at) => /^\d+$/.test(valueIn(example[at])));
  const advice = whole
    ? `If ${whole} is Apache's %D, give --trace-size ${whole}:us.`
    : "To log them, add $request_time to NGINX's log_format, or %D to Apache's LogFormat.";
  // NGINX logs the time at which a request ended, and Apache that at which it came.
  const meaning: Meaning = duration
    ? { format: 'NGINX log', time: 'time', endsAfter: duration, size: [duration], isLog: true }
    : { format: 'NGINX or Apache log', time: 'time', size: [], isLog: true, advice };
  return lineLog(table, [...NAMES, ...further], meaning, (text) => {
    const common = LINE.exec(text);
    if (!common) return null;
    const fields = common.slice(1);
    FURTHER_FIELD.lastIndex = common.index + common[0].length;
    for (let left = further.length; left > 0; left--) {
      const field = FURTHER_FIELD.exec(text);
      if (!field) break;
      fields.push(valueIn(field));
    }
    FURTHER_FIELD.lastIndex = 0;
    return fields;
  });
};

const valueIn = (field: RegExpMatchArray): string => field[2] ?? field[3];
const isDuration = (field: RegExpMatchArray): boolean => DURATION.test(valueIn(field)) && Number(valueIn(field)) < 1e8;

/** A `log_format` with `escape=json` that keeps the variables' names. */
export function nginxJson(names: string[]): Meaning | undefined {
  const time = ['msec', 'time_iso8601', 'time_local'].find((name) => names.includes(name));
  if (!time || !names.includes('request_time')) return undefined;
  const units = { msec: 's' };
  return { format: 'NGINX JSON log', time, endsAfter: 'request_time', size: ['request_time'], units, isLog: true };
}
