import type { Dispatcher } from '../policy.js';

/** The servers in turn. Several dispatchers each start at a uniform server, as they do not know of each other. */
export function rotation({ servers, dispatchers, random }: Dispatcher): () => number {
  let next = dispatchers > 1 ? random.below(servers) : 0;
  return () => {
    const server = next;
    next = server + 1 === servers ? 0 : server + 1;
    return server;
  };
}
