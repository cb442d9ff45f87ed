import { LIMITS } from '../limits.js';
import type { System } from './model.js';
import { type Parser, positiveDuration, whole } from './values.js';

/** What the rest of the program must know of a policy without running it. */
export interface PolicyTraits {
  /** What follows the colon. With a default it may be left out. */
  argument?: { symbol: string; parser: Parser<number>; default?: number };
  /** The default of `choices`, where the policy uses it. */
  choices?: number;
  /** The other settings that it uses. `all` stands for `choices: all`. */
  uses?: ('all' | 'sampling' | 'threshold' | 'graph' | 'selections' | 'secondarySpeed')[];
  /** Whether its candidates are distinct, whatever `sampling` says. */
  distinct?: boolean;
  /** How well it evens out the queues, which decides how soon they settle. */
  balance(system: System): 'none' | 'partial' | 'full';
  /** Whether it takes the servers in turn. Several dispatchers then keep their distances for very long. */
  rotates?: boolean;
  /** About how many probes and notices it needs for each job. */
  probes?(system: System): number;
  notices?(system: System): number;
  /** What every dispatcher keeps about every server. */
  bytesPerServer?: number;
}

function primaries({ graph, selections, choices, scenario }: System): number {
  if (selections) return selections.members.length / selections.rates.length;
  if (!graph) return choices;
  if ('targets' in graph) return 1 + graph.targets.length / graph.servers;
  return { ring: 3, torus: 5, complete: scenario.servers }[graph.kind];
}

const shortestOfSome: PolicyTraits = {
  choices: 2,
  balance: ({ choices, graph, threshold }) =>
    choices === 1 ? 'none' : graph || threshold?.kind === 'weak' ? 'partial' : 'full',
  probes: ({ choices, threshold }) => (threshold?.kind === 'weak' ? 1 : choices),
};

const ownCounts: PolicyTraits = {
  choices: 2,
  balance: ({ choices, scenario }) => (choices === 1 ? 'none' : scenario.dispatchers > 1 ? 'partial' : 'full'),
  notices: () => 1,
  bytesPerServer: 4,
};

const BUILT_IN: Record<string, PolicyTraits> = {
  random: { balance: () => 'none' },
  'round-robin': { balance: () => 'none', rotates: true },
  sq: { ...shortestOfSome, uses: ['sampling', 'threshold', 'graph'] },
  'sq-rr': { ...shortestOfSome, uses: ['sampling', 'threshold'], rotates: true },
  jsq: { balance: () => 'full', probes: ({ scenario }) => scenario.servers },
  mjsq: {
    argument: { symbol: 'K', parser: whole(0, LIMITS.servers) },
    balance: () => 'full',
    probes: ({ scenario }) => scenario.servers,
  },
  jiq: { balance: ({ scenario }) => (scenario.dispatchers > 1 ? 'partial' : 'full'), notices: () => 1 },
  affinity: {
    choices: 2,
    uses: ['graph', 'selections', 'secondarySpeed'],
    distinct: true,
    balance: () => 'partial',
    probes: primaries,
    notices: () => 1,
    bytesPerServer: 8,
  },
  'least-conn': { ...ownCounts, uses: ['all', 'sampling'] },
  periodic: {
    argument: { symbol: 'T', parser: positiveDuration },
    choices: 2,
    uses: ['all', 'sampling'],
    balance: ({ choices }) => (choices === 1 ? 'none' : 'partial'),
    notices: ({ scenario, policy, arrivalRate }) =>
      (scenario.servers * scenario.dispatchers) / (policy.argument * arrivalRate),
    bytesPerServer: 4,
  },
  nginx: { ...ownCounts, choices: undefined, distinct: true },
  haproxy: { ...ownCounts, argument: { symbol: 'W', parser: whole(1, 256), default: 1 }, distinct: false },
  envoy: { ...ownCounts, distinct: false },
  'peak-ewma': {
    argument: { symbol: 'T', parser: positiveDuration, default: 10 },
    distinct: true,
    balance: () => 'partial',
    notices: () => 1,
    bytesPerServer: 20,
  },
  prequal: {
    argument: { symbol: 'T', parser: positiveDuration, default: 1 },
    choices: 3,
    distinct: true,
    balance: () => 'partial',
    probes: ({ choices }) => choices,
  },
};

const CUSTOM: PolicyTraits = { ...shortestOfSome, uses: ['sampling'], balance: () => 'partial' };

export const POLICY_NAMES = Object.keys(BUILT_IN);

/** As a user writes them, such as `mjsq:K`. */
export const POLICY_FORMS = POLICY_NAMES.map((name) => {
  const { argument } = BUILT_IN[name];
  if (!argument) return name;
  return argument.default === undefined ? `${name}:${argument.symbol}` : `${name}[:${argument.symbol}]`;
});

export function traitsOf(name: string): PolicyTraits {
  return POLICY_NAMES.includes(name) ? BUILT_IN[name] : CUSTOM;
}

/** A policy that has no use for `choices` ignores `all` too. */
export function scansAll({ scenario, policy }: System): boolean {
  return scenario.choices === 'all' && traitsOf(policy.name).uses?.includes('all') === true;
}

export function probesPerJob(system: System): number {
  return traitsOf(system.policy.name).probes?.(system) ?? 0;
}

/** An estimate, for sizing a run. */
export function messagesPerJob(system: System): number {
  return 1 + 2 * probesPerJob(system) + (traitsOf(system.policy.name).notices?.(system) ?? 0);
}
