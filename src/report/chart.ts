// What a chart shows, as layers of numbers. Labels go to an HTML legend, never into Vega.

/** Okabe and Ito's colours, which readers with any colour vision can tell apart. */
export const COLOURS = {
  blue: '#0072b2',
  red: '#d55e00',
  green: '#009e73',
  orange: '#e69f00',
  purple: '#cc79a7',
  sky: '#56b4e9',
  grey: '#8a94a0',
  ink: '#1c2733',
} as const;

const { blue, red, green, orange, purple, sky } = COLOURS;
const SERIES_COLOURS = [blue, red, green, orange, purple, sky];

export const colourOf = (index: number) => SERIES_COLOURS[index % SERIES_COLOURS.length];

export interface Axis {
  title: string;
  /** Default `linear`; `symlog` is a `log` with room for zero. Dates are milliseconds since 1970. */
  kind?: 'linear' | 'log' | 'symlog' | 'percent' | 'date' | 'longitude' | 'latitude' | 'hidden';
  /** Default: the span of the data, and on a linear y axis zero too. */
  domain?: [number, number];
}

export interface ChartRow {
  x?: number;
  x2?: number;
  y?: number;
  y2?: number;
  /** Rows of one group make one line. */
  group?: number;
  /** Of a `text` mark. */
  text?: string;
}

export interface Style {
  colour: string;
  /** The entry in the legend, if any. */
  label?: string;
  opacity?: number;
  /** A line's width, or a dot's diameter, in pixels. */
  size?: number;
  dashed?: boolean;
}

export interface Layer extends Style {
  /** A `polygon` is a line that is closed and filled. */
  mark: 'line' | 'area' | 'rect' | 'circle' | 'rule' | 'polygon' | 'text';
  rows: ChartRow[];
}

export interface Chart {
  x: Axis;
  y: Axis;
  layers: Layer[];
  /** The plot's height over its width, where the two axes share a scale. */
  aspect?: number;
}

type Numbers = ArrayLike<number>;

/** More than a chart has pixels across. */
const MOST_POINTS = 1000;

function rowsOf(x: Numbers, y: Numbers): Required<Pick<ChartRow, 'x' | 'y'>>[] {
  return Array.from(x, (value, i) => ({ x: value, y: y[i] }));
}

/** Neighbouring items, in at most `most` batches. */
function batches<Item>(items: Item[], most: number): Item[][] {
  const size = Math.ceil(items.length / most);
  const count = size === 0 ? 0 : Math.ceil(items.length / size);
  return Array.from({ length: count }, (_, k) => items.slice(k * size, (k + 1) * size));
}

/** A long line keeps the lowest and the highest point of each stretch, so no peak is lost. */
export function line(x: Numbers, y: Numbers, style: Style, most = MOST_POINTS): Layer {
  const all = rowsOf(x, y);
  if (all.length === 1) return dots(x, y, { ...style, size: 6 });
  const rows = batches(all, most / 2).flatMap((batch) => {
    const lowest = batch.reduce((a, b) => (b.y < a.y ? b : a));
    const highest = batch.reduce((a, b) => (b.y >= a.y ? b : a));
    return batch.filter((row) => row === lowest || row === highest);
  });
  return { mark: 'line', rows, size: 2, ...style };
}

export function band(x: Numbers, low: Numbers, high: Numbers, style: Style): Layer {
  const all = Array.from(x, (value, i) => ({ x: value, y: low[i], y2: high[i] }));
  if (all.length === 1) return { mark: 'rule', rows: all, size: 12, opacity: 0.2, ...style };
  const rows = batches(all, MOST_POINTS).map((batch) =>
    batch.reduce((a, b) => ({ x: a.x, y: Math.min(a.y, b.y), y2: Math.max(a.y2, b.y2) })),
  );
  return { mark: 'area', rows, opacity: 0.2, ...style };
}

/** Bar k runs from `edges[k]` to `edges[k + 1]`. Bars too thin to see take their neighbours' peak. */
export function bars(edges: Numbers, heights: Numbers, style: Style): Layer {
  const all = Array.from(heights, (y, k) => ({ x: edges[k], x2: edges[k + 1], y, y2: 0 }));
  const rows = batches(all, MOST_POINTS).map((batch) =>
    batch.reduce((a, b) => ({ ...a, x2: b.x2, y: Math.max(a.y, b.y) })),
  );
  return { mark: 'rect', rows, ...style };
}

export function dots(x: Numbers, y: Numbers, style: Style, most = MOST_POINTS): Layer {
  const rows = batches(rowsOf(x, y), most).map(([first]) => first);
  return { mark: 'circle', rows, size: 5, ...style };
}

/** A line across the whole plot, at one x or one y. */
export function rule(at: { x: number } | { y: number }, style: Style): Layer {
  return { mark: 'rule', rows: [at], size: 1.2, dashed: true, ...style };
}

export function shade(rows: { x: number; x2: number }[], label: string): Layer {
  return { mark: 'rect', rows, colour: COLOURS.grey, opacity: 0.18, label };
}
