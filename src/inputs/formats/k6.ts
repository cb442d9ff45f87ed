import { spellings } from '../column-names.js';
import type { Meaning } from './source.js';

/** Each row is one sample of one metric. A request's samples carry the time of its end. */
function meaningOf(format: string, metric: string, time: string, value: string, unit: string): Meaning {
  const units = { [time]: unit, [value]: 'ms' };
  return { format, time, endsAfter: value, size: [value], where: `${metric}=http_req_duration`, units, isLog: true };
}

/** What `k6 run --out csv` writes. */
export function k6Csv(names: string[], first: string[]): Meaning | undefined {
  const [metric, time, value] = spellings(names, ['metric_name', 'timestamp', 'metric_value']);
  if (!metric || !time || !value) return undefined;
  // Its timeFormat may count finer units since 1970, each with three more digits.
  const unit = { 13: 'ms', 16: 'us', 19: 'ns' }[first[names.indexOf(time)]?.length] ?? 's';
  return meaningOf('k6 CSV', metric, time, value, unit);
}

/** What `k6 run --out json` writes. */
export function k6Json(names: string[]): Meaning | undefined {
  if (!['metric', 'type', 'data.time', 'data.value'].every((name) => names.includes(name))) return undefined;
  const meaning = meaningOf('k6 JSON', 'metric', 'data.time', 'data.value', 's');
  return { ...meaning, where: `${meaning.where},type=Point` };
}
