import { degree, neighbour } from '../../graphs/graph.js';
import type { Graph } from '../../scenario/model.js';
import type { Chooser } from '../shape.js';

/** Gast's two choices on a graph: a uniform server and one uniform neighbour, or itself if it has none. */
export const twoNeighbours =
  (graph: Graph) =>
  ({ servers, random }: Chooser) =>
  (candidates: Int32Array): void => {
    const server = random.below(servers);
    const neighbours = degree(graph, server);
    candidates[0] = server;
    candidates[1] = neighbours === 0 ? server : neighbour(graph, server, random.below(neighbours));
  };
