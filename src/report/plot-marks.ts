import * as Plot from '@observablehq/plot';
import type { Chart, Series } from './chart.js';
import { fits, shorten, tickText, widthOf } from './plot-axes.js';

/** Okabe and Ito's colours, then three of Paul Tol's. Shapes tell series apart as well. */
const COLOURS = ['#0072b2', '#d55e00', '#009e73', '#cc79a7', '#e69f00', '#56b4e9', '#332288', '#882255', '#777777'];
const SHAPES = ['circle', 'square', 'triangle', 'diamond'] as const;
/** More points than this are a curve, and dots would hide it. */
const MOST_DOTS = 40;

/** A point in the chart's own numbers. Category i lies at x = i. */
interface Placed {
  x: number;
  y: number;
  /** Where its bar starts. */
  base: number;
  low: number;
  high: number;
  label?: string;
  front?: boolean;
  tip: string;
}

export interface Layer {
  name: string;
  style: NonNullable<Series['style']> | 'bars';
  colour: string;
  shape: (typeof SHAPES)[number];
  /** Its place among the groups that stand side by side in a category. */
  lane: number;
  points: Placed[];
}

export function categoriesOf({ x, bars, series }: Chart): string[] | undefined {
  const all = series.flatMap(({ points }) => points.map((point) => point.x));
  if (!bars && x.scale !== 'category' && all.every((value) => typeof value === 'number')) return undefined;
  return [...new Set(all.map(String))];
}

export function layersOf(chart: Chart, categories: string[] | undefined): Layer[] {
  const groups = [...new Set(chart.series.map(({ name, group }) => group ?? name))];
  const stacked = chart.bars === 'stacked';
  const tops: number[] = [];
  return chart.series.map(({ name, group, colour, style, points }) => {
    const index = groups.indexOf(group ?? name);
    const placed = points.flatMap(({ x: at, y: value, ci95, label, front }): Placed[] => {
      const x = categories ? categories.indexOf(String(at)) : Number(at);
      if (!fits(chart.y, value) || !(categories || fits(chart.x, x))) return [];
      const base = stacked ? (tops[x] ?? 0) : 0;
      const y = base + value;
      if (stacked) tops[x] = y;
      const half = ci95 && Number.isFinite(ci95) ? ci95 : 0;
      const shown = tickText(chart.y, Number(value.toPrecision(4)));
      const tip = `${[name, label ?? at].filter((part) => part !== '').join(', ')}: ${shown}`;
      return [{ x, y, base, low: y - half, high: y + half, label, front, tip }];
    });
    return {
      name,
      style: stacked ? 'bars' : (style ?? (chart.bars ? 'bars' : 'line-dots')),
      colour: COLOURS[(colour ?? index) % COLOURS.length],
      shape: SHAPES[(colour ?? index) % SHAPES.length],
      lane: stacked ? 0 : index,
      points: placed.sort((a, b) => a.x - b.x),
    };
  });
}

export interface Frame {
  /** Categories run down the side. */
  sideways: boolean;
  /** The ends of the value axis. */
  domain: number[];
  /** The width of a lane, and the shift of the first, in categories. Both are 0 without categories. */
  laneWidth: number;
  firstLane: number;
}

export function marksOf({ style, colour, shape, lane, points }: Layer, frame: Frame): Plot.Markish[] {
  const { sideways, domain, laneWidth, firstLane } = frame;
  const [along, up] = sideways ? ['y', 'x'] : ['x', 'y'];
  const within = (value: number): number => Math.min(domain[1], Math.max(domain[0], value));
  const at = (point: Placed): number => point.x + firstLane + lane * laneWidth;
  const place = { [along]: at, [up]: 'y' };
  const span = (from: 'base' | 'low', to: 'y' | 'high') => ({
    [`${up}1`]: (point: Placed) => within(point[from]),
    [`${up}2`]: (point: Placed) => within(point[to]),
  });
  const edge = (side: number) => (point: Placed) => at(point) + side * 0.46 * laneWidth;
  const bars = style === 'bars';
  const joined = ['line-dots', 'line', 'dashed'].includes(style) && !sideways && points.length > 1;
  const dotted = !bars && (!joined || (style === 'line-dots' && points.length <= MOST_DOTS));
  const hollow = style === 'rings' || style === 'dashed';
  const ink = laneWidth > 0 && hollow ? 'currentColor' : colour;
  const dot = hollow ? { stroke: ink, r: 6, strokeWidth: 1.3 } : { fill: colour, r: 3.5, symbol: shape };
  const dashes = style === 'dashed' ? { strokeDasharray: '5 4', strokeWidth: 1.5 } : { strokeWidth: 2 };
  const sides = { [`${along}1`]: edge(-1), [`${along}2`]: edge(1) };
  return [
    bars ? Plot.rect(points, { ...sides, ...span('base', 'y'), fill: colour, title: 'tip' }) : null,
    joined ? Plot.line(points, { ...place, stroke: colour, ...dashes }) : null,
    (sideways ? Plot.ruleY : Plot.ruleX)(
      points.filter(({ low, high }) => high > low),
      { [along]: at, ...span('low', 'high'), stroke: bars ? 'currentColor' : colour, strokeWidth: 1.5 },
    ),
    dotted ? Plot.dot(points, { ...place, ...dot, title: 'tip' }) : null,
  ];
}

