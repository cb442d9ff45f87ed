import { bisect } from './bisect.js';
import { listDistribution, type SteadyState } from './steady-state.js';

/** M/G/1, by Pollaczek and Khinchine. */
export function mg1(load: number, squaredCv: number): SteadyState {
  const responseTime = 1 + (load * (1 + squaredCv)) / (2 * (1 - load));
  return { responseTime, jobs: load * responseTime, foundIdle: 1 - load };
}

/** Erlang's C formula: the chance that a job finds all cores of an M/M/c queue busy. `load` is per core. */
export function erlangC(load: number, cores: number): number {
  const offered = load * cores;
  // Erlang's B recursion keeps every term finite. Once negligible, it only falls.
  let blocked = 1;
  for (let busy = 1; busy <= cores && blocked > 1e-300; busy++)
    blocked = (offered * blocked) / (busy + offered * blocked);
  return blocked / (1 - load * (1 - blocked));
}

/** M/M/c. `load` is per core. */
export function mmc(load: number, cores: number): SteadyState {
  const offered = load * cores;
  // Logarithms keep every term finite for any number of cores.
  const logWeights = [0];
  for (let busy = 1; busy <= cores; busy++) logWeights.push(logWeights[busy - 1] + Math.log(offered / busy));
  const largest = logWeights[Math.floor(offered)];
  const weights = logWeights.map((weight) => Math.exp(weight - largest));
  const total = weights.reduce((all, weight, busy) => all + (busy < cores ? weight : weight / (1 - load)), 0);
  const responseTime = 1 + erlangC(load, cores) / (cores * (1 - load));
  const atLeast = [weights[cores] / (1 - load) / total];
  for (let busy = cores - 1; busy >= 0; busy--) atLeast.push(atLeast[atLeast.length - 1] + weights[busy] / total);
  return {
    responseTime,
    jobs: offered * responseTime,
    distribution: listDistribution((length, previous) => (length <= cores ? atLeast[cores - length] : load * previous)),
    foundIdle: weights[0] / total,
  };
}

/** Eₙ/M/1: a server that gets every n-th job of a Poisson stream. */
export function erlangM1(load: number, phases: number): SteadyState {
  // Arrivals see a geometric queue, whose ratio σ is the interarrival time's Laplace transform at 1 − σ.
  const foundIdle = bisect((idle) => -Math.expm1(-phases * Math.log1p(idle / (phases * load))) > idle, 0, 1);
  return {
    responseTime: 1 / foundIdle,
    jobs: load / foundIdle,
    distribution: listDistribution((length, previous) => (length === 1 ? load : (1 - foundIdle) * previous)),
    foundIdle,
  };
}
