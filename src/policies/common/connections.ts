import type { PolicyTraits } from '../built-in.js';
import { type Dispatcher, definePolicy, type PolicyDefinition } from '../policy.js';

/**
 * A policy that sends no probes, and chooses by this dispatcher's own unfinished jobs at each server. `chooser` is
 * called once for each dispatcher, and its answer once for each job.
 */
export const byConnections = (
  name: string,
  chooser: (dispatcher: Dispatcher, connections: Int32Array) => () => number,
): PolicyDefinition =>
  definePolicy({
    name,
    notices: { done: true },
    create(dispatcher) {
      const connections = new Int32Array(dispatcher.servers);
      const choose = chooser(dispatcher, connections);
      return {
        onJob(job) {
          const server = choose();
          connections[server]++;
          dispatcher.assign(job, server);
        },
        onDone(server) {
          connections[server]--;
        },
      };
    },
  });

/** The traits of such a policy. */
export const COUNTS_CONNECTIONS: PolicyTraits = {
  samples: true,
  balance: ({ choices, scenario }) => (choices === 1 ? 'none' : scenario.dispatchers > 1 ? 'partial' : 'full'),
  notices: () => 1,
  bytesPerServer: 4,
  overHttp: true,
};
