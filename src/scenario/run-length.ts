import { InputError } from '../errors.js';
import { LIMITS } from '../limits.js';
import { minimum, squaredCv } from '../random/distribution.js';
import { durationFor, eventHits, hasTimedEvents, lastingRate, peakRate } from './event-effects.js';
import type { Settings } from './fields.js';
import type { Length, Model, System } from './model.js';
import { likelyLoad } from './peak-load.js';
import { messagesPerJob, noticesOf, probesPerJob, traitsOf } from './policy-traits.js';
import { meanDelay, ticksPerSecond } from './timeline.js';
import { grouped } from './values.js';

// A default run measures about this many jobs, unless they need more messages than this.
const JOBS = 2e6;
const MESSAGES = 5e7;
/** Settling may take this many times the usual work, and in a large fleet `SHORTEST_BOUND` service times. */
const MOST_WORK = 250;
const SHORTEST_BOUND = 400;
/** Queues that only grow show nothing new after this many service times. */
const LONGEST_OVERLOAD = 2000;
// The default replications where one run cannot forget its start.
const FEWEST_STARTS = 8;
const MOST_STARTS = 40;
/** The same with timed events, which leave no steady state. */
const TIMED_REPLICATIONS = 8;

/** About the share of jobs that get fewer than two replies in time, and so join a server blindly. */
function blindShare(system: System): number {
  const { loss, latency, timeout } = system.scenario;
  if (timeout === undefined || probesPerJob(system) === 0) return 0;
  const { jitter } = system;
  if (timeout < 2 * (latency + (jitter ? minimum(jitter) : 0))) return 1;
  // The jitter of a round trip is taken for two exponentials.
  const slack = jitter ? (timeout - 2 * latency) / jitter.mean : 100;
  const missed = 1 - (1 - loss) ** 2 * (1 - Math.exp(-slack) * (1 + slack));
  const probes = Math.max(2, probesPerJob(system));
  return missed ** (probes - 1) * (missed + probes * (1 - missed));
}

/** The relaxation time of an M/M/1 queue, in service times. */
const aloneAt = (load: number): number => 1 / (1 - Math.sqrt(load)) ** 2;

/** The time in which the queues forget their past, in seconds, erring on the long side. Infinite if overloaded. */
function relaxationTime(system: System): number {
  const { scenario, policy, speeds, service, meanService, threshold } = system;
  const spare = 1 - likelyLoad(system);
  if (spare <= 0) return Infinity;
  // That of SQ(2) is its mean field's plus a term for the whole fleet as one queue.
  const alone = aloneAt(1 - spare);
  const pooled = Math.min(alone, 1.5 / spare + 2 + 4 / (scenario.servers * spare ** 2));
  const services = { none: alone, partial: Math.sqrt(alone * pooled), full: pooled };
  // Below a threshold a queue wanders freely, and jobs that join blindly make a queue of their own.
  const wandering = (threshold?.length ?? 0) ** 2 / 3;
  const steered = Math.min(alone, services[traitsOf(policy.name).balance(system)] + wandering);
  const longest = Math.max(steered, aloneAt((1 - spare) * blindShare(system)));
  const variability = Math.max(1, (1 + Math.min(squaredCv(service), 100)) / 2);
  const slowest = Math.min(...speeds.map(({ speed }) => speed));
  const perCore = Math.max(2, longest / scenario.cores);
  const staleness = 3 * meanDelay(system) + (noticesOf(system).reportEvery ?? 0);
  return (perCore * variability * meanService) / slowest + 2 * staleness;
}

/** Up to two significant digits. */
export function roundUp(value: number): number {
  if (value === 0) return 0;
  const unit = 10 ** (Math.floor(Math.log10(value)) - 1);
  return Number((Math.ceil(value / unit - 1e-9) * unit).toPrecision(2));
}

