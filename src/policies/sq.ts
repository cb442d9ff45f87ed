import type { BuiltInPolicy } from './built-in.js';
import { twoNeighbours } from './common/neighbours.js';
import { withThreshold } from './common/threshold.js';
import { definePolicy } from './policy.js';

/** SQ(d), the supermarket model: probe d uniform servers and join the shortest queue. */
export const shortestOfSample = definePolicy({
  name: 'sq',
  create: (dispatcher) => ({
    onJob(job) {
      const candidates = dispatcher.sample(dispatcher.choices);
      for (let i = 0; i < candidates.length; i++) dispatcher.probe(job, candidates[i]);
    },
    onReplies(job, replies) {
      dispatcher.assign(job, replies.shortest());
    },
  }),
});

export const sq: BuiltInPolicy = {
  name: 'sq',
  help: 'probe d uniform servers and join the shortest queue',
  rule: ({ threshold, graph }) =>
    threshold ? withThreshold('sq', threshold) : graph ? twoNeighbours('sq', graph) : shortestOfSample,
  choices: 2,
  uses: ['sampling', 'threshold', 'graph'],
  samples: true,
  balance: ({ choices, graph, threshold }) =>
    choices === 1 ? 'none' : graph || threshold?.kind === 'weak' ? 'partial' : 'full',
  probes: ({ choices, threshold }) => (threshold?.kind === 'weak' ? 1 : choices),
};
