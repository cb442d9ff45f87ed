import { abandonsHungServers } from '../scenario/event-effects.js';
import { roundUp } from '../scenario/run-length.js';
import { timelineOf } from '../scenario/timeline.js';
import { mayHaveInfiniteMean } from '../scenario/unbounded-waits.js';
import { grouped } from '../scenario/values.js';
import { total } from '../total.js';
import { LONG_QUEUE } from './backlog.js';
import { serversOf } from './by-server.js';
import { measuredSpan } from './correlation.js';
import { sampleMeans } from './interval.js';
import { type HalfWidth, ResponseDistribution } from './percentiles.js';
import type { Pool } from './pool.js';
import { missesRareDelays } from './rare-delays.js';
import { responseSums, type Samples } from './samples.js';
import { byBatches, type Verdict } from './verdict.js';

/** Whether the intervals of a run that has settled can be trusted. */
export interface Doubt {
  /** About how many times as long the run should be. 1 or less if it is long enough. */
  factor: number;
  /** A few jobs rule the mean. If they still do in a longer run, the tail is too heavy for any. */
  fewJobs: boolean;
  /** The run is too short for delays that matter to the mean, which may then be far too low. */
  missesDelays: boolean;
  /** Of the first test that it fails clearly. */
  warnings: string[];
}

/** One test. Its factor asks for a margin, so that a run which is lengthened does not just scrape through. */
interface Test {
  factor: number;
  fails: boolean;
  /** Worth one longer run, and no more. */
  once?: boolean;
  /** No margin makes up for a failure. */
  readsLow?: boolean;
  warning: string;
}

const FEWEST_RELAXATIONS = 4;
const BRIEF = 30;
/** Queues are skewed about in proportion to their noise, and a run that met no long excursion cannot show it. */
const WIDTH = {
  usual: { wanted: 0.075, most: 0.15 },
  brief: { wanted: 0.075, most: 0.1 },
  heavyTailed: { wanted: 0.03, most: 0.06 },
};
const TAIL_ERROR = { wanted: 0.6, most: 1.2 };
const NEVER_IDLE = 0.97;
const MOST_SKEW = 0.4;
/** The ten slowest jobs, if over 20 times the mean, may cause this share of the mean's variance. */
const FEW = { jobs: 10, times: 20, share: 0.1 };

const percent = (share: number): string => `${Number((100 * share).toPrecision(2))}%`;

/** The half-widths of the mean and of the share beyond p99, each relative to its figure. */
function errorsOf({ tally }: Pool, samples: Samples, halfWidth: HalfWidth): [mean: number, tail: number] {
  const sums = responseSums(samples.all);
  const width = halfWidth(sums, samples.all.jobs) ?? Infinity;
  const tail = new ResponseDistribution(tally, samples, halfWidth).tailError(0.99) ?? 0;
  return [(width * total(samples.all.jobs)) / (total(sums) || 1), tail];
}

/** The skewness of the mean of `independent` samples that are spread like these. */
function skewOf(samples: (number | null)[], independent: number): number {
  const means = samples.filter((mean) => mean !== null);
  const centre = total(means) / means.length;
  const squares = means.map((mean) => (mean - centre) * (mean - centre));
  const variance = total(squares) / means.length;
  const third = total(means.map((mean, i) => (mean - centre) * squares[i])) / means.length;
  return third / (variance * Math.sqrt(variance * Math.min(independent, means.length))) || 0;
}

