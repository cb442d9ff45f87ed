import type { BuiltInPolicy } from './built-in.js';
import { ServerQueue } from './common/server-lists.js';
import { definePolicy } from './policy.js';

/** Join-Idle-Queue (Lu et al.): take the oldest idle notice, or else a uniform server. Notices are never withdrawn. */
const joinIdle = definePolicy({
  name: 'jiq',
  notices: { idle: true },
  create(dispatcher) {
    const { index, servers, dispatchers, roster } = dispatcher;
    const idle = new ServerQueue();
    for (let core = dispatcher.idleAtStart(0); core > 0; core--)
      for (let server = index; server < servers; server += dispatchers) idle.push(server);
    return {
      onJob(job) {
        for (let notices = idle.size; notices > 0; notices--) {
          const server = idle.shift();
          if (roster.has(server)) return dispatcher.assign(job, server);
          // The notice keeps for a job that may go there.
          idle.push(server);
        }
        dispatcher.assign(job, roster.draw());
      },
      onIdle(server) {
        idle.push(server);
      },
    };
  },
});

export const jiq: BuiltInPolicy = {
  name: 'jiq',
  help: 'a server that has said it is idle, or else a uniform one',
  rule: () => joinIdle,
  balance: ({ scenario }) => (scenario.dispatchers > 1 ? 'partial' : 'full'),
  notices: () => 1,
  sharedBytesPerServer: ({ scenario }) => 8 * scenario.cores,
};
