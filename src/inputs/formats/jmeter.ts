import type { Meaning } from './source.js';

const UNITS = { timeStamp: 'ms', elapsed: 'ms', Latency: 'ms', Connect: 'ms', IdleTime: 'ms' };

/** JMeter's results as CSV. As it is shipped, `timeStamp` is the sample's start. */
export function jmeter(names: string[]): Meaning | undefined {
  if (!names.includes('timeStamp') || !names.includes('elapsed')) return undefined;
  if (!['label', 'responseCode', 'threadName', 'success'].some((name) => names.includes(name))) return undefined;
  return { format: 'JMeter results', time: 'timeStamp', size: ['elapsed'], units: UNITS, isLog: true };
}
