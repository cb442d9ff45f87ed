import { degree, neighbour } from '../../graphs/graph.js';
import type { Graph } from '../../scenario/model.js';
import { type Dispatcher, definePolicy, type PolicyDefinition } from '../policy.js';

/** Gast's two choices on a graph: a uniform server and one uniform neighbour, or itself if it has none. */
export const twoNeighbours = (name: string, graph: Graph): PolicyDefinition =>
  definePolicy({
    name,
    create: (dispatcher) => ({
      onJob(job) {
        const server = dispatcher.roster.draw();
        dispatcher.probe(job, server);
        dispatcher.probe(job, anyNeighbour(dispatcher, graph, server));
      },
      onReplies(job, replies) {
        dispatcher.assign(job, replies.shortest());
      },
    }),
  });

function anyNeighbour({ random, roster }: Dispatcher, graph: Graph, server: number): number {
  const neighbours = degree(graph, server);
  let chosen = neighbours === 0 ? server : neighbour(graph, server, random.below(neighbours));
  if (roster.has(chosen)) return chosen;
  chosen = server;
  for (let i = 0, seen = 0; i < neighbours; i++)
    if (roster.has(neighbour(graph, server, i)) && random.below(++seen) === 0) chosen = neighbour(graph, server, i);
  return chosen;
}
