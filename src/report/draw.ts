// Turns a chart into Vega-Lite, and that into SVG. The page needs no script.
import type { TopLevelSpec } from 'vega-lite';
import { MS_PER_DAY } from '../data/time/dates.js';
import { extent } from '../math/statistics.js';
import type { Axis, Chart, Layer, ChartRow } from './chart.js';
import { Markup } from './html.js';

export interface Size {
  width: number;
  height: number;
}

// Without a canvas Vega can only guess the width of text, so the margins are fixed.
const PADDING = { left: 50, right: 20, top: 26, bottom: 42 };
const UNTITLED = { left: 20, top: 8, bottom: 24 };
const PIXELS_PER_TICK = { x: 80, y: 40 };
const TEXT = '#4d5966';

const CONFIG = {
  aria: false,
  background: 'transparent',
  font: 'inherit',
  view: { stroke: null },
  axis: {
    labelColor: TEXT,
    labelFontSize: 11.5,
    labelOverlap: 'parity',
    titleColor: TEXT,
    titleFontSize: 12,
    titleFontWeight: 'normal',
    domainColor: '#aab2bb',
    tickColor: '#aab2bb',
    gridColor: '#e9ecef',
  },
  axisX: { grid: false, titleY: 26 },
  axisY: { domain: false, ticks: false, labelPadding: 6, titleAngle: 0, titleAlign: 'left' },
};

// Vega expressions for the labels of ticks.
const PLAIN_LABEL = "format(datum.value, ',.8~r')";
const SHORT_LABEL = "replace(format(datum.value, '~s'), 'G', 'bn')";
const POWER_LABEL = "format(datum.value, '.3~e')";
const LONGITUDE = '((datum.value + 540) % 360 - 180)';

const degreeLabel = (value: string, positive: string, negative: string) =>
  `format(abs(${value}), '.4~f') + (${value} < 0 ? '°${negative}' : '°${positive}')`;

export async function drawChart(chart: Chart, size: Size, id: string): Promise<Markup> {
  const [vega, { compile }] = await Promise.all([import('vega'), import('vega-lite')]);
  const { spec } = compile(specOf(chart, size), { logger: vega.logger(vega.None) });
  const view = new vega.View(vega.parse(spec), { renderer: 'none', logLevel: vega.None });
  try {
    return new Markup(tidy(await view.toSVG(), id));
  } finally {
    view.finalize();
  }
}

/** Rounds the coordinates, and makes the ids depend on the page alone. */
function tidy(svg: string, id: string): string {
  const ids: string[] = [];
  const rename = (name: string) => {
    if (!ids.includes(name)) ids.push(name);
    return `${id}-${ids.indexOf(name)}`;
  };
  return svg.replace(/<[^>]*>/g, (tag) =>
    tag.replace(/(\.\d\d)\d+/g, '$1').replace(/\bclip\d+\b/g, rename),
  );
}

function specOf(chart: Chart, size: Size): TopLevelSpec {
  const left = chart.y.kind === 'hidden' ? UNTITLED.left : PADDING.left;
  const top = chart.y.title ? PADDING.top : UNTITLED.top;
  const bottom = chart.x.title ? PADDING.bottom : UNTITLED.bottom;
  const width = size.width - left - PADDING.right;
  const height = chart.aspect ? Math.round(width * chart.aspect) : size.height;
  const layers = chart.layers
    .map((layer) => ({ ...layer, rows: layer.rows.filter((row) => canPlace(row, chart)) }))
    .filter(({ rows }) => rows.length > 0);
  const valuesOf = (...keys: Exclude<keyof ChartRow, 'text'>[]) =>
    layers.flatMap(({ rows }) => rows.flatMap((row) => keys.flatMap((key) => row[key] ?? [])));
  const channels = {
    x: channelOf('x', chart.x, valuesOf('x', 'x2'), width, { grid: chart.aspect !== undefined }),
    y: channelOf('y', chart.y, valuesOf('y', 'y2'), height, { titleX: -left, titleY: -12 }),
  };
  return {
    width,
    height,
    padding: { ...PADDING, left, top, bottom },
    autosize: 'none',
    config: CONFIG,
    layer: layers.map((layer) => layerOf(layer, channels)),
  } as TopLevelSpec;
}

function canPlace({ x, x2, y, y2 }: ChartRow, chart: Chart): boolean {
  const fits = (axis: Axis) => (value?: number) =>
    value === undefined || (Number.isFinite(value) && (axis.kind !== 'log' || value > 0));
  return [x, x2].every(fits(chart.x)) && [y, y2].every(fits(chart.y));
}

