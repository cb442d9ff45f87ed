import { test } from 'vitest';
import { expectEstimate, expectWithinError, run, scenarioOf } from './support.js';

/** A share and its half-width. */
const droppedOf = ({ droppedShare }) => droppedShare ?? { mean: 0, ci95: 0 };

/** Redundancy-d with independent sizes (Gardner et al.), at n = 10, d = 2 and load 0.8. */
const REDUNDANT = [2, 3, 4, 5, 6, 7, 8, 9, 10].reduce((sum, i) => sum + 1 / ((10 * 9) / (i - 1) - 8), 0);
/** LWL(2) with many servers (Hellemans and Van Houdt), at load 0.9. */
const LEAST_WORK = Array.from({ length: 400 }, (_, k) => 0.81 ** k / (1 + k)).reduce((sum, term) => sum + term);

// Where a value holds for many servers, `error` allows for the term in 1/n that a finite fleet adds.
test.each([
  ['--servers 50 --policy random --load 0.8 --discipline ps --service uniform:0:2 --duration 20000', 5, 0],
  ['--servers 2000 --load 0.8 --discipline ps --service lognormal:1:1 --duration 200', 1.947363, 0.001],
  ['--servers 10 --policy jsq --load 0.8 --discipline ps --service lognormal:1:2 --duration 30000', 1.371, 0.016],
  ['--servers 10 --policy jsq --load 0.9 --queue-limit 2 --duration 15000', 1.410771, 0],
  [
    '--servers 1000 --policy random --load 0.0001 --hedge 1 --attempt-size fresh --duration 1000000',
    1 - Math.exp(-1) / 2,
    0,
  ],
  ['--servers 10 --policy redundant --load 0.8 --attempt-size fresh --duration 50000', REDUNDANT, 0],
  ['--servers 10 --policy lwl --sampling distinct --load 0.8 --duration 100000', 1.735637, 0],
  ['--servers 10 --policy late-binding --load 0.8 --duration 50000', 1.735637, 0],
  ['--servers 2000 --policy lwl --load 0.9 --duration 1000', LEAST_WORK, 0.002],
  ['--servers 2000 --policy periodic:10 --load 0.9 --duration 500', 5.0595, 0.005],
  ['--servers 2000 --policy ./examples/remember.mjs -d 1 --load 0.9 --duration 1000', 3.224448, 0.005],
])('%s has the mean %f', async (flags, mean, error) => {
  expectEstimate((await run(`${flags} --warmup 300`)).responseTime, mean, { error, sharpness: 0.04 });
});

test.each([
  // M/M/1/K, Erlang's B formula, and the Markov chain of JSQ.
  ['--servers 20 --policy random --load 0.9 --queue-limit 5', (0.1 * 0.9 ** 5) / (1 - 0.9 ** 6), 1],
  ['--servers 2 --policy random --load 0.8 --cores 10 --queue-limit 10 --service lognormal:1:2', 0.121661, 1],
  ['--servers 10 --policy jsq --load 0.9 --queue-limit 2', 0.040399, 1],
  ['--servers 40 --policy random --load 0.5 --deadline 2', Math.exp(-1), 1],
  ['--servers 40 --policy random --load 0.5 --event servers=20%,state=down --retries 1', 0.04, 1.2],
])('%s drops %f of its jobs', async (flags, share, attempts) => {
  const result = await run(`${flags} --warmup 100 --duration 16000`);
  expectEstimate(droppedOf(result), share, { sharpness: 0.1 });
  const { arrived } = result.jobs;
  expectWithinError(
    result.messages.byKind.job / arrived,
    attempts,
    Math.sqrt(((attempts - 1) * (2 - attempts)) / arrived),
  );
});

// Sparrow's own simulator, with its 95% half-widths.
test.each([
  ['batch', 0.399, 0.0032],
  ['late-binding', 0.3226, 0.0017],
])("%s gives what Sparrow's simulator gave", async (policy, mean, halfWidth) => {
  const flags = '--servers 100 --tasks 10 --service 100ms --load 0.7 --latency 1ms --warmup 10 --duration 300';
  expectEstimate((await run(flags, { policy })).responseTime, mean, { error: halfWidth / 2 });
});

