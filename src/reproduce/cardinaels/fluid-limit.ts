import { claim, type Experiment } from '../exhibit.js';
import { measured } from '../measured.js';
import { fluidBeside, gapsFrom, pathChart, type Shares, sampledUntil } from '../paths.js';
import { inequality } from '../verdict.js';
import { idle, MANY_PRIMARIES, SYSTEM, withTypeOne, withTypeTwo } from './system.js';

const SHARES: Shares = { Idle: idle, 'With type I': withTypeOne, 'With type II': withTypeTwo };
const STARTS = [
  { name: 'd = 3, from empty', d: 3, initial: '0:0' },
  { name: `d = ${MANY_PRIMARIES}, from empty`, d: MANY_PRIMARIES, initial: '0:0' },
  { name: `d = ${MANY_PRIMARIES}, from a type II job on each server`, d: MANY_PRIMARIES, initial: '0:1' },
];

export const fluidLimit: Experiment = (simulations) => {
  const { starts, servers, duration } = simulations.pick({
    small: { starts: STARTS.slice(0, 1), servers: 6000, duration: 6 },
    normal: { starts: STARTS, servers: 20_000, duration: 10 },
  });
  const cases = starts.map(({ name, ...start }) => ({
    name,
    runs: simulations.separate({ ...SYSTEM, ...start, ...sampledUntil(servers, duration, 0.1) }, 6),
  }));
  return async () => {
    const paths = await Promise.all(cases.map(({ runs }) => fluidBeside(runs()[0])));
    const checks = cases.map(({ name, runs }, i) => ({
      case: name,
      limit: inequality('under 5%', { high: 0.05 }),
      ours: measured(runs().map((run) => Math.max(...gapsFrom(paths[i], run, SHARES)))),
      percent: true,
    }));
    const title = "A run's largest gap from the path, in any of the three shares";
    return {
      title: 'Figures 3 and 5: a run against its fluid path',
      about: `Runs have ${servers} servers, with λ = 0.8, μ₁ = 1 and μ₂ = 0.5. We rebuilt the equations from the paper's prose.`,
      charts: cases.map(({ name, runs }, i) => pathChart(name, paths[i], runs()[0], SHARES)),
      tables: [claim('section 4.1, on Figure 3', title, checks, 'close')],
    };
  };
};
