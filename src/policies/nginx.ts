import type { BuiltInPolicy } from './built-in.js';
import { byConnections, COUNTS_CONNECTIONS } from './common/connections.js';

/** NGINX's `random two least_conn` with equal weights: two distinct servers, and a tie goes to the second. */
const randomTwo = byConnections('nginx', (dispatcher, connections) => () => {
  if (dispatcher.servers === 1) return 0;
  const pair = dispatcher.sample(2);
  return connections[pair[1]] > connections[pair[0]] ? pair[0] : pair[1];
});

export const nginx: BuiltInPolicy = {
  ...COUNTS_CONNECTIONS,
  name: 'nginx',
  help: "NGINX's random two least_conn",
  rule: () => randomTwo,
  distinct: true,
};