function traceLength({ meanService }: System, lastArrival: number, { warmup = 0, duration }: Settings) {
  if (warmup > lastArrival)
    throw new InputError(`--warmup ${warmup}: the trace ends after ${lastArrival} s, so nothing would be measured.`);
  // The measured interval is open at its end, and must still hold the last row.
  const margin = Math.max(100 / ticksPerSecond(meanService), lastArrival * 1e-14);
  return { warmup, duration: duration ?? lastArrival - warmup + margin };
}

/** A trace and timed events have their own length. Whoever gives a duration has said how much to simulate, unless they ask for a precision. */
export function openLengths({
  trace,
  events = [],
  warmup,
  duration,
  replications,
  precision,
}: Settings): Model['open'] {
  const timed = events.some((event) => (event.at ?? event.for) !== undefined);
  const free = trace === undefined && !timed && duration === undefined;
  return {
    warmup: free && warmup === undefined,
    duration: free,
    replications: (free || precision !== undefined) && replications === undefined,
  };
}

/**
 * Whether this many jobs are too few for several dispatchers' round robins to forget how far apart they started.
 * The distances take a random walk around the servers, and the batches of one run cannot show what it never reached.
 */
export function remembersStart({ policy, scenario }: System, jobs: number): boolean {
  const { dispatchers, servers } = scenario;
  const rotations = traitsOf(policy.name).rotates && dispatchers > 1 && servers > 1 ? dispatchers : 0;
  return jobs < (rotations * servers * servers) / 4;
}

/** The first lengths to try: the user's, or ones that suit the load and the size. */
export function runLength(system: System, settings: Settings): Length {
  const { trace, arrivalRate, meanService, initial, policy, open } = system;
  const timed = hasTimedEvents(system);
  const { replications = timed ? TIMED_REPLICATIONS : 1 } = settings;
  if (trace) return { ...traceLength(system, trace.times[trace.times.length - 1], settings), replications };
  const usual = Math.min(JOBS, MESSAGES / messagesPerJob(system)) / (arrivalRate * (lastingRate(system) || 1));
  const longest = (LIMITS.horizon / 4) * meanService;
  const tau = relaxationTime(system);
  if (timed && tau === Infinity)
    return {
      warmup: settings.warmup ?? 0,
      duration: settings.duration ?? roundUp(durationFor(system, 20 * meanService)),
      replications,
    };
  if (tau === Infinity) {
    const duration = Math.max(Math.min(usual, LONGEST_OVERLOAD * meanService), 20 * (meanService + meanDelay(system)));
    return { warmup: settings.warmup ?? 0, duration: settings.duration ?? roundUp(duration), replications };
  }
  const backlog = ((initial.primary + initial.secondary) * meanService) / (1 - likelyLoad(system));
  const settling = (traitsOf(policy.name).balance(system) === 'none' ? 5 : 8) * tau + 1.5 * backlog;
  const bound = Math.min(longest, Math.max(MOST_WORK * usual, SHORTEST_BOUND * meanService) / 2);
  const lengthFor = (wanted: number) => {
    const duration = settings.duration ?? roundUp(Math.min(wanted, bound));
    return { warmup: settings.warmup ?? roundUp(Math.min(Math.max(settling, duration / 10), bound)), duration };
  };
  if (timed)
    return {
      ...lengthFor(0),
      duration: settings.duration ?? roundUp(durationFor(system, Math.min(5 * tau, bound))),
      replications,
    };
  const single = lengthFor(Math.max(usual, 10 * tau, Math.min(40 * tau, 10 * usual)));
  if (!open.replications || !remembersStart(system, (single.duration * arrivalRate) / 4))
    return { ...single, replications };
  // Each start is one sample however long it runs, so many short runs tell the most.
  const each = lengthFor(Math.max(usual / MOST_STARTS, 2 * tau));
  const affordable = Math.floor((10 * usual) / (each.warmup + each.duration));
  return { ...each, replications: Math.min(MOST_STARTS, Math.max(FEWEST_STARTS, affordable)) };
}

/** About how many jobs one replication simulates. */
function expectedJobs(model: Model): number {
  const { scenario, arrivalRate, trace } = model;
  return trace?.times.length ?? arrivalRate * peakRate(model) * (scenario.warmup + scenario.duration);
}

