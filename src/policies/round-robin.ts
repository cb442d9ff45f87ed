import type { BuiltInPolicy } from './built-in.js';
import { rotation } from './common/rotation.js';
import { definePolicy } from './policy.js';

const inTurn = definePolicy({
  name: 'round-robin',
  create(dispatcher) {
    const next = rotation(dispatcher);
    return {
      onJob(job) {
        dispatcher.assign(job, next());
      },
    };
  },
});

export const roundRobin: BuiltInPolicy = {
  name: 'round-robin',
  help: 'each server in turn',
  rule: () => inTurn,
  balance: () => 'none',
  rotates: true,
  overHttp: true,
};
