import type { Dispatcher } from '../policy.js';

/** The servers on the roster, in turn. The dispatcher's zone has its own turn, which leaves the other fair. */
export function rotation(dispatcher: Dispatcher): () => number {
  const { roster } = dispatcher;
  const sequence = roster.classes.length > 1 ? byWeight : evenly;
  const everywhere = sequence(dispatcher);
  let inZone: typeof everywhere | undefined;
  return () => {
    if (roster.local) inZone ??= sequence(dispatcher);
    const next = (roster.local && inZone) || everywhere;
    for (;;) {
      const server = next();
      if (roster.has(server)) return server;
    }
  };
}

/** Several dispatchers each start at a uniform server, as they do not know of each other. */
function evenly({ servers, dispatchers, random }: Dispatcher): () => number {
  let next = dispatchers > 1 ? random.below(servers) : 0;
  return () => {
    const server = next;
    next = server + 1 === servers ? 0 : server + 1;
    return server;
  };
}

/**
 * Smooth weighted round robin: at each turn every server gains its weight in credit, and the one with the most pays
 * the total. Servers of one weight follow each other, so only the credit of each class's next server is kept.
 */
function byWeight({ roster: { classes }, dispatchers, random }: Dispatcher): () => number {
  const total = classes.reduce((sum, { weight, count }) => sum + weight * count, 0);
  const lightest = Math.min(...classes.map(({ weight }) => weight));
  const turns = dispatchers > 1 ? Math.floor((random.uniform() * total) / lightest) : 0;
  const groups = classes.map(({ weight, first, count }) => {
    const had = Math.floor((turns * weight * count) / total);
    return { weight, first, count, next: had % count, credit: turns * weight - Math.floor(had / count) * total };
  });
  return () => {
    let best = groups[0];
    for (const group of groups) group.credit += group.weight;
    for (const group of groups) if (group.credit > best.credit) best = group;
    const server = best.first + best.next;
    best.next = (best.next + 1) % best.count;
    if (best.next === 0) best.credit -= total;
    return server;
  };
}
