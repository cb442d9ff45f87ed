import { LIMITS } from '../limits.js';
import { hasTimedEvents } from '../scenario/event-effects.js';
import type { Settings } from '../scenario/fields.js';
import type { Length, Model } from '../scenario/model.js';
import { likelyLoad } from '../scenario/peak-load.js';
import { expectedMessages } from '../scenario/run-length.js';
import { indicesBy } from './grid.js';

type Times = Omit<Length, 'replications'>;

/** A point may be lengthened to this many messages, or to `MOST_GROWTH` times its own work. */
const MOST_MESSAGES = 4e8;
const MOST_GROWTH = 4;

const endOf = ({ warmup, duration }: Times): number => warmup + duration;

/** The latest end of the run that a point can afford. */
function reachOf(model: Model): number {
  const growth = Math.max(MOST_GROWTH, MOST_MESSAGES / expectedMessages(model));
  return Math.min(growth * endOf(model.scenario), LIMITS.samples * (model.scenario.sampleEvery ?? Infinity));
}

/** The length that the most models can share, none of them being cut short, and those models. */
function widestShare(shortestFirst: Model[]): { length: Times; members: Model[] } {
  const reaches = shortestFirst.map(reachOf);
  let length = { warmup: 0, duration: 0 };
  let best = { length: shortestFirst[0].scenario as Times, members: shortestFirst.slice(0, 1) };
  for (const [last, { scenario }] of shortestFirst.entries()) {
    const { warmup, duration } = length;
    length = { warmup: Math.max(warmup, scenario.warmup), duration: Math.max(duration, scenario.duration) };
    const members = shortestFirst.filter((_, i) => i <= last && reaches[i] >= endOf(length));
    if (members.length > best.members.length) best = { length, members };
  }
  return best;
}

/**
 * Each point's first lengths. Defaults differ between policies, so points with one stream of arrivals take
 * the longest among them, and then measure the very same jobs. What the user gave stays. An overloaded point keeps
 * its own, and so does one that needs far longer than the others or sends too many messages to keep up with them.
 */
export function commonLengths(models: Model[], given: Settings[]): Length[] {
  const lengths = new Map<Model, Times>();
  const streams = indicesBy(models, ({ arrivalRate, scenario }, i) => [
    arrivalRate.toPrecision(12),
    scenario.replications,
    given[i].warmup,
    given[i].duration,
  ]);
  for (const stream of streams) {
    const drawn = stream.map((i) => models[i]).filter((model) => !model.trace);
    // With timed events the mean depends on how much calm time surrounds them, so no point may differ.
    if (drawn.some(hasTimedEvents)) {
      const timed = drawn.filter(hasTimedEvents);
      const warmup = Math.max(...drawn.map(({ scenario }) => scenario.warmup));
      for (const model of drawn)
        lengths.set(model, { warmup, duration: Math.max(...timed.map(({ scenario }) => scenario.duration)) });
      continue;
    }
    let left = drawn.filter((model) => likelyLoad(model) < 1).sort((a, b) => endOf(a.scenario) - endOf(b.scenario));
    while (left.length > 1) {
      const { length, members } = widestShare(left);
      for (const model of members) lengths.set(model, length);
      left = left.filter((model) => !lengths.has(model));
    }
  }
  return models.map((model) => {
    const { warmup, duration } = lengths.get(model) ?? model.scenario;
    return { warmup, duration, replications: model.scenario.replications };
  });
}
