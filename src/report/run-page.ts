import { figureOf } from '../result/figures.js';
import type { Group, Occupancy, Result } from '../result/result.js';
import { grouped, plural } from '../scenario/values.js';
import type { Series } from './chart.js';
import { attemptRows, droppedText, theoryDropsText } from './drops.js';
import { amount, digits, joined, measured, percent, seconds, secondsPlusMinus, timeUnit } from './format.js';
import { type Block, chartBlocks, type Page } from './page.js';
import { percentileRows } from './percentiles.js';
import { runCommand } from './repeat.js';
import { delayChart, queueChart, serverChart, tailChart } from './result-charts.js';
import { busiestText, STATUS } from './run-text.js';
import { describeSystem } from './settings-text.js';
import { methodOf } from './theory-text.js';
import { heatChart, occupancyCharts, periodCharts } from './time-charts.js';
import { readingTexts } from './trace-reading.js';
import { arrivalsText, scalingText } from './traffic.js';

/** More dispatchers than this are a chart, not a table. */
const MOST_ROWS = 8;

function leadOf(result: Result): string {
  const { responseTime, messages, theory, warnings, status = 'ok' } = result;
  const scaling = scalingText([result]);
  return joined([
    status !== 'ok' && `This run is ${STATUS[status]}, so its times depend on its length.`,
    `A job takes ${secondsPlusMinus(responseTime)} on average, and 99% finish within ${secondsPlusMinus(figureOf(result, 'p99'))},`,
    `for ${amount(messages.perJob, 'message')} per job.`,
    result.jobs.dropped > 0 && `That leaves out the ${droppedText(result)} of jobs that were dropped.`,
    theory && `Theory gives ${seconds(theory.responseTime, 4)}${theory.baseline ? ' for free, instant messages' : ''}.`,
    scaling && `To reach load ${result.scenario.load}, ${scaling}.`,
    warnings.length > 0 && `Mind the ${warnings.length > 1 ? 'warnings' : 'warning'} below.`,
  ]);
}

function figures(result: Result): Block {
  const { responseTime, theory, queueLength, messages, probes, scenario } = result;
  const rows = {
    'Mean response time': secondsPlusMinus(responseTime),
    ...(theory && { [`Theory: ${methodOf(theory)}`]: seconds(theory.responseTime) }),
    ...Object.fromEntries(percentileRows(result)),
    Dropped: joined([droppedText(result), theoryDropsText(result)], '; '),
    Arrivals: arrivalsText([result]),
    ...attemptRows(result),
    'Jobs per server': joined([measured(queueLength), busiestText(result)], '; '),
    'Messages per job': digits(messages.perJob, 4),
    ...(probes.staleShare !== null && { 'Jobs sent on an outdated reply': percent(probes.staleShare, 1) }),
    ...(scenario.probeCost > 0 && { 'Capacity spent on probes': percent(probes.capacityShare, 1) }),
    ...(scenario.timeout !== undefined && { Timeouts: grouped(probes.timeouts) }),
  };
  return {
    table: {
      columns: ['Figure', 'Value'],
      rows: Object.entries(rows),
      caption: responseTime.ci95 === null ? 'This run gives no interval for its mean.' : '± is a 95% interval.',
    },
  };
}

function groupTable(title: string, groups: [string, Group][]): Block {
  const time = (estimate: Group['wait']): string => (estimate ? secondsPlusMinus(estimate) : '-');
  const rows = groups.map(([name, { share, responseTime, wait }]) => [
    name,
    percent(share, 1),
    time(responseTime),
    time(wait),
  ]);
  return { table: { title, columns: ['', 'Share of jobs', 'Mean response time', 'Mean wait'], rows } };
}

function breakdowns({ bySpeed, byType, byDispatcher = [], responseTime }: Result): Block[] {
  const blocks: Block[] = [];
  if (bySpeed.length > 1)
    blocks.push(
      groupTable(
        'By speed',
        bySpeed.map((each) => [`${plural(each.servers, 'server')} at speed ${each.speed}`, each]),
      ),
    );
  if (byType)
    blocks.push(
      groupTable('By job type', [
        ['type I', byType.primary],
        ['type II', byType.secondary],
      ]),
    );
  if (byDispatcher.length > MOST_ROWS) {
    const { unit, perSecond } = timeUnit(responseTime.mean);
    const points = byDispatcher.map(({ responseTime: own }, x) => ({
      x,
      y: own && own.mean * perSecond,
      ci95: own?.ci95 && own.ci95 * perSecond,
    }));
    const axes = { x: { label: 'Dispatcher' }, y: { label: `Mean response time (${unit})` } };
    const series: Series[] = [{ name: '', style: 'dots', points }];
    const caption = points.some(({ ci95 }) => ci95) ? 'Whiskers are 95% intervals.' : '';
    blocks.push({ chart: { title: 'By dispatcher', caption, ...axes, series } });
  } else if (byDispatcher.length > 1)
    blocks.push(
      groupTable(
        'By dispatcher',
        byDispatcher.map((each, i) => [`dispatcher ${i}`, each]),
      ),
    );
  return blocks;
}

/** `fluid` is the path that theory gives for the result's time series. */
export function runPage(result: Result, fluid: Occupancy[] = []): Page {
  const { scenario, jobs, fingerprint } = result;
  const runs = [{ name: 'simulated', result }];
  return {
    title: describeSystem(result),
    lead: leadOf(result),
    sections: [
      {
        blocks: [
          ...result.warnings.map((warning) => ({ warning })),
          figures(result),
          ...readingTexts([result]).map((paragraph) => ({ paragraph })),
        ],
      },
      { heading: 'Over time', blocks: chartBlocks([...periodCharts(runs), ...occupancyCharts(runs, fluid)]) },
      { heading: 'The slowest jobs', blocks: [{ chart: tailChart(runs, 'Tail of the response time') }] },
      { heading: 'The queues', blocks: [{ chart: queueChart(runs, 'Servers by queue length') }] },
      {
        heading: 'The load of each server',
        blocks: chartBlocks([
          heatChart(result),
          serverChart(runs, 'How busy each server was'),
          serverChart(runs, 'Jobs at each server', 'meanLength'),
        ]),
      },
      {
        heading: 'Where the time went',
        blocks: [{ chart: delayChart([{ name: 'the average job', result }], 'Parts of the response time') }],
      },
      { heading: 'Breakdowns', blocks: breakdowns(result) },
      {
        heading: 'Repeat it',
        blocks: [
          { code: runCommand(scenario) },
          { paragraph: `It measures ${plural(jobs.arrived, 'job')} and gives the fingerprint ${fingerprint}.` },
        ],
      },
    ],
  };
}
