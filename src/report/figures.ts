// Figures that several reports share.
import { MS_PER_DAY } from '../data/time/dates.js';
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

/** The diagonal is drawn over `span`. */
export function qqPlot(
  expected: number[],
  observed: number[],
  note: string,
  span: [number, number],
): Figure {
  return {
    title: 'Residuals against a perfect fit (QQ plot)',
    chart: {
      x: { title: 'Expected quantile' },
      y: { title: 'Observed quantile' },
      layers: [
        dots(expected, observed, { colour: COLOURS.blue, size: 4, label: 'Residuals' }),
        line(span, span, { colour: COLOURS.ink, size: 1, dashed: true, label: 'Perfect fit' }),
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
