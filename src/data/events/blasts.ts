// Earthquake catalogues also list blasts, which their column of event types tells apart.
import { formatCount } from '../../support/format.js';
import { plainName, sampleOf } from '../cells/columns.js';
import type { TableHead } from '../table/table.js';
import { quote } from '../cells/wording.js';

export interface Blasts {
  /** The name of the column of types. */
  column: string;
  /** Counted from 1. */
  rows: Set<number>;
}

const TYPE_COLUMN = /^(event_?)?type$/;
// QuakeML's names, and the two-letter codes of the Californian networks.
const EARTHQUAKE = /earthquake|^\s*eq\s*$/i;
const BLAST = /blast|explosion|^\s*(qb|ex)\s*$/i;

/** Undefined unless the table gives the types of earthquakes. A mark's types are there on purpose. */
export function blastReader(table: TableHead, marks: readonly number[] = []) {
  const column = table.columns.findIndex(
    (name, i) =>
      TYPE_COLUMN.test(plainName(name)) && sampleOf(table, i).some((cell) => EARTHQUAKE.test(cell)),
  );
  if (column < 0 || marks.includes(column)) return undefined;
  const blasts: Blasts = { column: table.columns[column], rows: new Set() };
  let row = 0;
  return {
    blasts,
    read(cells: string[]): void {
      row++;
      if (BLAST.test(cells[column])) blasts.rows.add(row);
    },
  };
}

/** `rows` has each event's row of the file. */
export function blastWarning(blasts: Blasts, rows: Uint32Array): string | undefined {
  const found = rows.filter((row) => blasts.rows.has(row));
  if (found.length === 0) return undefined;
  return (
    `The column ${quote(blasts.column)} labels ${formatCount(found.length)} of the ` +
    `${formatCount(rows.length)} events as blasts or explosions (the earliest is row ${found[0]} of ` +
    'the data). They are kept. To study earthquakes alone, remove those rows.'
  );
}
