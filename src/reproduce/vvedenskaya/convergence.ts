import { atLeast } from '../../result/occupancy.js';
import { meanField, meanFieldTail } from '../../theory/mean-field.js';
import { claim, type Experiment } from '../exhibit.js';
import { finiteFleet, formula } from '../limits.js';
import { average, computed, dashed, measured, pointOf, responses, wholeNumbers } from '../measured.js';
import { fluidBeside, fluidPath, gapsFrom, pathChart, type Shares, sampledUntil } from '../paths.js';
import { settlingTime } from '../simulations.js';
import { type Check, inequality } from '../verdict.js';

const LOAD = 0.9;
const SHARES: Shares = Object.fromEntries(
  [1, 2, 3, 4].map((k): [string, Shares[string]] => [`k ≥ ${k}`, ({ distribution }) => atLeast(distribution, k)]),
);

/** The highest ratio of any share to its fixed point, on the way from an empty start. */
async function highestRatio(): Promise<number> {
  const path = await fluidPath({ load: LOAD }, wholeNumbers(0, 100));
  const tail = meanFieldTail(LOAD, 2).slice(1, 7);
  return Math.max(...path.flatMap(({ distribution }) => tail.map((share, i) => atLeast(distribution, i + 1) / share)));
}

export const convergence: Experiment = (simulations) => {
  const sizes = simulations.pick({ small: [100, 300, 3000], normal: [100, 1000, 10_000, 100_000] });
  const duration = simulations.pick({ small: 10, normal: 20 });
  const paths = sizes.map((servers) =>
    simulations.separate({ load: LOAD, ...sampledUntil(servers, duration, 0.25) }, 20),
  );
  const fleets = simulations.pick({ small: [10, 30], normal: [10, 30, 100, 1000] });
  const jobs = simulations.pick({ small: 1e5, normal: 8e5 });
  const settled = fleets.map((servers) =>
    simulations.pooled(
      { servers, load: LOAD, warmup: settlingTime(LOAD, servers), duration: Math.round(jobs / servers) },
      16,
    ),
  );
  return async () => {
    const fluid = await fluidBeside(paths[0]()[0]);
    const gaps = paths.map((runs) =>
      runs().map((run) => Math.sqrt(average(gapsFrom(fluid, run, SHARES).map((gap) => gap * gap)))),
    );
    const last = sizes.length - 1;
    const power = measured(gaps[0].map((gap, i) => Math.log(gaps[last][i] / gap) / Math.log(sizes[last] / sizes[0])));
    const middle = average(gaps[1]);
    const limit = meanField(LOAD, 2).responseTime;
    const times = settled.map((result) => responses(result()));
    const falls = fleets.slice(1).map(
      (servers, i): Check => ({
        case: `Fall from n = ${fleets[i]} to ${servers}`,
        limit: inequality('above 0', { low: 0 }),
        ours: measured(times[i].map((time, run) => time - times[i + 1][run])),
      }),
    );
    const largest = fleets[fleets.length - 1];
    return {
      title: 'Convergence as n grows',
      about:
        `Two choices at load ${LOAD}, from an empty start. The summary bounds the variance of the noise by Kt/n, ` +
        'so the gap between a run and the differential equations should shrink like 1/√n.',
      charts: [
        ...[0, 2].map((i) => pathChart(`Servers with at least k jobs, n = ${sizes[i]}`, fluid, paths[i]()[0], SHARES)),
        {
          title: 'The gap between a run and the equations',
          x: { label: 'Servers', scale: 'log' },
          y: { label: 'Root mean square gap', scale: 'log' },
          series: [
            { name: 'Runs', style: 'dots', points: sizes.map((n, i) => pointOf(n, measured(gaps[i]))) },
            dashed('1/√n', sizes, (x) => middle * Math.sqrt(sizes[1] / x)),
          ],
        },
      ],
      tables: [
        claim(
          'the summary, section 2',
          'The gap between a run and the equations vanishes',
          [{ case: 'The power of n in the gap', limit: formula(-0.5), ours: power }],
          'vanishing',
        ),
        claim('the notes, second theorem', 'From empty, the shares approach the fixed point from below', [
          {
            case: 'Highest ratio to it',
            published: inequality('under 1', { high: 1 }),
            ours: computed(await highestRatio()),
          },
        ]),
        claim(
          'the summary, section 3',
          'The equilibrium converges, as seen in the mean response time',
          [
            ...falls,
            {
              case: `n = ${largest}`,
              limit: finiteFleet(limit, LOAD, 2, largest),
              ours: measured(times[fleets.length - 1]),
            },
          ],
          'converges',
        ),
      ],
    };
  };
};
