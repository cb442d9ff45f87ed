import type { ModelEvent } from './deployment.js';
import { isTimed } from './events.js';
import type { System } from './model.js';

/** Whether an event starts or ends during the run, which then has no steady state. */
export const hasTimedEvents = ({ events }: System): boolean => events.some(isTimed);

/** The share of the fleet's capacity that an event leaves, about. */
function capacityLeft({ servers, speed, state }: ModelEvent, { scenario }: System): number {
  return 1 - (servers.count / scenario.servers) * (state === null ? 1 - speed : 1);
}

/** What the events that hold throughout multiply the arrival rate by. */
export function lastingRate({ events }: System): number {
  return events.reduce((factor, event) => (isTimed(event) ? factor : factor * event.rate), 1);
}

/** The most that any events multiply the arrival rate by. Those that repeat are taken to overlap all others. */
export function peakRate({ events }: System): number {
  const bursts = events.filter(({ rate }) => rate > 1);
  const edges = bursts.flatMap(({ at, for: length, every, rate }) =>
    at === null || every !== null
      ? [[-1, Math.log(rate)]]
      : [
          [at, Math.log(rate)],
          [at + (length ?? Infinity), -Math.log(rate)],
        ],
  );
  let [level, highest] = [0, 0];
  for (const [, step] of edges.sort((a, b) => a[0] - b[0] || a[1] - b[1])) {
    level += step;
    highest = Math.max(highest, level);
  }
  return Math.exp(highest);
}

/** The same for the load, which slow and absent servers raise too. An estimate, for sizing a run. */
export function lastingLoad(system: System): number {
  const lasting = system.events.filter((event) => !isTimed(event));
  return (
    lastingRate(system) /
    Math.max(
      0.01,
      lasting.reduce((left, event) => left * capacityLeft(event, system), 1),
    )
  );
}

/** A duration that shows the timed events and the recovery from them. `settling` is how long the queues need. */
export function durationFor(system: System, settling: number): number {
  const { load } = system;
  const ends = system.events.filter(isTimed).map((event) => {
    const at = event.at ?? 0;
    if (event.every !== null) return at + Math.max(5 * event.every, settling);
    if (event.for === null) return at + Math.max(2 * at, 2 * settling);
    const backlog = event.for * Math.max(0, event.rate * load - capacityLeft(event, system));
    return at + event.for + Math.max(at, event.for, settling + (2 * backlog) / Math.max(0.1, 1 - load));
  });
  return Math.max(...ends);
}

/** How often events start in this many seconds, times the servers that each start hits. */
export function eventHits({ events }: System, seconds: number): number {
  return events.reduce((hits, { every, servers, speed, state }) => {
    const starts = every === null ? 1 : Math.ceil(seconds / every);
    return hits + starts * (speed === 1 && state === null ? 1 : servers.count);
  }, 0);
}

/** Whether abandoned attempts pile up for good at a hung server, while their jobs move on or are dropped. */
export function abandonsHungServers({ scenario, events }: System): boolean {
  return scenario.deadline !== undefined && events.some((event) => event.speed === 0 && !isTimed(event));
}
