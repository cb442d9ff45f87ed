import type { System } from './model.js';
import { probesPerJob, scansAll, traitsOf } from './policy-traits.js';
import { tidy } from './values.js';

/** The share of jobs that go to a set of `count` servers however long their queues are. */
function forcedShare(system: System, count: number): number {
  const { scenario, policy, choices, distinct, graph } = system;
  const traits = traitsOf(policy.name);
  if (traits.balance(system) === 'none') return count / scenario.servers;
  if (!traits.samples || graph || scansAll(system)) return 0;
  let share = 1;
  for (let drawn = 0; drawn < choices && share > 0; drawn++)
    share *= distinct ? (count - drawn) / (scenario.servers - drawn) : count / scenario.servers;
  return share;
}

/** The load on the busiest servers from jobs alone: on the slowest that a policy cannot avoid, or on all that it uses. */
function jobLoad(system: System): number {
  const { scenario, policy, speeds, load, arrivalRate, meanService } = system;
  const unused = traitsOf(policy.name).unusedServers?.(system) ?? 0;
  if (speeds.length === 1) return load / (1 - unused / scenario.servers);
  let [peak, count, capacity] = [load, 0, 0];
  for (const slow of speeds.toSorted((a, b) => a.speed - b.speed).slice(0, -1)) {
    count += slow.count;
    capacity += slow.count * slow.speed * scenario.cores;
    peak = Math.max(peak, (arrivalRate * forcedShare(system, count) * meanService) / capacity);
  }
  return peak;
}

/** The same with the work of the probes, should every core be busy. It sizes a run, and never judges one. */
export function peakLoad(system: System, probes = probesPerJob(system) * (1 - system.scenario.loss)): number {
  const { servers, cores, probeCost } = system.scenario;
  return tidy(jobLoad(system) + (system.arrivalRate * probes * probeCost) / (servers * cores));
}

/** As `peakLoad`, without probes that may well cost nothing: several cores are seldom all busy, and a user's policy may send none. */
export function likelyLoad(system: System): number {
  const peak = peakLoad(system);
  return system.policy.module !== null || (system.scenario.cores > 1 && peak >= 1) ? peakLoad(system, 0) : peak;
}