// From an independent simulator: mean and its standard error, p99, dropped share and its error, attempts for a task.
test.each([
  [
    '--servers 50 --load 0.85 --discipline ps --service lognormal:1:1.5 --latency 0.2 --warmup 300 --duration 6000',
    3.071,
    0.0086,
    18.17,
    0,
    0,
    1,
  ],
  [
    '--servers 20 --cores 4 --load 0.85 --discipline ps --policy least-conn --dispatchers 4 --latency 0.05 --warmup 200 --duration 3000',
    1.3592,
    0.0022,
    6.365,
    0,
    0,
    1,
  ],
  [
    '--servers 50 --load 0.7 --discipline ps --probe-cost 0.03 -d 4 --warmup 200 --duration 4000',
    1.5623,
    0.0028,
    7.586,
    0,
    0,
    1,
  ],
  [
    '--servers 50 --load 0.95 --queue-limit 3 --latency 0.1 --warmup 100 --duration 3000',
    2.323,
    0.003,
    7.591,
    0.1118,
    0.00052,
    1,
  ],
  [
    '--servers 50 --load 0.95 --queue-limit 3 --latency 0.1 --retries 2 --backoff exp:0.5 --warmup 100 --duration 3000',
    2.8805,
    0.0041,
    8.445,
    0.02643,
    0.00048,
    1.3537,
  ],
  [
    '--servers 60 --dispatchers 6 --load 0.8 --zones 3 --latency 0.02 --zone-latency 0.3 --warmup 100 --duration 3000',
    3.0661,
    0.0056,
    9.255,
    0,
    0,
    1,
  ],
  [
    '--servers 60 --dispatchers 6 --load 0.8 --zones 3 --latency 0.02 --zone-latency 0.3 --prefer-zone 0.8 --warmup 100 --duration 3000',
    2.308,
    0.0077,
    8.165,
    0,
    0,
    1,
  ],
  [
    '--servers 40 --load 0.8 --speeds 2:25%,0.5:75% --weights speed --latency 0.05 --warmup 200 --duration 5000',
    2.4489,
    0.012,
    9.193,
    0,
    0,
    1,
  ],
  [
    '--servers 20 --load 0.7 --policy least-conn --dispatchers 2 --latency 0.01 --event servers=0,state=failing --warmup 100 --duration 8000',
    1.8179,
    0.0044,
    7.366,
    0.07307,
    0.00017,
    1,
  ],
  [
    '--servers 20 --load 0.7 --policy least-conn --dispatchers 2 --latency 0.01 --event servers=0,state=failing --eject 3:30 --warmup 100 --duration 8000',
    1.982,
    0.0046,
    7.795,
    0.01199,
    9.6e-6,
    1,
  ],
  [
    '--servers 20 --load 0.7 --latency 0.05 --event at=10,for=20,every=50,servers=0..3,state=down --warmup 100 --duration 8000',
    2.1754,
    0.0046,
    8.323,
    0.02331,
    9.3e-5,
    1,
  ],
  [
    '--servers 20 --load 0.6 --policy least-conn --latency 0.01 --event at=0,for=15,every=100,servers=0..1,speed=0 --deadline 8 --retries 1 --warmup 100 --duration 8000',
    1.6009,
    0.004,
    8.027,
    0.0007933,
    4e-5,
    1.0108,
  ],
  [
    '--servers 40 --load 0.6 --latency 0.05 --event at=10,for=10,rate=2 --warmup 60 --duration 80 --replications 600',
    2.103,
    0.0064,
    8.474,
    0,
    0,
    1,
  ],
  [
    '--servers 40 --load 0.7 --latency 0.01 --policy random --deadline 10 --retries 2 --retry-budget 0.1 --warmup 400 --duration 5000',
    4.2334,
    0.015,
    18.76,
    0.04663,
    0.0017,
    1.0897,
  ],
  [
    '--servers 40 --load 0.7 --latency 0.01 --policy least-conn --event at=10,for=10,rate=2.5 --deadline 6 --retries 3 --warmup 50 --duration 100 --replications 100',
    3.012,
    0.041,
    11.02,
    0.8199,
    0.0043,
    3.4658,
  ],
  [
    '--servers 50 --load 0.5 --latency 0.02 --policy random --service lognormal:1:1.5 --hedge 3 --attempt-size fresh --warmup 200 --duration 5000',
    1.516,
    0.0027,
    5.396,
    0,
    0,
    1.1697,
  ],
  [
    '--servers 50 --load 0.85 --latency 0.2 --policy lwl -d 3 --warmup 200 --duration 4000',
    2.4023,
    0.0039,
    7.444,
    0,
    0,
    1,
  ],
  [
    '--servers 50 --load 0.7 --latency 0.05 --policy redundant --attempt-size fresh --warmup 200 --duration 4000',
    1.1738,
    0.0019,
    3.723,
    0,
    0,
    2,
  ],
  [
    '--servers 50 --load 0.3 --latency 0.05 --policy redundant --warmup 200 --duration 8000',
    1.22,
    0.00077,
    5.044,
    0,
    0,
    2,
  ],
  [
    '--servers 50 --load 0.75 --latency 0.02 --policy late-binding --warmup 200 --duration 4000',
    1.7209,
    0.003,
    5.823,
    0,
    0,
    1,
  ],
  ['--servers 100 --load 0.7 --latency 0.01 --tasks 5 --warmup 100 --duration 3000', 3.6282, 0.0053, 8.817, 0, 0, 1],
  [
    '--servers 100 --load 0.7 --latency 0.01 --tasks 5 --policy batch --warmup 100 --duration 3000',
    3.1634,
    0.0077,
    7.943,
    0,
    0,
    1,
  ],
  [
    '--servers 100 --load 0.7 --latency 0.01 --tasks 5 --policy late-binding --warmup 100 --duration 3000',
    2.5738,
    0.0023,
    6.525,
    0,
    0,
    1,
  ],
])('%s', async (flags, mean, error, p99, dropped, droppedError, attempts) => {
  const given: any = scenarioOf(flags);
  // Timed events take their intervals from replications. Their periods divide the shorter duration.
  const length = given.replications
    ? { replications: given.replications / 4 }
    : flags.includes('every=') && { replications: 16, duration: 500 };
  const result = await run(flags, { ...length });
  const { responseTime, scenario, jobs, messages } = result;
  expectEstimate(responseTime, mean, { error, sharpness: 0.05 });
  // The other simulator ran longer, so its error is no larger than ours.
  expectWithinError(responseTime.p99, p99, responseTime.percentileCi95.p99 / Math.SQRT2, 'p99');
  const spread = Math.hypot(droppedOf(result).ci95 / 2, droppedError);
  expectWithinError(droppedOf(result).mean, dropped, spread, 'the dropped share');
  // Further attempts come of the same congestion as drops, so they vary by about the same factor.
  const factor = dropped > 0 ? spread / dropped : responseTime.ci95 / mean;
  const further = Number.isInteger(attempts) ? 0 : attempts - 1;
  expectWithinError(messages.byKind.job / jobs.arrived / (scenario.tasks ?? 1), attempts, further * factor, 'attempts');
});
