// Compares emulations with their predictions, and finds the highest job rates that emulation holds.
// Run it on an idle machine after `npm run build`. It needs nginx, haproxy and nats-server, and about 14 minutes.
import { cpus } from 'node:os';
import { parseArgs } from 'node:util';
import { emulate } from '../dist/index.js';
import { withWorkers } from './workers.js';

const SERVICE = 0.04;
const LOAD = 0.8;
const TOLERANCE = 0.05;

const ROWS = {
  nginx: { name: 'NGINX, 1 dispatcher', proxy: 'nginx', dispatchers: 1 },
  nginx4: { name: 'NGINX, 4 dispatchers', proxy: 'nginx', dispatchers: 4 },
  haproxy: { name: 'HAProxy, 1 dispatcher', proxy: 'haproxy', dispatchers: 1 },
  nats: { name: '`sq` over NATS, 2 workers', dispatchers: 1 },
};
/** Each takes about two minutes. Timed events have an interval only across replications. */
const DOWN = { load: 0.6, duration: 30, replications: 4, events: ['at=10,for=10,servers=25%,state=down'] };
const HUNG = { load: 0.7, duration: 30, replications: 4, deadline: 1, events: ['at=0,servers=0,speed=0'] };
const SLOW = { load: 0.7, duration: 125, speeds: '1:80%,0.5:20%' };
/** The rows of a part run side by side. */
const BAD_DAYS = {
  down: [
    ['5 down', 'nginx', DOWN],
    ['5 down', 'haproxy', DOWN],
  ],
  hung: [
    ['1 hung', 'nginx', HUNG],
    ['1 hung', 'haproxy', HUNG],
  ],
  cured: [
    ['5 down, checks', 'haproxy', { ...DOWN, healthCheck: '2s:3:2' }],
    ['1 hung, 1 retry', 'haproxy', { ...HUNG, retries: 1 }],
  ],
  slow: [
    ['4 slow', 'haproxy', SLOW],
    ['4 slow, weights', 'haproxy', { ...SLOW, weights: 'speed' }],
  ],
};
const RATES = {
  'threads-rate': { name: '2 threads', floor: 5000, overNats: false },
  'nats-rate': { name: 'NATS, 2 workers', floor: 2000, overNats: true },
};
const USAGE = `Usage: node bench/emulation.js [PART…] [--duration SECONDS] [--search SECONDS]
  PART        accuracy (${Object.keys(ROWS).join(', ')}), failures (down, hung) or rates (${Object.keys(RATES).join(', ')});
              default: all these. Only when named: cured, slow
  --duration  of each accuracy row (default: 100)
  --search    after which a rate's search starts no further trial (default: 50)`;

function readArguments() {
  const options = { duration: { type: 'string', default: '100' }, search: { type: 'string', default: '50' } };
  const groups = { accuracy: Object.keys(ROWS), failures: ['down', 'hung'], rates: Object.keys(RATES) };
  const usual = Object.values(groups).flat();
  const known = [...usual, ...Object.keys(BAD_DAYS)];
  try {
    const { values, positionals } = parseArgs({ options, allowPositionals: true });
    const parts = positionals.length > 0 ? positionals.flatMap((part) => groups[part] ?? part) : usual;
    const [duration, search] = [values.duration, values.search].map(Number);
    if (duration > 0 && search > 0 && parts.every((part) => known.includes(part))) return { parts, duration, search };
  } catch {}
  console.error(USAGE);
  process.exit(2);
}

const ms = ({ mean, ci95 }) => `${(1000 * mean).toFixed(1)} ± ${ci95 === null ? '?' : (1000 * ci95).toFixed(1)}`;
const percent = (share) => `${share > 0 ? '+' : ''}${(100 * share).toFixed(1)}%`;
const grouped = (count) => Math.round(count).toLocaleString('en-US');
const printRow = (...cells) => console.log(`| ${cells.join(' | ')} |`);
const printHead = (...cells) => console.log(`\n| ${cells.join(' | ')} |\n${'|---'.repeat(cells.length)}|`);
const allDone = ({ measured: { jobs } }) => jobs.completed === jobs.arrived;
const keptUp = ({ measured }) => !measured.warnings.some((warning) => warning.includes('did not keep up'));

function verdictOn(emulation, field, tolerance) {
  const { mean, ci95 } = emulation.measured[field];
  const gap = Math.abs(mean - emulation.simulated[field].mean);
  if (gap <= tolerance * mean) return `within ${100 * tolerance}%`;
  // A machine that falls behind widens the interval, which must not pass for agreement.
  return gap <= ci95 && keptUp(emulation) ? 'inside the interval' : 'NO';
}