function testsOf(pool: Pool, { backlog, needsReplications, span, halfWidth }: Verdict): Test[] {
  const { batches, samples, model, tally } = pool;
  const { replications, warmup, duration, cores } = model.scenario;
  const sums = responseSums(batches.all);
  const means = sampleMeans(sums, batches.all.jobs);
  // A few replications give a wide interval however long they are, which says nothing against it.
  const estimates = [errorsOf(pool, samples, halfWidth)];
  if (replications > 1 && !needsReplications) estimates.push(errorsOf(pool, batches, byBatches(span)));
  const [width, tail] = [0, 1].map((i) => Math.min(...estimates.map((errors) => errors[i])));
  if (width === Infinity) return [{ factor: Infinity, fails: false, warning: '' }];
  const mean = total(sums) / total(batches.all.jobs);
  const distribution = new ResponseDistribution(tally, samples, halfWidth);
  const slowest = distribution.slowestSquares(FEW.jobs, FEW.times * mean);
  // In an exponential tail p99.9 is 1.5 times p99.
  const heavyTailed = distribution.at(0.999) > 2 * distribution.at(0.99);
  // A job adds to the waits by the square of its size, and such squares have no variance. A calm run cannot show that.
  const unbounded = model.service.kind === 'pareto' && model.service.alpha <= 3;
  const fewRule = slowest > FEW.share * ((width * total(sums)) / 2) ** 2;
  const skewed = width > 0.002 && skewOf(means, span * replications) > MOST_SKEW;
  const correlated = replications === 1 && span < FEWEST_RELAXATIONS;
  const queuesCount = !abandonsHungServers(model);
  // One long queue among many short ones can wander for the whole run, and hardly show in the batches.
  const wanders =
    queuesCount && Math.max(...tally.longest) > LONG_QUEUE * cores && measuredSpan(tally.longest) < FEWEST_RELAXATIONS;
  const ticks = (timelineOf(model).end - timelineOf(model).start) * replications;
  const { busiestServer: busiest } = serversOf(model, tally, ticks);
  const usualLength = total(batches.fleet.area) / ticks / model.scenario.servers;
  // A queue that is only just overloaded looks like a long one that will come down again.
  const saturated =
    queuesCount &&
    busiest.looks === undefined &&
    model.scenario.queueLimit === undefined &&
    busiest.utilization > NEVER_IDLE &&
    busiest.meanLength > Math.max(LONG_QUEUE * cores, 5 * usualLength) &&
    duration * replications < (10 * busiest.meanLength ** 2 * model.meanService) / cores;
  const bias = backlog.status === 'ok' ? backlog.startBias : 0;
  const biased = bias > Math.max(0.001, width / 2);
  const longer = (factor: number): string =>
    needsReplications
      ? `Use --replications ${Math.ceil(roundUp(factor * replications))} or more.`
      : `Use --duration ${roundUp(factor * duration)} or more.`;
  const test = (fails: boolean, factor: number, warning: string): Test => ({
    fails,
    factor: fails ? factor : 0,
    warning,
  });
  const graded = (error: number, { wanted, most }: typeof TAIL_ERROR, warning: string): Test => {
    const factor = (error / wanted) * (error / wanted);
    return { fails: error > most, factor, warning: `${warning} ${longer(Math.min(factor, 100))}` };
  };
  return [
    test(
      biased,
      4,
      `The run had not settled when measuring began, which moves its figures by about ${percent(bias)}. ` +
        `Use --warmup ${roundUp(2 * warmup + duration / 4)} or more.`,
    ),
    {
      fails: fewRule || unbounded,
      factor: 0,
      once: true,
      warning: mayHaveInfiniteMean(model)
        ? 'A few very slow jobs rule the mean. With a Pareto ALPHA of 2 or less it can be infinite, whatever a run shows. Use the percentiles.'
        : 'A few very slow jobs rule the mean, so its interval is likely too narrow. The percentiles are sounder.',
    },
    test(
      correlated,
      (4 * FEWEST_RELAXATIONS) / span,
      `The run is short for how slowly its queues change, so its intervals may be too narrow. ${longer(10)}`,
    ),
    {
      ...test(
        missesRareDelays(pool, width * (mean / timelineOf(model).ticksPerSecond)),
        Infinity,
        `The run has too few jobs to meet its rarest long delays, so it may read low. ${longer(100)}`,
      ),
      readsLow: true,
    },
    test(skewed, 4, `A few stretches of the run rule the mean, so its intervals may be too narrow. ${longer(10)}`),
    graded(
      width,
      heavyTailed ? WIDTH.heavyTailed : span * replications < BRIEF ? WIDTH.brief : WIDTH.usual,
      `The mean is only known to ± ${percent(width)}. So short a run tends to miss the rare long queues, and read low.`,
    ),
    test(
      wanders,
      Infinity,
      `The longest queue, of up to ${grouped(Math.max(...tally.longest))} jobs, rose or fell over the whole run, so the busiest servers may not have settled. ${longer(10)}`,
    ),
    test(
      saturated,
      Infinity,
      `Server ${busiest.server} was hardly ever idle, with ${grouped(busiest.meanLength)} jobs on average, and may not keep up. ${longer(10)}`,
    ),
    graded(
      tail,
      TAIL_ERROR,
      'The slowest 1% of the jobs came in a few bursts, so the interval of p99 may be too narrow.',
    ),
  ];
}

/** A run that has not settled, or that has no interval, gets a warning of its own. A trace and timed events have no steady state to miss. */
export function doubtsAbout(pool: Pool, verdict: Verdict): Doubt {
  const hasInterval = !verdict.needsReplications || pool.model.scenario.replications > 1;
  if (verdict.status !== 'ok' || ['trace', 'events'].includes(verdict.needsReplications ?? '') || !hasInterval)
    return { factor: 0, fewJobs: false, missesDelays: false, warnings: [] };
  const tests = testsOf(pool, verdict);
  return {
    factor: Math.max(...tests.map(({ factor }) => factor)),
    fewJobs: tests.some(({ fails, once }) => fails && once),
    missesDelays: tests.some(({ fails, readsLow }) => fails && readsLow),
    warnings: tests.flatMap(({ fails, warning }) => (fails ? [warning] : [])).slice(0, 1),
  };
}
