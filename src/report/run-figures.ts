// The figures of a run: the map, the checks of the fit, and the draws.
import { formatCount } from '../support/format.js';
import { pool } from '../inference/diagnostics.js';
import { extent, median } from '../math/statistics.js';
import type { Fit } from '../findings/fit.js';
import type { RunRecord } from '../run/record.js';
import { bars, colourOf, COLOURS, dots, line, rule, type Axis } from './chart.js';
import { histogram, timeAxis, qqPlot } from './figures.js';
import { mapChart } from './map.js';
import type { Figure } from './page.js';
import { plain, pValue, readableTime } from './phrases.js';

/** One quantity's draws, chain by chain. */
export interface Draws {
  name: string;
  title: string;
  unit: string;
  chains: Float64Array[];
}

const BINS = 36;
/** For all the chains of one trace together. */
const TRACE_POINTS = 2400;
const LEAST_POINTS_PER_CHAIN = 40;
const MOST_TRACED_CHAINS = 60;
/** Draws that span more than this factor get a logarithmic axis. */
const WIDE_RATIO = 10;

export function eventMap({ map }: Fit, { input, units }: RunRecord): Figure {
  const events = map.x.map((x, i) => ({ x, y: map.y[i], probability: map.probability[i] }));
  const within = (low: number, high: number) =>
    events.filter(({ probability }) => probability >= low && probability < high);
  const groups = [
    { label: 'Likely background', colour: COLOURS.blue, places: within(0, 1 / 3) },
    { label: 'Unclear', colour: COLOURS.grey, places: within(1 / 3, 2 / 3) },
    { label: 'Likely triggered', colour: COLOURS.red, places: within(2 / 3, Infinity) },
  ];
  const fitted = input.nFitted ?? input.n;
  const notes = [
    '“Likely” is a probability above two in three.',
    events.length < fitted &&
      `The map has ${formatCount(events.length)} of the ${formatCount(fitted)} events.`,
    input.isCoarse && 'Exact places are not known: each dot is one that the event may have had.',
  ];
  return {
    title: 'Where the events were',
    chart: mapChart(groups, units.space, input.projection),
    note: notes.filter(Boolean).join(' '),
  };
}

export function observedAndFitted({ counts }: Fit, { input, units }: RunRecord): Figure {
  const { edges, observed, fitted } = counts;
  const { axis, at } = timeAxis(input.timeOrigin, units.time);
  return {
    title: 'Observed and fitted events',
    chart: {
      x: axis,
      y: { title: periodTitle(edges, units.time) },
      layers: [
        bars(edges.map(at), observed, { colour: COLOURS.sky, opacity: 0.6, label: 'Observed' }),
        line(middles(edges).map(at), fitted, { colour: COLOURS.ink, size: 1.6, label: 'Fitted' }),
      ],
    },
    note:
      'The fitted rate at each moment draws on the events themselves, so this is not a ' +
      'forecast. The last period may be shorter than the others.',
  };
}

export function periodTitle(edges: number[], timeUnit: string): string {
  const { factor, unit } = readableTime(edges[1] - edges[0], timeUnit);
  return `Events in each period of ${plain(factor * (edges[1] - edges[0]), 3)} ${unit}`;
}

export function residualFigures({ counts, residuals }: Fit, { input, units }: RunRecord): Figure[] {
  const { edges, observed, fitted } = counts;
  const { axis, at } = timeAxis(input.timeOrigin, units.time);
  const errors = observed.map((count, k) => (count - fitted[k]) / Math.sqrt(fitted[k]));
  const reach = 1.1 * Math.max(3, ...errors.filter(Number.isFinite).map(Math.abs));
  const { quantiles } = residuals;
  const expected = quantiles.map((_, k) => (k + 0.5) / quantiles.length);
  const test =
    `The largest gap (Kolmogorov–Smirnov) is ${residuals.ks_statistic.toFixed(3)}, ` +
    `${pValue(residuals.p_value)}. Among thousands of events, even a trifling gap makes p small.`;
  return [
    qqPlot(
      expected,
      quantiles,
      `If the model holds, the dots follow the diagonal. ${test}`,
      [0, 1],
    ),
    {
      title: 'Observed less fitted, by period',
      chart: {
        x: axis,
        y: { title: 'Standard deviations', domain: [-reach, reach] },
        layers: [
          rule({ y: 2 }, { colour: COLOURS.grey, label: 'Two standard deviations' }),
          rule({ y: -2 }, { colour: COLOURS.grey }),
          dots(middles(edges).map(at), errors, { colour: COLOURS.blue, label: 'Periods' }),
        ],
      },
      note: 'If the model holds, about 19 dots in 20 lie between the lines, in no pattern.',
    },
  ];
}

export function posteriorFigure({ title, unit, chains }: Draws): Figure {
  const values = pool(chains);
  const { kind } = axisOfDraws(values, unit);
  return {
    title,
    chart: {
      x: { title: unit || ' ', kind },
      y: { title: '', kind: 'hidden' },
      layers: [
        histogram(values, { colour: COLOURS.sky }, { bins: BINS, isLog: kind === 'log' }),
        rule({ x: median(values) }, { colour: COLOURS.ink }),
      ],
    },
  };
}

export function traceFigure({ title, unit, chains }: Draws): Figure {
  const shown = chains.slice(0, MOST_TRACED_CHAINS);
  const points = Math.max(LEAST_POINTS_PER_CHAIN, Math.floor(TRACE_POINTS / shown.length));
  const draw = chains[0].map((_, i) => i + 1);
  const lines = shown.map((chain, k) =>
    line(draw, chain, { colour: colourOf(k), size: 0.7, opacity: 0.6 }, points),
  );
  // One layer for each colour, since Vega-Lite takes a while over each layer.
  const layers = [...new Set(lines.map(({ colour }) => colour))].map((colour) => {
    const alike = lines.filter((layer) => layer.colour === colour);
    const [layer] = alike;
    layer.rows = alike.flatMap(({ rows }, group) => rows.map(({ x, y }) => ({ x, y, group })));
    return layer;
  });
  const more = chains.length > shown.length ? ` (the first ${shown.length} chains)` : '';
  return {
    title: title + more,
    chart: { x: { title: 'Draw' }, y: axisOfDraws(pool(chains), unit || ' '), layers },
  };
}

function axisOfDraws(values: Float64Array, title: string): Axis {
  const [low, high] = extent(values);
  const kind = low > 0 && high > WIDE_RATIO * low ? 'log' : 'linear';
  return { title, kind, domain: low < high ? [low, high] : undefined };
}

export function middles(edges: number[]): number[] {
  return edges.slice(1).map((edge, k) => (edges[k] + edge) / 2);
}
