/** Seconds, or text with a unit: `200us`, `20ms`, `2s`, `5m`. */
export type Duration = number | string;

/** What to simulate, as a user writes it. Every key is optional. */
export interface ScenarioInput {
  /** Number of servers. Default: 1000, or as many as a graph or selections file names. */
  servers?: number;
  /** Number of dispatchers. Default: 1. */
  dispatchers?: number;
  /** Arriving work as a share of total capacity. Default: 0.9, or what a trace or selections file gives. */
  load?: number | string;
  /** Distribution of job sizes, such as `exp:20ms` or `lognormal:1:2`. Default: `exp:1`. */
  service?: Duration;
  /** Speed classes as `SPEED:SHARE`, such as `1:90%,0.5:10%`. Default: every server has speed 1. */
  speeds?: number | string;
  /** Jobs that a server works on at once. Default: 1. */
  cores?: number;
  /** Jobs on every server at time 0. For `affinity`, `I:II` gives both types. Default: 0. */
  initial?: number | string;
  /** A built-in policy, or the path of a module whose default export comes from `definePolicy`. Default: `sq`. */
  policy?: string;
  /** Servers compared for each job; `all` for `least-conn` and `periodic`. Default: 2. */
  choices?: number | 'all';
  /** Another name for `choices`. */
  d?: number | 'all';
  /** Whether one job may draw a server twice. Default: `replace`. */
  sampling?: 'replace' | 'distinct';
  /** `weak:T` or `strong:T`, for `sq` and `sq-rr`. */
  threshold?: string;
  /** `ring`, `torus`, `complete`, `regular:K`, `erdos-renyi:K` or an edge-list file, for `sq` and `affinity`. */
  graph?: string;
  /** A file of primary server sets and their rates, for `affinity`. */
  selections?: string;
  /** The speed of a type II job over that of a type I job, for `affinity`. Default: 0.5. */
  secondarySpeed?: number;
  /** One-way time of every message. Default: 0. */
  latency?: Duration;
  /** A distribution added to each message's latency. A bare duration means an exponential. Default: 0. */
  jitter?: Duration;
  /** How long each probe delays a busy server. Default: 0. */
  probeCost?: Duration;
  /** The chance that a probe or a reply vanishes. Default: 0. */
  loss?: number | string;
  /** How long a dispatcher waits for replies. Default: without limit, unless there is loss. */
  timeout?: Duration;
  /** A CSV file of arrivals to replay. */
  trace?: string;
  /** The trace's column of arrival times. */
  traceTime?: string;
  /** The trace's column of job sizes. */
  traceSize?: string;
  /** Simulated time before measuring starts. The default suits the load and the size. */
  warmup?: Duration;
  /** Simulated time in which measured jobs arrive. The default suits the load and the size. */
  duration?: Duration;
  /** Independent runs to pool. Default: 1. */
  replications?: number;
  /** Lengthen the run until the 95% half-width is this share of the mean response time, such as `0.5%`. */
  precision?: number | string;
  /** Record the occupancy at this interval, from time 0, as `timeSeries`. */
  sampleEvery?: Duration;
  /** Default: 1. */
  seed?: number;
}

/** A scenario with every default filled in and durations in seconds. Keys that do not apply are absent. */
export interface Scenario extends Omit<ScenarioInput, 'd'> {
  servers: number;
  dispatchers: number;
  load?: number;
  service?: string;
  speeds?: string;
  cores: number;
  initial?: string;
  policy: string;
  latency: number;
  jitter: string | 0;
  probeCost: number;
  loss: number;
  timeout?: number;
  discipline?: 'fifo' | 'ps';
  queueLimit?: number;
  zones?: number;
  zoneLatency?: number;
  deadline?: number;
  retries?: number;
  retryBudget?: number;
  hedge?: number;
  attemptSize?: 'same' | 'fresh';
  preferZone?: number;
  weights?: 'speed';
  warmup: number;
  duration: number;
  replications: number;
  precision?: number;
  sampleEvery?: number;
  seed: number;
}
