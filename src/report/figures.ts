// Figures that several reports share.
import { MS_PER_DAY } from '../data/dates.js';
import { extent } from '../math/statistics.js';
import { bars, COLOURS, dots, line, type Axis, type Layer, type Style } from './chart.js';
import type { Figure } from './page.js';

export interface TimeAxis {
  axis: Axis;
  /** Where a time of the model lies on the axis. */
  at: (time: number) => number;
}

/** Dates, if time is in days from a known `origin` in ISO form. */
export function timeAxis(origin?: string, unit = 'days'): TimeAxis {
  if (origin === undefined) {
    return { axis: { title: unit === 'days' ? 'Day' : `Time (${unit})` }, at: (time) => time };
  }
  const zero = Date.parse(origin);
  return { axis: { title: 'Date', kind: 'date' }, at: (time) => zero + time * MS_PER_DAY };
}

/** Takes sorted residuals, or their quantiles, at the probabilities (k + ½)/length. */
export function uniformQq(quantiles: readonly number[], note: string): Figure {
  const expected = quantiles.map((_, k) => (k + 0.5) / quantiles.length);
  return {
    title: 'Residuals against a perfect fit (QQ plot)',
    chart: {
      x: { title: 'Expected quantile', domain: [0, 1] },
      y: { title: 'Observed quantile', domain: [0, 1] },
      layers: [
        line([0, 1], [0, 1], { colour: COLOURS.ink, size: 1, dashed: true, label: 'Perfect fit' }),
        dots(expected, quantiles, { colour: COLOURS.blue, size: 4, label: 'Residuals' }),
      ],
    },
    note,
  };
}

interface Binning {
  bins: number;
  /** Default: that of the values. */
  span?: [number, number];
  /** Whether the bins are of equal width on a logarithmic axis. */
  isLog?: boolean;
}

export function histogram(values: Float64Array, style: Style, binning: Binning): Layer {
  const { bins, span = extent(values), isLog } = binning;
  const scale = isLog ? Math.log : (value: number) => value;
  const [low, high] = span.map(scale);
  const width = (high - low || 1e-6) / bins;
  const counts = new Array<number>(bins).fill(0);
  for (const value of values)
    counts[Math.min(bins - 1, Math.floor((scale(value) - low) / width))]++;
  const edges = Array.from({ length: bins + 1 }, (_, k) => low + k * width);
  return bars(isLog ? edges.map(Math.exp) : edges, counts, style);
}
