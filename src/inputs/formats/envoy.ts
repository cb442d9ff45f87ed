import { plainName } from '../column-names.js';
import { type Format, lineLog, type Meaning } from './source.js';

/** The default format. Istio's has three more fields after the flags. */
const LINE =
  /\[(\d{4}-\d\d-\d\dT[\d:.]{8,18}Z)\] "([A-Z]+) (\S+) [^" ]*" (\d+) (\S+) (?:\S+ (?:\S+ )?)??(?:"[^"]*" )?(\d+) (\d+) (\d+|-) (\d+|-) "/;
const NAMES = [
  ...['start_time', 'method', 'path', 'response_code', 'response_flags'],
  ...['bytes_received', 'bytes_sent', 'duration', 'upstream_service_time'],
];

function meaningOf(format: string, time: string, size: string[]): Meaning {
  return { format, time, size, units: Object.fromEntries(size.map((name) => [name, 'ms'])), isLog: true };
}

const TEXT = meaningOf('Envoy log', 'start_time', ['upstream_service_time', 'duration']);

export const envoy: Format = (table) => lineLog(table, NAMES, TEXT, (text) => LINE.exec(text)?.slice(1) ?? null);

/** Envoy has no default JSON format, but its users name the keys after its operators. */
export function envoyJson(names: string[]): Meaning | undefined {
  const named = (pattern: RegExp): string[] => names.filter((name) => pattern.test(plainName(name))).slice(0, 1);
  const [time] = named(/^starttime$/);
  const size = [...named(/upstreamservicetime$/), ...named(/^duration$/)];
  const own = named(/^(responsecode|responseflags|upstream(host|cluster))$|upstreamservicetime$/);
  return time && size.length > 0 && own.length > 0 ? meaningOf('Envoy JSON log', time, size) : undefined;
}
