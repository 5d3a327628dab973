// ZMAP earthquake catalogues have no header, and are known by what their columns hold.
import { isMissing, parseDecimal } from '../cells/numbers.js';

/** Each column's name and range. The seconds may be left out, and CSEP adds three errors. */
const COLUMNS: [name: string, least: number, most: number][] = [
  ['longitude', -180, 360],
  ['latitude', -90, 90],
  ['year', 1000, 2200],
  ['month', 1, 12],
  ['day', 1, 31],
  ['magnitude', -5, 10],
  ['depth', -10, 800],
  ['hour', 0, 24],
  ['minute', 0, 60],
  ['second', 0, 61],
];
const LEAST_COLUMNS = 9;

/** The names of the columns, if a table without a header is a ZMAP catalogue. */
export function zmapColumns(columns: string[], sample: string[][]): string[] | undefined {
  const isNumbered = columns.every((name, i) => name === String(i + 1));
  if (!isNumbered || columns.length < LEAST_COLUMNS) return undefined;
  const fits = (cells: string[]) =>
    COLUMNS.slice(0, columns.length).every(([, least, most], i) => {
      const value = parseDecimal(cells[i]);
      return (value >= least && value <= most) || isMissing(cells[i]);
    });
  // A faulty row is for the readers of values to report, with its line.
  if (sample.filter(fits).length < 0.9 * sample.length) return undefined;
  return columns.map((number, i) => COLUMNS[i]?.[0] ?? number);
}
