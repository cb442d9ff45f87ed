import type { Result } from '../../result/result.js';
import { type Simulations, settlingTime } from '../simulations.js';

export const REGULAR_GRAPHS = [
  { name: 'Ring', graph: 'ring', degree: 2 },
  { name: 'Random, k = 2', graph: 'regular:2', degree: 2 },
  { name: 'Torus', graph: 'torus', degree: 4 },
  { name: 'Random, k = 4', graph: 'regular:4', degree: 4 },
];

export const RUNS = 12;

/** Runs on the paper's 1000 servers, or on the nearest square for a torus. Each draws its own random graph. */
export function onGraph(simulations: Simulations, graph: string, load: number): () => Result[] {
  // Work spreads along a ring only by diffusion, so it settles more slowly than the mean field.
  const warmup = Math.round(settlingTime(load, 1000) / Math.sqrt(5 * (1 - load)));
  const duration = Math.max(simulations.pick({ small: 100, normal: 500 }), 2 * warmup);
  return simulations.separate({ graph, servers: graph === 'torus' ? 1024 : 1000, load, warmup, duration }, RUNS);
}

export const meanLengths = (runs: Result[]): number[] => runs.map(({ queueLength }) => queueLength.mean);
