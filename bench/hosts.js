// Measures runs through a broker and one-thread workers on this machine, against one local thread.
// Usage: node bench/hosts.js [--quick]. With --quick it only shows that it works.
import { execFileSync, spawnSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { resolve } from 'node:path';
import { figure, MAIN, table, timed, times } from './measure.js';
import { withPrograms, withWorkers, workerAt } from './workers.js';

const [ROUNDS, SCALE] = process.argv.includes('--quick') ? [1, 0.05] : [3, 1];
/** As in deploy/. */
const BROKER = { GOGC: '1000', GOMEMLIMIT: '1GiB' };

const FLEET = '--servers 1000000 --latency 0.05';
const LARGE = `${FLEET} --duration ${80 * SCALE}`;
const REPLICATIONS = `--servers 1000 --latency 0.01 --replications 8 --duration ${24_000 * SCALE}`;
const ENGINES = {
  vector: [`${FLEET} --engine vector`, 32 * SCALE],
  actors: [`${FLEET} --engine actors --dispatchers 8`, 6 * SCALE],
};

const JOBS_IN_A_WINDOW = { vector: 90_000, actors: 45_000 };

/** `prefix` is a command to run it under. */
function run(flags, prefix = []) {
  const [program, ...args] = [...prefix, process.execPath, MAIN, 'run', ...flags.split(' ')];
  return timed(program, [...args, '--warmup', '0', '--json', '--quiet']);
}

const through = ({ nats, workers }) => `--nats ${nats} --workers ${workers}`;

/** A row of the median whole-process times, on one local thread and on workers. The answers must agree. */
function compare(name, flags, remoteFlags, prefix = [], rounds = ROUNDS) {
  const pairs = Array.from({ length: rounds }, () => [
    run(`${flags} --threads 1`),
    run(`${flags} ${remoteFlags}`, prefix),
  ]);
  if (new Set(pairs.flat().map(({ output }) => output.fingerprint)).size > 1)
    throw new Error(`Answers differ: ${flags}`);
  const median = (side) => pairs.map((pair) => pair[side]).sort((a, b) => a.seconds - b.seconds)[rounds >> 1];
  const [local, remote] = [median(0), median(1)];
  const seconds = [local, remote].map((each) => `${figure(each.seconds)} s`);
  return [name, ...seconds, times(local.seconds / remote.seconds), remote.output.execution.reason];
}

/** Two workers in network namespaces of their own, which have no link to the machine's network. */
async function acrossNamespaces() {
  const [hub, ...hosts] = ['hub', 'a', 'b'].map((name) => `supermarket-${process.pid}-${name}`);
  const ip = (line) => execFileSync('ip', line.split(' '));
  const inside = (name) => ['ip', 'netns', 'exec', name];
  if (spawnSync('ip', ['netns', 'add', hub]).status !== 0) {
    console.log('NOT MEASURED: a delay between network namespaces. It needs Linux, root and ip.\n');
    return [];
  }
  try {
    for (const line of [
      'link set lo up',
      'link add lan type bridge',
      'addr add 10.77.0.1/24 dev lan',
      'link set lan up',
    ])
      ip(`-n ${hub} ${line}`);
    for (const [i, host] of hosts.entries()) {
      ip(`netns add ${host}`);
      ip(`-n ${hub} link add port${i} type veth peer name eth0 netns ${host}`);
      ip(`-n ${hub} link set port${i} master lan up`);
      ip(`-n ${host} addr add 10.77.0.${i + 2}/24 dev eth0`);
      ip(`-n ${host} link set eth0 up`);
    }
    return await withPrograms(async (launch) => {
      await launch([...inside(hub), 'nats-server', '-a', '127.0.0.1', '-p', '4222'], BROKER);
      await launch([...inside(hub), process.execPath, resolve(import.meta.dirname, 'delay.js'), '10.77.0.1', '4222']);
      await Promise.all(hosts.map((host) => launch([...inside(host), ...workerAt('nats://10.77.0.1:4222')])));
      const remote = `${through({ nats: 'nats://127.0.0.1:4222', workers: 2 })} --partitions 2`;
      return [compare('A million servers, split, 1 ms from the broker', LARGE, remote, inside(hub), 1)];
    });
  } finally {
    for (const name of [hub, ...hosts]) spawnSync('ip', ['netns', 'delete', name]);
  }
}

/** Processor time so far, in seconds. Linux counts it in hundredths. */
function cpuOf(pid) {
  const fields = readFileSync(`/proc/${pid}/stat`, 'utf8').split(') ')[1].split(' ');
  return (Number(fields[11]) + Number(fields[12])) / 100;
}

/** What each further job costs: a short run is taken from a long one, which leaves out starting and ending. */
function costs(options, { broker, workers }, engine) {
  const [flags, duration] = ENGINES[engine];
  const counters = () => [
    workers.map(cpuOf).reduce((a, b) => a + b),
    cpuOf(broker),
    Number(/wchar: (\d+)/.exec(readFileSync(`/proc/${broker}/io`, 'utf8'))[1]),
  ];
  const [short, long] = [duration / 4, duration].map((seconds) => {
    const before = counters();
    const { execution } = run(
      `${flags} --duration ${seconds} ${through(options)} --partitions ${workers.length}`,
    ).output;
    return [...counters().map((value, i) => value - before[i]), execution.jobsPerSecond * execution.wallSeconds];
  });
  const [inWorkers, inBroker, bytes, jobs] = long.map((value, i) => value - short[i]);
  return {
    engine,
    workers: workers.length,
    bytes: bytes / jobs,
    inWorkers: inWorkers / jobs,
    inBroker: inBroker / jobs,
  };
}

/** With a core for each worker, a window takes a worker's share of the processor time, the broker's, and a round trip. */
function costRow({ engine, workers, bytes, inWorkers, inBroker }, _, all) {
  const alone = all.find((row) => row.engine === engine && row.workers === 1).inWorkers;
  if (workers === 1) return [engine, 1, '', figure(1e9 * alone), '', '', ''];
  const speed = (roundTrip) => alone / ((inWorkers + inBroker) / workers + roundTrip / JOBS_IN_A_WINDOW[engine]);
  return [
    engine,
    workers,
    ...[bytes, 1e9 * inWorkers, 1e9 * inBroker].map(figure),
    ...[2e-4, 2e-3].map(speed).map(times),
  ];
}

const speeds = await withWorkers(
  (options) => [
    compare('8 replications of 1,000 servers', REPLICATIONS, through(options)),
    compare('A million servers, split', LARGE, `${through(options)} --partitions 2`),
  ],
  BROKER,
);
table(['On two workers', 'One local thread', 'Workers', 'Speed', 'Reason'], [...speeds, ...(await acrossNamespaces())]);

if (process.platform === 'linux') {
  const rows = [];
  for (const count of [1, 2, 4, 8])
    await withWorkers(
      (options, pids) => rows.push(...Object.keys(ENGINES).map((engine) => costs(options, pids, engine))),
      BROKER,
      count,
    );
  rows.sort((a, b) => b.engine.localeCompare(a.engine));
  const head = [
    'Engine',
    'Workers',
    'Bytes',
    'ns in all workers',
    'ns in the broker',
    'Projected at 0.2 ms',
    'At 2 ms',
  ];
  table(head, rows.map(costRow));
} else console.log('NOT MEASURED: the cost of a job. It needs the /proc of Linux.');
