import { degree, neighbour } from '../../graphs/graph.js';
import type { Graph } from '../../scenario/model.js';
import { definePolicy, type PolicyDefinition } from '../policy.js';

/** Gast's two choices on a graph: a uniform server and one uniform neighbour, or itself if it has none. */
export const twoNeighbours = (name: string, graph: Graph): PolicyDefinition =>
  definePolicy({
    name,
    create: (dispatcher) => ({
      onJob(job) {
        const server = dispatcher.random.below(dispatcher.servers);
        const neighbours = degree(graph, server);
        dispatcher.probe(job, server);
        dispatcher.probe(
          job,
          neighbours === 0 ? server : neighbour(graph, server, dispatcher.random.below(neighbours)),
        );
      },
      onReplies(job, replies) {
        dispatcher.assign(job, replies.shortest());
      },
    }),
  });
