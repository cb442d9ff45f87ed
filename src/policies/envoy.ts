import type { BuiltInPolicy } from './built-in.js';
import { byConnections, COUNTS_CONNECTIONS } from './common/connections.js';

/** Envoy's least request with equal weights: `choice_count` draws with replacement, and a tie goes to the first. */
const leastRequest = byConnections('envoy', (dispatcher, active) => () => {
  const drawn = dispatcher.sample(dispatcher.choices);
  let best = drawn[0];
  for (let i = 1; i < drawn.length; i++) if (active[drawn[i]] < active[best]) best = drawn[i];
  return best;
});

export const envoy: BuiltInPolicy = {
  ...COUNTS_CONNECTIONS,
  name: 'envoy',
  help: "Envoy's least request",
  rule: () => leastRequest,
  choices: 2,
  distinct: false,
};
