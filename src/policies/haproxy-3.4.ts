import type { BuiltInPolicy } from './built-in.js';
import { balanceRandom, haproxy, placeByKey, type TieBreaker } from './haproxy.js';
import type { Dispatcher } from './policy.js';

/**
 * The requests that a dispatcher sent to each server over the last second, as HAProxy estimates them: those of the
 * present period, and of the period before as many as still overlap that second. It is a whole number.
 */
function requestRates(dispatcher: Dispatcher): TieBreaker {
  const periodStart = new Float64Array(dispatcher.servers).fill(-Infinity);
  const present = new Int32Array(dispatcher.servers);
  const past = new Int32Array(dispatcher.servers);
  return {
    count(server) {
      const age = dispatcher.now - periodStart[server];
      if (age > 2) return 0;
      const earlier = age > 1 ? present[server] : past[server];
      const later = age > 1 ? 0 : present[server];
      return later === 0 && earlier <= 1 ? earlier : later + Math.floor(earlier * ((age > 1 ? 2 : 1) - age));
    },
    onChosen(server) {
      const age = dispatcher.now - periodStart[server];
      if (age >= 1) {
        past[server] = age < 2 ? present[server] : 0;
        periodStart[server] = age < 2 ? periodStart[server] + 1 : dispatcher.now;
        present[server] = 0;
      }
      present[server]++;
    },
  };
}

export const haproxy34: BuiltInPolicy = {
  ...haproxy,
  name: 'haproxy-3.4',
  help: 'as haproxy, but a tie goes to the lower request rate, as from release 3.4',
  rule: (system) => balanceRandom(system, placeByKey, requestRates),
  bytesPerServer: 20,
};
