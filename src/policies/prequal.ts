import { positiveDuration } from '../scenario/values.js';
import type { BuiltInPolicy } from './built-in.js';
import { type Dispatcher, definePolicy, type PolicyDefinition } from './policy.js';

const POOL_SIZE = 16;
const HOT_QUANTILE = 0.84;
/** The quantile is taken over this many replies. */
const RECENT_REPLIES = 100;

interface Entry {
  server: number;
  inFlight: number;
  latency: number;
  receivedAt: number;
  usesLeft: number;
}

/** The paper's b_reuse with δ = 1 and one removal a job: the uses of a reply that keep the pool from draining. */
function reuseBudget({ servers, choices }: Dispatcher): number {
  const inflow = (1 - POOL_SIZE / servers) * choices - 1;
  return inflow > 0 ? Math.max(1, 2 / inflow) : Infinity;
}

/**
 * Prequal (Wydrowski et al., NSDI 2024). Each job triggers probes whose replies serve later jobs. A reply is hot if
 * its server has many jobs in flight. The cold one with the lowest latency wins, or else the least hot one.
 */
const hotOrCold = (ageLimit: number): PolicyDefinition =>
  definePolicy({
    name: 'prequal',
    notices: { recentTime: true },
    create(dispatcher) {
      /** Oldest first. */
      const pool: Entry[] = [];
      const recent = new RecentCounts();
      const budget = reuseBudget(dispatcher);
      let removesOldest = true;

      /** Below 0 if `a` is the better. */
      function compare(a: Entry, b: Entry): number {
        const { quantile } = recent;
        return a.inFlight > quantile || b.inFlight > quantile ? a.inFlight - b.inFlight : a.latency - b.latency;
      }

      function choose(): number {
        const { roster, servers } = dispatcher;
        const usable = roster.size === servers ? pool : pool.filter(({ server }) => roster.has(server));
        if (usable.length < 2) return roster.draw();
        const best = usable.reduce((best, entry) => (compare(entry, best) <= 0 ? entry : best));
        best.inFlight++;
        if (--best.usesLeft === 0) pool.splice(pool.indexOf(best), 1);
        return best.server;
      }

      function removeOne(): void {
        const worst = (worst: Entry, entry: Entry): Entry => (compare(entry, worst) > 0 ? entry : worst);
        if (pool.length > 0) pool.splice(removesOldest ? 0 : pool.indexOf(pool.reduce(worst)), 1);
        removesOldest = !removesOldest;
      }

      return {
        onJob(job) {
          while (pool.length > 0 && dispatcher.now - pool[0].receivedAt > ageLimit) pool.shift();
          dispatcher.assign(job, choose());
          removeOne();
          for (const server of dispatcher.sample(dispatcher.choices)) dispatcher.poll(server);
        },
        onReport(server, inFlight, latency) {
          recent.add(inFlight);
          const outdated = pool.findIndex((entry) => entry.server === server);
          if (outdated >= 0) pool.splice(outdated, 1);
          else if (pool.length === POOL_SIZE) pool.shift();
          // Rounding at random keeps the mean of a fractional budget.
          const usesLeft = Math.floor(budget + dispatcher.random.uniform());
          pool.push({ server, inFlight, latency, receivedAt: dispatcher.now, usesLeft });
        },
      };
    },
  });

/** The in-flight counts of the last replies, and their hot quantile. */
class RecentCounts {
  quantile = 0;
  private readonly counts: number[] = [];
  private oldest = 0;
  private readonly replies: number[] = [];

  add(count: number): void {
    const { counts, replies } = this;
    while (replies.length <= count) replies.push(0);
    replies[count]++;
    if (counts.length < RECENT_REPLIES) counts.push(count);
    else {
      replies[counts[this.oldest]]--;
      counts[this.oldest] = count;
      this.oldest = (this.oldest + 1) % RECENT_REPLIES;
    }
    let atMost = replies[0];
    for (this.quantile = 0; atMost < HOT_QUANTILE * counts.length; ) atMost += replies[++this.quantile];
  }
}

export const prequal: BuiltInPolicy = {
  name: 'prequal',
  help: "Google's Prequal, whose replies expire after T",
  rule: ({ policy }) => hotOrCold(policy.argument),
  argument: { symbol: 'T', parser: positiveDuration, default: 1, examples: [0.5, 1.3] },
  choices: 3,
  distinct: true,
  balance: () => 'partial',
  probes: ({ choices }) => choices,
  sharedBytesPerServer: () => 528,
};