function layerOf(layer: Layer, channels: Record<'x' | 'y', object>) {
  const { mark, rows, colour, opacity = 1, size = 1, dashed } = layer;
  const has = (key: keyof ChartRow) => key in rows[0];
  const stroke = { strokeWidth: size, strokeJoin: 'round', ...(dashed && { strokeDash: [5, 4] }) };
  const polygon = {
    type: 'line',
    fill: colour,
    interpolate: 'linear-closed',
    strokeWidth: size,
    strokeJoin: 'round',
  };
  const shape = {
    line: stroke,
    rule: stroke,
    circle: { size: size ** 2 },
    area: {},
    rect: {},
    text: { fontSize: 12 },
    polygon,
  };
  return {
    data: { values: rows.map((row, order) => ({ ...row, order })) },
    mark: { type: mark, color: colour, opacity, clip: has('group'), ...shape[mark] },
    encoding: {
      ...(has('x') && { x: channels.x }),
      ...(has('y') && { y: channels.y }),
      ...(has('x2') && { x2: { field: 'x2' } }),
      ...(has('y2') && { y2: { field: 'y2' } }),
      ...(has('text') && { text: { field: 'text' } }),
      ...(has('group') && { detail: { field: 'group' } }),
      ...((mark === 'line' || mark === 'polygon') && { order: { field: 'order' } }),
    },
  };
}

function channelOf(field: 'x' | 'y', axis: Axis, values: number[], pixels: number, more: object) {
  const { kind = 'linear', title } = axis;
  const domain = axis.domain ?? domainOf(values, field === 'y' && kind !== 'log');
  const tickCount = Math.max(3, Math.round(pixels / PIXELS_PER_TICK[field]));
  const type = kind === 'date' ? 'utc' : kind === 'log' || kind === 'symlog' ? kind : 'linear';
  const nice = field === 'y' && !axis.domain && type === 'linear' && tickCount;
  return {
    field,
    type: kind === 'date' ? 'temporal' : 'quantitative',
    stack: null,
    scale: { type, domain, nice, zero: false },
    axis:
      kind === 'hidden'
        ? null
        : { title, tickCount, labelFlush: false, ...ticksOf(kind, domain, tickCount), ...more },
  };
}

function domainOf(values: number[], fromZero: boolean): [number, number] {
  const [least, greatest] = values.length > 0 ? extent(values) : [1, 1];
  const low = fromZero ? Math.min(0, least) : least;
  return low < greatest ? [low, greatest] : [low, low + 1];
}

function ticksOf(kind: Axis['kind'], [low, high]: [number, number], count: number): object {
  switch (kind) {
    case 'percent':
      return { format: '.3~%' };
    case 'longitude':
      return { labelExpr: degreeLabel(LONGITUDE, 'E', 'W') };
    case 'latitude':
      return { labelExpr: `abs(datum.value) > 90 ? '' : ${degreeLabel('datum.value', 'N', 'S')}` };
    case 'date': {
      const day = '%-d %b';
      const month = high - low > 150 * MS_PER_DAY ? '%b %Y' : day;
      const clock = { hours: '%H:%M', minutes: '%H:%M' };
      return {
        format: { ...clock, date: day, day, week: day, month, quarter: month, year: '%b %Y' },
      };
    }
    case 'log':
      return { labelExpr: numberLabel(high), ...logTicks(low, high, count) };
    case 'symlog':
      return { labelExpr: numberLabel(high), ...logTicks(3, high, count, [0]) };
    default:
      return { labelExpr: numberLabel(high) };
  }
}

/** Keeps labels within the margin: 20k on a long axis, and powers at the extremes. */
function numberLabel(high: number): string {
  const size = 'abs(datum.value)';
  const isExtreme = `${size} >= 1e12 || (${size} > 0 && ${size} < 1e-4)`;
  const isShort = `${high >= 1e4} && ${size} >= 1000 && ${size} % 100 == 0`;
  return `${isExtreme} ? ${POWER_LABEL} : ${isShort} ? ${SHORT_LABEL} : ${PLAIN_LABEL}`;
}

/** Vega's own ticks crowd a logarithmic axis with up to nine for each power of ten. */
function logTicks(low: number, high: number, count: number, first: number[] = []): object {
  const decades = Math.log10(high / low);
  if (decades < 0.7) return {};
  const multiples = 3 * decades <= count + 2 ? [1, 2, 5] : decades < count ? [1, 3] : [1];
  const stride = Math.max(1, Math.round(decades / count));
  const ticks: number[] = [];
  for (let power = Math.floor(Math.log10(low)); power <= Math.log10(high); power += stride) {
    ticks.push(...multiples.map((multiple) => Number(`${multiple}e${power}`)));
  }
  const values = ticks.filter((tick) => tick >= low && tick <= high);
  return { values: [...first, ...values], tickCount: 10 * ticks.length };
}
