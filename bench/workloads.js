import { spawnSync } from 'node:child_process';
import { mkdirSync } from 'node:fs';
import { resolve } from 'node:path';
import { figure, jobRate, medians, ROOT, table, timed, times } from './measure.js';

const LOAD = 0.9;
export const WORKLOADS = {
  ideal: { servers: 1000, latency: 0, dispatchers: 1 },
  probing: { servers: 1000, latency: 0.01, dispatchers: 1 },
  fleet: { servers: 100_000, latency: 0.01, dispatchers: 8 },
  mesh: { servers: 1000, latency: 0.01, dispatchers: 20 },
  million: { servers: 1_000_000, latency: 0.01, dispatchers: 1 },
};

export function flagsOf({ servers, latency, dispatchers }, jobs) {
  const duration = Math.ceil(jobs / (LOAD * servers));
  return `--servers ${servers} --dispatchers ${dispatchers} --latency ${latency} --duration ${duration}`;
}

/** A function that measures a yardstick's jobs a second, or null if it does not compile. */
function yardstick(name, jobs, libraries = []) {
  const program = resolve(ROOT, '.cache/yardsticks', name);
  mkdirSync(resolve(program, '..'), { recursive: true });
  const source = resolve(ROOT, `bench/yardsticks/${name}.cpp`);
  const flags = ['-O3', '-march=native', '-std=c++20'];
  if (spawnSync('g++', [...flags, source, '-o', program, ...libraries]).status !== 0) return null;
  return ({ servers, latency }) => {
    const duration = Math.ceil(jobs / (LOAD * servers));
    return (LOAD * servers * duration) / timed(program, [servers, latency, duration].map(String)).seconds;
  };
}

/** Each is [workload, further flags, the yardstick]. */
const ROWS = [
  ['ideal', '', 'tuned'],
  ['probing', '', 'tuned'],
  ['fleet', '', 'tuned'],
  ['probing', ' --threshold strong:1', 'heap'],
  ['probing', ' --probe-cost 0.01', 'heap'],
  ['mesh', ' --policy envoy --jitter 0.01', 'connections'],
];

const millions = (rate) => figure(rate / 1e6);

export function workloads() {
  const jobs = { heap: 3e6, connections: 5e6, tuned: 5e7, columns: 5e7 };
  const yardsticks = Object.fromEntries(Object.entries(jobs).map(([name, count]) => [name, yardstick(name, count)]));
  const { heap, tuned, connections, columns } = yardsticks;
  if (!heap || !tuned || !connections) throw new Error('The yardsticks need g++.');
  const rows = ROWS.map(([name, more, against]) => {
    const workload = WORKLOADS[name];
    const others = [yardsticks[against], ...(columns && more === '' ? [columns] : [])];
    const [ours, theirs, limit] = medians([
      () => jobRate(`${flagsOf(workload, 5e7)}${more} --threads 1`),
      ...others.map((measure) => () => measure(workload)),
    ]);
    const toLimit = limit ? `${millions(limit)} (${times(ours / limit)})` : '';
    return [name + more, millions(ours), `${against}.cpp`, millions(theirs), times(ours / theirs), toLimit];
  });
  console.log('Millions of jobs a second on one thread:\n');
  table(['Workload', 'supermarket', 'Yardstick', 'Its speed', 'Ratio', 'columns.cpp'], rows);
  if (!columns) console.log('columns.cpp was not measured: it needs an x86 processor.\n');
}

/** The same workloads on each engine, and on a general simulator. */
export function engines() {
  const rows = ROWS.filter(([name]) => name !== 'mesh').map(([name, more]) => {
    const rateOn = (engine, jobs) => () =>
      jobRate(`${flagsOf(WORKLOADS[name], jobs)}${more} --threads 1 --engine ${engine}`);
    const [vector, actors] = medians([rateOn('vector', 1e7), rateOn('actors', 1e7)]);
    return [name + more, millions(vector), millions(actors), times(vector / actors)];
  });
  table(['Millions of jobs a second', 'Vector engine', 'Actors', 'Ratio'], rows);
  const simgrid = yardstick('simgrid', 2e5, ['-lsimgrid']);
  if (simgrid) console.log(`SimGrid runs probing at ${millions(medians([() => simgrid(WORKLOADS.probing)])[0])}.\n`);
  else console.log('SimGrid was not measured: it needs the package libsimgrid-dev.\n');
}
