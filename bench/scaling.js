import { figure, jobRate, medians, supermarket, table, times } from './measure.js';
import { flagsOf, WORKLOADS } from './workloads.js';

/** Each case is [name, flags, target], and is compared with `base`. */
function compare(title, base, cases) {
  const [rate, ...rates] = medians([base, ...cases.map(([, flags]) => flags)].map((flags) => () => jobRate(flags)));
  const rows = cases.map(([name, , target], i) => [
    name,
    figure(rates[i] / 1e6),
    times(rates[i] / rate),
    target ? times(target) : '',
  ]);
  table([title, 'M jobs/s', 'Ratio', 'Target'], [['base', figure(rate / 1e6), '', ''], ...rows]);
}

export function threads() {
  const million = flagsOf(WORKLOADS.million, 5e7);
  compare('million, one thread', `${million} --threads 1`, [['two threads', `${million} --threads 2`, 1.4]]);
  const replications = `${flagsOf(WORKLOADS.probing, 2e7)} --replications 8`;
  compare('probing, 8 replications, one thread', `${replications} --threads 1`, [
    ['two threads', `${replications} --threads 2`, 1.85],
  ]);
}

export function models() {
  const ideal = `${flagsOf({ ...WORKLOADS.ideal, servers: 1024 }, 2e7)} --threads 1`;
  compare('ideal, 1,024 servers', ideal, [
    ['random', `${ideal} --policy random`],
    ['d = 3', `${ideal} -d 3`],
    ['latency 1', `${ideal} --latency 1`],
    ...['ring', 'torus', 'regular:4'].map((graph) => [graph, `${ideal} --graph ${graph}`]),
    ['sq as a custom shape', `${ideal} --policy ./bench/custom-sq.js`, 1],
  ]);
  compare('the same on the actors', `${ideal} --engine actors`, [
    ['latency and jitter 0.01', `${ideal} --latency 0.01 --jitter 0.01`],
    ['jiq', `${ideal} --policy jiq`, 0.5],
    ['affinity, d = 3', `${ideal} --policy affinity -d 3`, 0.25],
  ]);
}

/** Whether a policy runs slower in a process that has run others. */
export function mixing() {
  const policies = ['sq', 'random', 'jiq', 'least-conn', 'sq-rr', 'envoy', 'periodic:5'];
  const flags = `${flagsOf(WORKLOADS.probing, 1e7)} --threads 1`;
  const rateOf = ({ execution }) => execution.jobsPerSecond;
  let swept = [];
  const rates = medians(
    policies.flatMap((policy, i) => [
      () => {
        if (i === 0) swept = supermarket(`sweep ${flags} --vary policy=${policies}`).output.results;
        return rateOf(swept[i]);
      },
      () => rateOf(supermarket(`run ${flags} --policy ${policy}`).output),
    ]),
  );
  table(
    ['probing', 'Alone, M jobs/s', 'In one sweep (target 0.85×)'],
    policies.map((policy, i) => [policy, figure(rates[2 * i + 1] / 1e6), times(rates[2 * i] / rates[2 * i + 1])]),
  );
}

/** The automatic layout is one of the explicit ones, so it is timed as that. */
export function layouts() {
  const cases = [
    ...[1000, 10_000, 30_000, 100_000, 1_000_000].map((servers) => ['vector', servers, 3e7, '']),
    ...[100_000, 1_000_000].map((servers) => ['vector', servers, 1e7, ' --threshold strong:1']),
    ...[1000, 30_000, 1_000_000].map((servers) => ['actors', servers, 1e7, '']),
  ];
  const rows = cases.map(([engine, servers, jobs, more]) => {
    const flags = `run ${flagsOf({ ...WORKLOADS.fleet, servers }, jobs)}${more} --threads 2 --engine ${engine}`;
    const { partitions } = supermarket(flags).output.execution;
    const seconds = medians([1, 2].map((count) => () => supermarket(`${flags} --partitions ${count}`).seconds));
    return [
      engine + more,
      figure(servers),
      ...seconds.map(figure),
      partitions,
      times(seconds[partitions - 1] / Math.min(...seconds)),
    ];
  });
  table(['Engine', 'Servers', 'One partition, s', 'Two, s', 'Chosen', 'Over the best (target 1.1×)'], rows);
}

const PRINT_PEAK = `--import=data:text/javascript,process.on('exit',()=>console.error(process.resourceUsage().maxRSS))`;

export function sizes() {
  const rows = [
    [100_000, 1e7],
    [100_000, 1e8],
    [1_000_000, 3e7],
    [10_000_000, 3e7],
  ].map(([servers, jobs]) => {
    const { seconds, stderr } = supermarket(`run ${flagsOf({ ...WORKLOADS.fleet, servers }, jobs)}`, [PRINT_PEAK]);
    const kibibytes = Number(stderr.trim().split('\n').at(-1));
    return [figure(servers), figure(jobs), figure(seconds), figure((kibibytes * 1024) / 1e6)];
  });
  table(['Servers', 'Jobs', 'Seconds', 'Peak memory, MB'], rows);
  const [tiny] = medians([() => supermarket('run --servers 10 --duration 100').seconds], 11);
  console.log(`A tiny run takes ${figure(tiny)} s; the target is 0.3 s.\n`);
}
