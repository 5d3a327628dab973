// Earthquake catalogues also list blasts and other events, which their column of types tells apart.
import { formatCount } from '../format.js';
import { plainName, sampleOf } from './columns.js';
import { isMissing } from './numbers.js';
import type { RawColumn } from './predictors/raw-column.js';
import type { TableHead } from './table/table.js';
import { quote, quoteList } from './wording.js';

const TYPE_COLUMN = /^(event_?)?type$/;
const EARTHQUAKE = /^\s*earthquake\s*$/i;
/** QuakeML's types that may still be earthquakes, or that say nothing. */
const UNTOLD = /^(not reported|induced or triggered event|induced earthquake)$/i;

/** Undefined unless the table is a catalogue that gives each event's type. */
export function findTypeColumn(table: TableHead): number | undefined {
  const column = table.columns.findIndex(
    (name, i) =>
      TYPE_COLUMN.test(plainName(name)) && sampleOf(table, i).some((cell) => EARTHQUAKE.test(cell)),
  );
  return column < 0 ? undefined : column;
}

/** `rows` has each event's row of the file, from 1. */
export function otherTypesWarning(types: RawColumn, rows: Uint32Array): string | undefined {
  const isOther = types.texts.map(
    (text) => !isMissing(text) && !EARTHQUAKE.test(text) && !UNTOLD.test(text),
  );
  const others = rows.filter((row) => isOther[types.codes[row - 1]]);
  if (others.length === 0) return undefined;
  const names = new Set(Array.from(others, (row) => types.texts[types.codes[row - 1]]));
  return (
    `The column ${quote(types.name)} says that ${formatCount(others.length)} of the ` +
    `${formatCount(rows.length)} events ${others.length === 1 ? 'is no earthquake' : 'are not earthquakes'} ` +
    `(${quoteList([...names], 3)}; the earliest is row ${others[0]} of the data). ` +
    'They are kept. To study earthquakes alone, remove those rows.'
  );
}
