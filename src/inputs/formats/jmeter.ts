import { spellings } from '../column-names.js';
import type { Meaning } from './source.js';

/** JMeter's results as CSV. As it is shipped, `timeStamp` is the sample's start. */
export function jmeter(names: string[]): Meaning | undefined {
  const inMillis = spellings(names, ['timeStamp', 'elapsed', 'Latency', 'Connect', 'IdleTime']);
  const [time, size] = inMillis;
  if (!time || !size) return undefined;
  // Many tables have a label, so only JMeter's own spelling makes that a sign of it.
  const isSpelt =
    time === 'timeStamp' && ['label', 'responseCode', 'threadName', 'success'].some((name) => names.includes(name));
  if (!isSpelt && !spellings(names, ['responseCode', 'threadName']).every(Boolean)) return undefined;
  const units = Object.fromEntries(inMillis.flatMap((name) => (name ? [[name, 'ms']] : [])));
  return { format: 'JMeter results', time, size: [size], units, isLog: true };
}
