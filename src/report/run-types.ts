// How the types of event trigger each other.
import { describeRadius, mixingTable, type Mixing } from '../findings/mixing.js';
import type { Summary } from '../findings/summary-types.js';
import { formatNumber } from '../support/format.js';
import { COLOURS, type Layer } from './chart.js';
import type { Figure, Section } from './page.js';

/** Of a cell's side, for the largest square. */
const FULLEST = 0.9;
/** The names of more types would not fit beside the picture. */
const MOST_NAMED = 6;

/** None unless the events have types. */
export function typeSections({ types, mixing, rate_ratios }: Summary): Section[] {
  if (!types || !mixing) return [];
  const [header, ...rows] = mixingTable(types, mixing);
  const text =
    "Each entry is the number of events of the column's type that one event of the row's type " +
    `triggers${rate_ratios ? ', where any marks are zero' : ''}, with its 95% interval. ` +
    describeRadius(mixing);
  const table = { header, rows, textColumns: 1 };
  return [{ title: 'Who triggers whom', text, table, figures: [matrixFigure(types, mixing)] }];
}

/** Hinton's diagram: each entry is a square of that area. */
function matrixFigure(types: readonly string[], { matrix }: Mixing): Figure {
  const size = types.length;
  const most = Math.max(...matrix.flat().map(({ q97_5 }) => q97_5)) || 1;
  const squares = (end: 'median' | 'q97_5') =>
    matrix.flatMap((row, a) =>
      row.map((entry, b) => {
        const half = (FULLEST * Math.sqrt(entry[end] / most)) / 2;
        const [x, y] = [b + 1.5, size - a - 0.5];
        return { x: x - half, x2: x + half, y: y - half, y2: y + half };
      }),
    );
  const name = (k: number) => (size <= MOST_NAMED ? types[k].slice(0, 12) : String(k + 1));
  const headings = types.flatMap((_, k) => [
    { x: 0.5, y: size - k - 0.5, text: `from ${name(k)}` },
    { x: k + 1.5, y: size + 0.2, text: `to ${name(k)}` },
  ]);
  const layers: Layer[] = [
    {
      mark: 'rect',
      rows: squares('q97_5'),
      colour: COLOURS.sky,
      label: 'Upper end of the interval',
    },
    { mark: 'rect', rows: squares('median'), colour: COLOURS.blue, label: 'Median' },
    { mark: 'text', rows: headings, colour: COLOURS.ink },
  ];
  return {
    title: 'The matrix of offspring',
    chart: {
      x: { title: '', kind: 'hidden', domain: [0, size + 1] },
      y: { title: '', kind: 'hidden', domain: [0, size + 0.4] },
      aspect: (size + 0.4) / (size + 1),
      layers,
    },
    note: `A square's area is in proportion to its entry, and the largest stands for ${formatNumber(most, 2)}.`,
  };
}
