// Whether each row is one case or holds a count of them, and in which column.
import { InputError } from '../../support/errors.js';
import {
  bestColumns,
  holds,
  namedColumn,
  onlyColumn,
  plainName,
  sampleOf,
} from '../cells/columns.js';
import type { Role } from '../cells/columns.js';
import { isNumber, parseDecimal } from '../cells/numbers.js';
import type { TableHead } from '../table/table.js';
import { AMOUNT, CASES, NEW, whole, within } from '../cells/vocabulary.js';
import { quoteList } from '../cells/wording.js';
import { shapeOfRows, type RowKeys } from './row-shape.js';
import { isWithheld, isCount } from './withheld.js';

interface CountOptions {
  count?: string;
  cumulative?: boolean;
  period?: number;
}

export const COUNT: Role = {
  what: 'count of cases',
  flag: '--count',
  names: [
    // Beside reported cases, infections are those of a model.
    whole(`(${NEW})_?(?!infections)(${CASES}|confirmed|positivi)|(${CASES})_(${NEW})|incidence`),
    whole(
      `counts?|(?!cas$)(${CASES})|(${NEW})_?infections|case_count|(n|num|anzahl)_?(${CASES}|events|fall)`,
    ),
  ],
  accepts: isCount,
};
/** Names that a list of single events may also have, for something else. */
const LIKELY_COUNT: Role = {
  ...COUNT,
  names: [
    // French for one case as for many.
    /^cas$/,
    /^((total|cum|cumulative)_?(cases|confirmed|count)?|sumcases|confirmed|totale_casi)$/,
    new RegExp(`${within(`${CASES}|confirmed|count|cumulative`).source}|^(n|events)$`, 'u'),
  ],
};
const COUNT_OF_OTHER_THINGS = new RegExp(`^(?!.*(case|event|confirmed|cum|${NEW})).+_count$`);
const NEVER_COUNTS =
  /^(|unnamed_0|x|y|lat|latitude|long?|longitude|age|alter|edad|year|month|week|day)$|(^|_)(id|index|code|fips|timestamp)(_|$)|^date|(?<!_to)_date$/;
const ASIDE = '. If each column is a place, add --series all or --regions';
const MOSTLY = 0.9;

function saysNoCount(table: TableHead, { count }: CountOptions): boolean {
  return count === 'none' && !table.columns.includes('none');
}

/** The columns that may turn out to be the count, and so should not be given another role first. */
export function columnsNamedAsCounts(table: TableHead, options: CountOptions): number[] {
  if (saysNoCount(table, options)) return [];
  if (options.count !== undefined) return [namedColumn(table, options.count, COUNT.flag)];
  const sure = bestColumns(table, COUNT);
  return sure.length > 0 ? sure : bestColumns(table, LIKELY_COUNT);
}

/** A column with nothing but ranges is more likely one of age bands. */
function holdsCounts(table: TableHead, column: number): boolean {
  return holds(table, column, isCount) && sampleOf(table, column).some(isNumber);
}

/** The columns without a role whose names and cells allow them to be counts. */
export function numericColumns(table: TableHead, { time, place, other = [] }: RowKeys): number[] {
  const taken = [...time, ...place, ...other];
  return [...table.columns.keys()].filter(
    (i) =>
      !taken.includes(i) &&
      !NEVER_COUNTS.test(plainName(table.columns[i])) &&
      holdsCounts(table, i),
  );
}

/** Undefined if each row is one case. */
export function findCountColumn(table: TableHead, keys: RowKeys, options: CountOptions) {
  if (saysNoCount(table, options)) return undefined;
  if (options.count !== undefined) return namedColumn(table, options.count, COUNT.flag);
  const sure = onlyColumn(table, COUNT, bestColumns(table, COUNT));
  if (sure !== undefined) return sure;

  const name = (column: number) => plainName(table.columns[column]);
  const numeric = numericColumns(table, keys);
  const likely = bestColumns(table, LIKELY_COUNT);
  if (numeric.length + likely.length === 0) return undefined;
  const measures = numeric.filter((i) =>
    mayBeCounts(sampleOf(table, i).filter((cell) => !isWithheld(cell))),
  );
  const shape = shapeOfRows(table, keys, measures);
  const saysCounts = options.cumulative !== undefined || options.period !== undefined;
  const isPoints = keys.kind === 'points';
  const isTable = shape === 'grouped' || (shape === 'one a period' && !isPoints);
  const ofCases = likely.filter((i) => !COUNT_OF_OTHER_THINGS.test(name(i)));
  if (likely.length > 0 && (isTable || saysCounts)) return onlyColumn(table, COUNT, likely);
  const namesCases = (i: number) => name(i).includes('_') && within(CASES).test(name(i));
  const isTrusted = !isPoints || (shape !== 'instants' && ofCases.some(namesCases));
  if (ofCases.length > 0 && isTrusted) return onlyColumn(table, COUNT, ofCases);
  const isSeries = keys.kind === 'series';
  if (isSeries && (options.cumulative || (saysCounts && isTable))) {
    return onlyColumn(table, COUNT, numeric);
  }

  // Points often have a `value` or a `station_count` of their own, which is no count of events.
  const isSerial = (i: number) =>
    name(i).endsWith('_number') && new Set(sampleOf(table, i)).size > MOSTLY * table.sample.length;
  const namesAmount = (i: number) => within(AMOUNT).test(name(i)) && !isSerial(i);
  const hasSuspectName = (i: number) =>
    isPoints ? ofCases.includes(i) : likely.includes(i) || namesAmount(i);
  if (isSeries && shape === 'one a period') checkNoSuspects(table, numeric);
  else if (shape === 'grouped' || options.period !== undefined) checkNoSuspects(table, measures);
  else if (shape !== 'instants') checkNoSuspects(table, measures.filter(hasSuspectName));
  return undefined;
}

/** For rows that were read as single cases, when a second sample may say otherwise. */
export function checkNoCountColumn(table: TableHead, keys: RowKeys, options: CountOptions): void {
  const column = findCountColumn(table, keys, options);
  checkNoSuspects(table, column === undefined ? [] : [column]);
}

function checkNoSuspects(table: TableHead, suspects: number[]): void {
  if (suspects.length === 0) return;
  throw new InputError(
    `${table.name}: no column is named as a count of cases. Choose among ` +
      `${quoteList(suspects.map((column) => table.columns[column]))} with --count, ` +
      `or add --count none if each row is one case${suspects.length > 1 ? ASIDE : ''}.`,
  );
}

/** Whole numbers, but neither all 0 or all 1, nor a numbering of the rows. */
function mayBeCounts(cells: string[]): boolean {
  const values = cells.map((cell) => parseDecimal(cell));
  const steps = new Set(values.slice(1).map((value, i) => value - values[i]));
  const isPatterned =
    steps.size === 1 && (steps.has(1) || steps.has(-1) || (steps.has(0) && values[0] <= 1));
  // With three decimals, the point may part thousands.
  return !isPatterned && values.every((value, i) => value % 1 === 0 || /\.\d{3}$/.test(cells[i]));
}