export function expectedMessages(model: Model): number {
  return expectedJobs(model) * messagesPerJob(model);
}

/** By the words that name them in an error. */
function deploymentTimes({ scenario, backoff, eject, healthCheck, events }: Model): Record<string, number> {
  const { zoneLatency = 0, deadline = 0, hedge = 0 } = scenario;
  const ofEvents = events.flatMap((event, i) =>
    (['at', 'for', 'every'] as const).map((key) => [`event ${i + 1}: ${key}`, event[key] ?? 0]),
  );
  return {
    ...{ 'zone-latency': zoneLatency, deadline, hedge, backoff: backoff?.mean ?? 0 },
    ...{ eject: eject?.seconds ?? 0, 'health-check': healthCheck?.every ?? 0 },
    ...Object.fromEntries(ofEvents),
  };
}

/** Refuses times that the clock cannot resolve or reach. */
export function checkTimes(model: Model): void {
  const { scenario, meanService, policy } = model;
  const { warmup, duration, latency, probeCost, timeout = 0, sampleEvery = 0 } = scenario;
  const tick = 1 / ticksPerSecond(meanService);
  const longest = LIMITS.horizon * meanService;
  const period = noticesOf(model).reportEvery ?? 0;
  const jitter = model.jitter?.mean ?? 0;
  const times = {
    latency,
    jitter,
    'probe-cost': probeCost,
    timeout,
    [`policy ${policy.name}`]: period,
    warmup,
    duration,
  };
  for (const [flag, time] of Object.entries({ ...times, ...deploymentTimes(model), 'sample-every': sampleEvery })) {
    const least = flag === 'duration' ? 60 * tick : tick;
    if (time !== 0 && (time < least * (1 - 1e-9) || time > longest))
      throw new InputError(
        `--${flag} ${time}: with a mean service time of ${meanService} s, ` +
          `this must be from ${Number(least.toPrecision(3))} s to ${Number(longest.toPrecision(3))} s.`,
      );
  }
  if (sampleEvery > 0 && (warmup + duration) / sampleEvery > LIMITS.samples)
    throw new InputError(
      `--sample-every ${sampleEvery}: a run of ${warmup + duration} s may have ${grouped(LIMITS.samples)} samples. ` +
        `Use ${roundUp((warmup + duration) / LIMITS.samples)} or more, or a shorter --warmup and --duration.`,
    );
  if (eventHits(model, warmup + duration) > LIMITS.eventHits)
    throw new InputError(
      `--event: in ${warmup + duration} s the events would hit a server over ${LIMITS.eventHits.toExponential()} times. Use a longer every.`,
    );
  if (expectedMessages(model) > LIMITS.messages)
    throw new InputError(
      `--warmup ${warmup} --duration ${duration}: that is about ${expectedMessages(model).toPrecision(2)} messages. ` +
        `The limit is ${LIMITS.messages.toExponential()}.`,
    );
}

/** Refuses a run whose queues get so long that their distributions could not be written out. */
export function checkQueueLengths(model: Model): void {
  const { scenario, initial, speeds, meanService } = model;
  const { warmup, duration, cores, sampleEvery = Infinity } = scenario;
  const slowest = Math.min(...speeds.map(({ speed }) => speed));
  const growth = (Math.max(0, likelyLoad(model) - 1) * cores * slowest * (warmup + duration)) / meanService;
  const longest = initial.primary + initial.secondary + Math.min(growth, expectedJobs(model));
  if (longest * (2 + (warmup + duration) / sampleEvery / 2) <= LIMITS.shares) return;
  throw new InputError(
    `--duration ${duration}: queues would reach about ${grouped(longest)} jobs, and a result holds ` +
      `${grouped(LIMITS.shares)} shares of queue lengths at most. Use a shorter run` +
      `${sampleEvery < Infinity ? ' or a longer --sample-every' : ''}.`,
  );
}
