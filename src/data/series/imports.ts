// The column of a series that says which of its cases came from outside.
import { InputError } from '../../support/errors.js';
import { holds, namedColumn, plainName, sampleOf } from '../cells/columns.js';
import { isNumber } from '../cells/numbers.js';
import { counted, quote, type Remarks } from '../cells/wording.js';
import { stepsOf } from '../counts/repair.js';
import { importedOfRows, isYesOrNo } from '../predictors/imported.js';
import { rawColumnReader } from '../predictors/raw-column.js';
import type { Table, TableHead } from '../table/table.js';
import type { SeriesOptions } from './options.js';
import type { SeriesRows } from './rows.js';

const FLAG = '--imported';
const NAMES_IMPORTS = /(?<!non_?|not_)import(?!an)|travel|abroad/;
/** Running totals fall only when they are corrected. */
const MOST_FALLS = 0.1;

/** Once the usual reader has gone through the rows of `table`, `sharesOf` tells those that it kept. */
export function setImportsAside(given: Table, name: string, { reportedOn }: SeriesOptions) {
  if (reportedOn !== undefined) {
    throw new InputError(
      `${FLAG} and --reported-on do not work together. Leave out --reported-on, and end the fit ` +
        'before the incomplete counts with --until.',
    );
  }
  const column = namedColumn(given, name, FLAG);
  const reader = rawColumnReader(given, column);
  // Numbers could be taken for the count. Words stay, as they may tell the rows of a date apart.
  const isHidden = holds(given, column, isNumber);
  const hide = (cells: string[]) => (isHidden ? cells.with(column, '') : cells);
  const table: Table = {
    ...given,
    columns: hide(given.columns),
    sample: given.sample.map(hide),
    forEachRow: (visit) =>
      given.forEachRow((cells, line) => {
        reader.read(cells);
        visit(hide(cells), line);
      }),
  };
  const sharesOf = ({ row, count, countName }: SeriesRows, { notes }: Remarks) => {
    if (count && countName === undefined) {
      throw new InputError(`${FLAG} needs a list of cases, or a table with one column of counts.`);
    }
    const limits = count?.map((cases) => (Number.isNaN(cases) ? Infinity : Math.max(0, cases)));
    const imported = importedOfRows(reader.finish(), row, limits, notes);
    return new Map(Array.from(row, (own, i) => [own, imported[i] / (limits?.[i] ?? 1) || 0]));
  };
  return { table, sharesOf };
}

/** From the sums by period, which are NaN in a gap, to the imports among each period's new cases. */
export function importsByPeriod(
  sums: number[],
  counts: number[],
  mayBeTotals: boolean,
  { warnings }: Remarks,
): number[] {
  let latest = 0;
  const rises = stepsOf(sums.map((value) => (latest = Number.isNaN(value) ? latest : value)));
  const changes = rises.filter((rise) => rise !== 0);
  const areTotals =
    mayBeTotals && changes.filter((rise) => rise < 0).length <= MOST_FALLS * changes.length;
  const imports = counts.map((_, i) => Math.max(0, Math.round((areTotals ? rises : sums)[i] || 0)));
  const tooMany = imports.filter((own, i) => own > counts[i]).length;
  if (tooMany > 0) {
    warnings.push(`The imports exceed the new cases in ${counted(tooMany, 'period')}: cut to fit.`);
  }
  return imports.map((own, i) => Math.min(own, counts[i]));
}

/** A warning, if a column seems to mark imported cases. */
export function unusedImports(table: TableHead, { countName, count }: SeriesRows) {
  if (count && countName === undefined) return undefined;
  const name = table.columns.find((own, column) => {
    if (own === countName) return false;
    if (!NAMES_IMPORTS.test(plainName(own))) {
      return sampleOf(table, column).some((cell) => /^imported$/i.test(cell));
    }
    return holds(table, column, (cell) => isYesOrNo(cell) || /^\d{1,7}$/.test(cell));
  });
  if (name === undefined) return undefined;
  return (
    `The column ${quote(name)} seems to mark imported cases. Taken for local ones, they make ` +
    `transmission look higher. Give fit or forecast ${FLAG} ${/^\w+$/.test(name) ? name : quote(name)}.`
  );
}