/** Shaded stretches. Each is named at its top, on the first of three lines that has room. */
export function spanMarks({ spans = [] }: Chart, domain: Iterable<number> | undefined, width: number): Plot.Markish {
  if (spans.length === 0) return null;
  const [low, high] = domain ?? [];
  const shown = spans
    .map((span) => ({ ...span, from: Math.max(low, span.from), to: Math.min(high, span.to) }))
    .filter(({ from, to }) => from < to);
  const perPixel = (high - low) / (width - 90);
  const ends = [-Infinity, -Infinity, -Infinity];
  const names = shown.flatMap(({ from, label }, i) => {
    const line = ends.findIndex((end) => end <= from);
    const room = (high - from) / perPixel;
    if (line < 0 || room < 40 || shown.findIndex((other) => other.label === label) < i) return [];
    const text = shorten(label, room);
    ends[line] = from + (widthOf(text) + 8) * perPixel;
    return Plot.text([text], { x: from, frameAnchor: 'top', textAnchor: 'start', dx: 3, dy: 3 + 14 * line });
  });
  return [Plot.rectX(shown, { x1: 'from', x2: 'to', fill: '#888', fillOpacity: 0.16, title: 'label' }), names];
}

/** Points that others must not hide, drawn again on top. */
export function frontMarks({ colour, shape, points }: Layer, { laneWidth }: Frame): Plot.Markish {
  const front = laneWidth > 0 ? [] : points.filter((point) => point.front);
  if (front.length === 0) return null;
  return Plot.dot(front, {
    x: 'x',
    y: 'y',
    fill: colour,
    stroke: 'currentColor',
    strokeWidth: 1,
    r: 5,
    symbol: shape,
    title: 'tip',
    ariaLabel: () => 'winner',
  });
}

/** Keeps a label readable over lines. */
const HALO = {
  class: 'labels',
  stroke: '#fff',
  'stroke-width': '3',
  'stroke-linejoin': 'round',
  'paint-order': 'stroke',
};

interface Box {
  left: number;
  right: number;
  middle: number;
}

const apart = (a: Box, b: Box): boolean => a.right < b.left || b.right < a.left || Math.abs(a.middle - b.middle) > 10;

/** Labels beside their points. Each takes the first place, in pixels, that covers no dot or label, or is left out. */
export function labelMark(layers: Layer[], { sideways, laneWidth, firstLane }: Frame): Plot.Markish {
  return (_index, scales, _values, { width, height, marginLeft, marginBottom }, context) => {
    const dots = layers.flatMap(({ points, lane, style }) =>
      points
        .filter(({ label }) => label || style === 'dots' || (style === 'line-dots' && points.length <= MOST_DOTS))
        .map(({ x, y, label }) => {
          const at = x + firstLane + lane * laneWidth;
          return { x: scales.x?.(sideways ? y : at), y: scales.y?.(sideways ? at : y), label };
        }),
    );
    const taken: Box[] = dots.map(({ x, y }) => ({ left: x - 4, right: x + 4, middle: y }));
    const group = context.document.createElementNS('http://www.w3.org/2000/svg', 'g');
    for (const [name, value] of Object.entries(HALO)) group.setAttribute(name, value);
    const levels = layers.flatMap(({ style, points }) =>
      !sideways && style === 'dashed' && points.length > 1 && points.every(({ y }) => y === points[0].y)
        ? [scales.y?.(points[0].y)]
        : [],
    );
    const offLevels = ({ middle }: Box): boolean => levels.every((level) => Math.abs(middle - level) > 7);
    const labelled = dots.filter(({ label }) => label);
    for (const dot of labelled) {
      const { x, y } = dot;
      // Dots that hide each other share one label.
      const together = labelled.filter((other) => Math.hypot(other.x - x, other.y - y) < 3);
      if (together[0] !== dot) continue;
      const text = shorten(together.map(({ label }) => label).join('; '), width / 2);
      const size = widthOf(text);
      const boxAt = (left: number, dy: number): Box => ({ left, right: left + size, middle: y + dy });
      const beside = (dy: number): Box[] => [boxAt(x + 7, dy), boxAt(x - 7 - size, dy)];
      const [above, below] = [-14, 14].map((dy) => boxAt(Math.min(x - size / 2, width - size), dy));
      const free = (sideways ? beside(0) : [above, ...beside(0), below, ...beside(-11), ...beside(11)])
        .filter(({ left, right, middle }) => left >= marginLeft && right <= width && middle < height - marginBottom - 4)
        .filter((a) => taken.every((b) => apart(a, b)));
      // A level line, such as a goal's, would strike the label through.
      const box = free.find(offLevels) ?? free[0];
      if (!box) continue;
      taken.push({ ...box, middle: box.middle - 2 }, { ...box, middle: box.middle + 2 });
      const node = group.appendChild(context.document.createElementNS('http://www.w3.org/2000/svg', 'text'));
      node.setAttribute('x', (box.left + size / 2).toFixed(1));
      node.setAttribute('y', (box.middle + 4).toFixed(1));
      node.textContent = text;
    }
    return group;
  };
}