async function badDay([name, proxy, settings]) {
  const emulation = await emulate({ servers: 20, service: SERVICE, warmup: 3, ...settings }, { proxy });
  const { measured, simulated, proxyVersion } = emulation;
  const share = ({ droppedShare: { mean, ci95 } }) =>
    `${(100 * mean).toFixed(2)} ± ${ci95 === null ? '?' : (100 * ci95).toFixed(2)}`;
  const verdicts = [verdictOn(emulation, 'responseTime', TOLERANCE), verdictOn(emulation, 'droppedShare', 0.1)];
  const cells = [ms(measured.responseTime), ms(simulated.responseTime), verdicts[0], share(measured), share(simulated)];
  printRow(`${proxy} ${proxyVersion}, ${name}`, grouped(measured.jobs.arrived), ...cells, verdicts[1]);
  for (const warning of measured.warnings) console.error(`${proxy}, ${name}: ${warning}`);
  return measured.jobs.unfinished === 0 && !verdicts.includes('NO');
}

async function accuracy({ name, proxy, dispatchers }, duration) {
  const scenario = { servers: 20, dispatchers, service: SERVICE, load: LOAD, warmup: 4, duration };
  const run = (options) => emulate(scenario, options);
  const emulation = await (proxy ? run({ proxy }) : withWorkers(run));
  const { measured, simulated, difference } = emulation;
  const verdict = verdictOn(emulation, 'responseTime', TOLERANCE);
  const holds = allDone(emulation) && verdict !== 'NO';
  const times = [measured.responseTime, simulated.responseTime, difference].map(ms);
  printRow(name, grouped(measured.jobs.completed), ...times, percent(difference.share), holds ? verdict : 'NO');
  for (const warning of measured.warnings) console.error(`${name}: ${warning}`);
  return holds;
}

/** A rate is held if every job finishes, the machine keeps up, and the prediction is within 5%. */
async function trial(rate, options) {
  const servers = Math.round((rate * SERVICE) / LOAD);
  // Threads are slow until their code is compiled, and the backlog of that first second takes several to clear.
  const emulation = await emulate({ servers, service: SERVICE, load: LOAD, warmup: 6, duration: 4 }, options);
  const held = allDone(emulation) && keptUp(emulation) && Math.abs(emulation.difference.share) <= TOLERANCE;
  console.error(`${grouped(rate)} jobs a second: ${percent(emulation.difference.share)}, ${held ? '' : 'not '}held`);
  return held && emulation;
}

/** Climbs from the floor until a rate is missed, and then closes in. */
async function highestRate({ name, floor }, options, seconds) {
  const started = performance.now();
  let [held, missed, best] = [0, Infinity, null];
  for (let rate = floor; performance.now() - started < 1000 * seconds && missed > 1.15 * held; ) {
    const emulation = await trial(rate, options);
    if (emulation) [held, best] = [rate, emulation];
    else missed = rate;
    const next = missed === Infinity ? 4 * held : held === 0 ? missed / 2 : Math.sqrt(held * missed);
    rate = Math.max(20, Number(next.toPrecision(2)));
  }
  const figures = best ? [grouped(held), percent(best.difference.share)] : ['none', '-'];
  printRow(name, ...figures, missed === Infinity ? 'none' : grouped(missed), grouped(floor));
  return held >= floor;
}

const { parts, duration, search } = readArguments();
const chosen = (table) => Object.entries(table).flatMap(([part, row]) => (parts.includes(part) ? [row] : []));
const verdicts = [];

console.log(`${cpus().length} × ${cpus()[0].model}, Node ${process.version}. Service exp:40ms.`);
if (chosen(ROWS).length > 0)
  printHead(
    `20 servers, load ${LOAD}, ${duration} s`,
    'Jobs',
    'Measured (ms)',
    'Predicted (ms)',
    'Difference (ms)',
    'Share',
    'Agrees',
  );
for (const row of chosen(ROWS)) verdicts.push(await accuracy(row, duration));
if (chosen(BAD_DAYS).length > 0)
  printHead('20 servers', 'Jobs', 'Measured (ms)', 'Predicted (ms)', 'Agrees', 'Failed (%)', 'Predicted (%)', 'Agrees');
for (const rows of chosen(BAD_DAYS)) verdicts.push(...(await Promise.all(rows.map(badDay))));
if (chosen(RATES).length > 0) printHead('`sq` on', 'Jobs a second held', 'Difference there', 'Lowest missed', 'Floor');
for (const row of chosen(RATES)) {
  const find = (options) => highestRate(row, options, search);
  verdicts.push(await (row.overNats ? withWorkers(find) : find({})));
}
process.exitCode = verdicts.every(Boolean) ? 0 : 1;
