import type { Comparison, SweepResult } from '../result/sweep.js';
import type { Chart } from './chart.js';
import { type Block, renderPage } from './page.js';
import { sweepRecipe } from './repeat.js';
import { delayChart, type Named, queueChart, tailChart } from './result-charts.js';
import { closeUpChart, MOST_SERIES, responseCharts, tradeOffChart } from './sweep-charts.js';
import { findingOf, headlineOf } from './sweep-finding.js';
import {
  commonSetting,
  comparisonTitle,
  failureLines,
  labelsIn,
  sweepTitle,
  sweepWarnings,
  valuesLabel,
} from './sweep-labels.js';
import { effortOf, firstMark, rowOrder, tableKey, tableOf } from './sweep-table.js';

const MOST_BARS = 16;

/** At most `count` ranked points, spread over the table. The best is always among them. */
function selection(sweep: SweepResult, comparison: Comparison, count: number): Named[] {
  const { ranking, points } = comparison;
  const order = rowOrder(sweep, comparison).filter((i) => ranking.includes(i));
  const spread = (length: number) =>
    Array.from({ length }, (_, i) => order[Math.round((i * (order.length - 1)) / (length - 1))]);
  const chosen = new Set(order.length <= count ? order : [ranking[0], order[1], ...spread(count - 2)]);
  const label = labelsIn(sweep, comparison);
  // Ranks change between comparisons, and a variant's colour must not.
  const colour = (i: number) => (points.length <= MOST_SERIES ? points.indexOf(i) : undefined);
  return order
    .filter((i) => chosen.has(i))
    .map((i) => ({ name: label(i), result: sweep.results[i], colour: colour(i) }));
}

function tableBlock(sweep: SweepResult, comparison: Comparison): Block {
  const { columns, rows, order } = tableOf(sweep, comparison);
  const several = sweep.comparisons.length > 1;
  return {
    table: {
      ...(several && {
        title: comparisonTitle(sweep, comparison),
        caption: findingOf(sweep, comparison),
      }),
      columns,
      rows,
      marked: firstMark(sweep, comparison) === 'best' ? [order.indexOf(comparison.ranking[0])] : [],
    },
  };
}

export function sweepPage(sweep: SweepResult): string {
  const { comparisons } = sweep;
  const ranked = comparisons.filter(({ ranking }) => ranking.length > 0);
  const detailed = ranked.length > 3 ? [ranked[0], ranked[ranked.length - 1]] : ranked;
  const each = (title: string, draw: (comparison: Comparison, title: string) => Chart): Block[] =>
    detailed.map((comparison) => {
      const conditions = valuesLabel(sweep, comparison.conditions);
      return { chart: draw(comparison, conditions ? `${title}, at ${conditions}` : title) };
    });
  const some = (count: number, draw: (runs: Named[], title: string) => Chart) => (of: Comparison, title: string) => {
    const runs = selection(sweep, of, count);
    const chart = draw(runs, title);
    const part = runs.length < of.ranking.length ? ` Shown are ${runs.length} of ${of.ranking.length} points.` : '';
    return { ...chart, caption: chart.caption + part };
  };
  const closeUp = comparisons.length === 1 ? closeUpChart(sweep, comparisons[0]) : undefined;
  const partial = detailed.length < ranked.length;
  return renderPage({
    title: sweepTitle(sweep),
    lead: headlineOf(sweep),
    sections: [
      {
        blocks: [
          { paragraph: `All points: ${commonSetting(sweep)}` },
          ...sweepWarnings(sweep, 4).map((warning) => ({ warning })),
          ...[...responseCharts(sweep), ...(closeUp ? [closeUp] : [])].map((chart) => ({ chart })),
        ],
      },
      { heading: 'Failed points', blocks: failureLines(sweep).map((warning) => ({ warning })) },
      {
        heading: 'What the messages buy',
        blocks: [
          ...(partial
            ? [{ paragraph: `From here on, charts show the first and last of ${ranked.length} comparisons.` }]
            : []),
          ...each('Response time against messages per job', (of, title) => tradeOffChart(sweep, of, title)),
        ],
      },
      { heading: 'The slowest jobs', blocks: each('Tail of the response time', some(MOST_SERIES, tailChart)) },
      { heading: 'The queues', blocks: each('Servers by queue length', some(MOST_SERIES, queueChart)) },
      { heading: 'Where the time went', blocks: each('Parts of the response time', some(MOST_BARS, delayChart)) },
      {
        heading: 'All points',
        blocks: [
          ...comparisons.map((comparison) => tableBlock(sweep, comparison)),
          {
            paragraph: tableKey(sweep)
              .map((line) => line.replace(/^([\w-]+):/, '“$1”:'))
              .join(' '),
          },
        ],
      },
      { heading: 'Repeat it', blocks: [...sweepRecipe(sweep.sweep), { paragraph: effortOf(sweep) }] },
    ],
  });
}
