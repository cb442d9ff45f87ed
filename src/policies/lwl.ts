import type { BuiltInPolicy } from './built-in.js';
import { definePolicy } from './policy.js';

/** LWL(d): probe d uniform servers, and join the one with the least work left. Ties are broken uniformly. */
const leastWorkLeft = definePolicy({
  name: 'lwl',
  notices: { workLeft: true },
  create: (dispatcher) => ({
    onJob(job) {
      const candidates = dispatcher.sample(dispatcher.choices);
      for (let i = 0; i < candidates.length; i++) dispatcher.probe(job, candidates[i]);
    },
    onReplies(job, replies) {
      let best = 0;
      for (let reply = 1, ties = 1; reply < replies.count; reply++) {
        const excess = replies.workLeft(reply) - replies.workLeft(best);
        if (excess < 0) ties = 0;
        if (excess <= 0 && (++ties === 1 || dispatcher.random.below(ties) === 0)) best = reply;
      }
      dispatcher.assign(job, replies.server(best));
    },
  }),
});

export const lwl: BuiltInPolicy = {
  name: 'lwl',
  help: 'probe d uniform servers and join the one with the least work left',
  rule: () => leastWorkLeft,
  choices: 2,
  uses: ['sampling'],
  samples: true,
  balance: ({ choices }) => (choices === 1 ? 'none' : 'full'),
  probes: ({ choices }) => choices,
};
