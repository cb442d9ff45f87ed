import type { Estimate, Result } from './result.js';

/** A summary of many measured times, in seconds. */
export interface Timing {
  mean: number;
  p50: number;
  p99: number;
  max: number;
}

export const THROUGH = ['threads', 'nats', 'nginx', 'haproxy', 'target'] as const;

/** A scenario that ran on the wall clock, beside its simulation. */
export interface Emulation {
  format: 1;
  /** What carried the jobs. */
  through: (typeof THROUGH)[number];
  /** The release of NGINX or HAProxy, such as `2.6.12`. Since 1.1. */
  proxyVersion?: string;
  /** What happened. Its warnings are those of the whole emulation, and its fingerprint will not repeat. */
  measured: Result;
  /** The prediction for the same jobs. Its latency is the scenario's plus half of `roundTrip.p50`. */
  simulated: Result;
  /** The measured mean response time minus the simulated one. `share` is that over the measured mean. */
  difference: Estimate & { share: number };
  /** From a dispatcher to a server and back, without the time at the server and the scenario's own delays. */
  roundTrip: Timing;
  /** How long after their time the arrivals and the departures of measured jobs were handled. */
  lateness: Timing;
  /** The jobs of `measured.jobs.dropped`, by cause. */
  failures: { cause: string; jobs: number }[];
}
