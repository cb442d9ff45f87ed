import type { BuiltInPolicy } from './built-in.js';
import { rotation } from './common/rotation.js';
import { withThreshold } from './common/threshold.js';
import { definePolicy } from './policy.js';
import { sq } from './sq.js';

/** SQ-RR(d) of García-Carballeira et al.: as SQ(d), but the first candidate comes from a round robin. */
const firstInTurn = definePolicy({
  name: 'sq-rr',
  create(dispatcher) {
    const next = rotation(dispatcher);
    return {
      onJob(job) {
        const candidates = dispatcher.sample(dispatcher.choices, next());
        for (let i = 0; i < candidates.length; i++) dispatcher.probe(job, candidates[i]);
      },
      onReplies(job, replies) {
        dispatcher.assign(job, replies.shortest());
      },
    };
  },
});

export const sqRr: BuiltInPolicy = {
  ...sq,
  name: 'sq-rr',
  help: 'as sq, but the first candidate comes from a round robin',
  rule: ({ threshold }) => (threshold ? withThreshold('sq-rr', threshold, rotation) : firstInTurn),
  uses: ['sampling', 'threshold'],
  rotates: true,
};
