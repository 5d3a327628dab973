// Where a table says when each count was reported: in a column, or in the headings of a triangle.
import { InputError } from '../../support/errors.js';
import { holds, namedColumn, plainName } from '../cells/columns.js';
import { GrowingColumn } from '../cells/growing-column.js';
import { isNumber, numberReader } from '../cells/numbers.js';
import { quote } from '../cells/wording.js';
import { columnsNamedAsCounts } from '../counts/column.js';
import { headingsOf, lengthen } from '../counts/wide.js';
import type { SeriesOptions } from '../series/options.js';
import type { Table, TableHead } from '../table/table.js';
import { isDate, MS_PER_DAY } from '../time/dates.js';
import { sampleTimes, timeReader, type TimeReader } from '../time/reader.js';
import type { Times } from '../time/times.js';

/** For each row of the table: the time of its report, or else its delay. */
export interface ReportTimes extends Times {
  name: string;
  areDelays: boolean;
  isTriangle: boolean;
}

const FLAG = '--reported-on';
const DELAY = 'delay|lag|verzug|retard|retraso|atraso';
const NAMES_DELAY = new RegExp(DELAY);
/** As in `delay_3`, `d3`, `value_3d` and `3`. */
const DELAY_HEADING = new RegExp(`^(?:${DELAY}|d|day|week|value)?_?(\\d{1,3})[dw]?$`);
const NAMES_REPORT =
  /report|notif|meld|declar|confirm|receiv|regist|entry|entered|publi|as_?of|issue|version|vintage/;
/** The counts of epinowcast and of Delphi's archives. */
const NAMES_COUNT = /^(confirm|new_confirm|value)$/;

function delayHeadings(table: TableHead): Map<number, string> {
  return headingsOf(table, (text) => DELAY_HEADING.exec(plainName(text))?.[1]);
}

/** A triangle has a column for each delay, or for each date of report. */
function lengthenTriangle(table: Table, reportedOn: string) {
  const delays = delayHeadings(table);
  const areDelays = delays.size > 1;
  const headings = areDelays ? delays : headingsOf(table, (text) => isDate(text) && text);
  const isOtherColumn = (name: string, i: number) =>
    !headings.has(i) && plainName(name) === plainName(reportedOn);
  if (headings.size < 2 || table.columns.some(isOtherColumn)) return undefined;
  return lengthen(table, headings, areDelays ? 'delay' : 'report', []);
}

/**
 * Gives the table with its times of report blanked out, for the usual reader of a series. Once that
 * has gone through the rows, `finish` returns those times.
 */
export function setReportsAside(given: Table, options: SeriesOptions, reportedOn: string) {
  const triangle = lengthenTriangle(given, reportedOn);
  const source = triangle?.table ?? given;
  const column = namedColumn(source, triangle?.place ?? reportedOn, FLAG);
  const name = source.columns[column];
  if (options.time !== undefined && plainName(options.time) === plainName(name)) {
    throw new InputError(`--time and ${FLAG} both name ${quote(name)}. They need two columns.`);
  }
  const areDelays = NAMES_DELAY.test(plainName(name)) && holds(source, column, isNumber);
  const reader = areDelays
    ? delayReader(source, column)
    : timeReader(source, [column], options.timeFormat);
  const table: Table = {
    ...source,
    columns: source.columns.with(column, ''),
    sample: source.sample.map((cells) => cells.with(column, '')),
    forEachRow: (visit) =>
      source.forEachRow((cells, line) => {
        reader.read(cells, line);
        visit(cells.with(column, ''), line);
      }),
  };
  const isCountKnown = options.count !== undefined || columnsNamedAsCounts(table, {}).length > 0;
  const count = isCountKnown
    ? options.count
    : table.columns.find((own) => NAMES_COUNT.test(plainName(own)));
  return {
    table,
    options: { ...options, count: triangle?.count ?? count },
    finish: (): ReportTimes => ({ ...reader.finish(), name, areDelays, isTriangle: !!triangle }),
  };
}

function delayReader(table: TableHead, column: number): TimeReader {
  const [readNumber, delays] = [numberReader(table, column), new GrowingColumn()];
  return {
    read: (cells, line) => delays.push(readNumber(cells, line)),
    finish: () => ({ values: delays.toArray(), areDates: false }),
  };
}

/** Without the flag, the columns of a triangle would be taken for places or for rival counts. */
export function checkIsNoTriangle(table: TableHead, { count }: SeriesOptions): void {
  const named = [...delayHeadings(table).keys()].filter((column) =>
    NAMES_DELAY.test(plainName(table.columns[column])),
  );
  if (named.length < 2 || count !== undefined || columnsNamedAsCounts(table, {}).length > 0) return;
  throw new InputError(`${table.name} has a column for each delay. Add ${FLAG} delay.`);
}

/** A warning, if a column has dates of report that follow the times by varying delays. */
export function unusedReportDates(table: TableHead, timeColumns: number[]): string | undefined {
  const named = [...table.columns.keys()].filter(
    (i) => !timeColumns.includes(i) && NAMES_REPORT.test(plainName(table.columns[i])),
  );
  const times = named.length > 0 && !table.wide && sampleTimes(table, timeColumns);
  if (!times || !times.areDates) return undefined;
  const column = named.find((i) => {
    const reports = sampleTimes(table, [i]);
    // One date in every row is that of the download.
    if (!reports?.areDates || new Set(reports.values).size < 2) return false;
    const delays = reports.values.map((time, row) => time - times.values[row]);
    const [late, early] = [1, -1].map((sign) => delays.filter((by) => sign * by >= MS_PER_DAY));
    return new Set(delays).size > 1 && late.length > 4 * early.length;
  });
  if (column === undefined) return undefined;
  const name = table.columns[column];
  return (
    `The column ${quote(name)} shows that cases are reported late, so the latest counts are too ` +
    `low, and so is any estimate of growth. Correct them with ${FLAG} ` +
    `${/^\w+$/.test(name) ? name : quote(name)} in fit, forecast or nowcast.`
  );
}
