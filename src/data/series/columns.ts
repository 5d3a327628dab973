// Which columns of a case series hold what.
import { InputError } from '../../errors.js';
import { bestColumns, findColumn, mostlyHolds, namedColumn, onlyColumn } from '../columns.js';
import { plainName, sampleOf, type Role } from '../columns.js';
import { isDate } from '../dates.js';
import { bareText, isNumber } from '../numbers.js';
import type { TableHead } from '../table/table.js';
import { quoteList } from '../wording.js';
import type { SeriesOptions } from './options.js';

const COUNT: Role = {
  what: 'count of cases',
  flag: '--count',
  names: [
    /^((new|daily|weekly)_?(cases|confirmed)|cases_new|incidence|nuovi_positivi)$/,
    /^(counts?|cases|case_count|n_cases|n_events|(new_)?infections|casos|cas|casi|falle)$/,
    /^((total|cum|cumulative)_?(cases|confirmed|count)?|confirmed|totale_casi)$/,
    /(^|_)(cases|confirmed|count|cumulative)(_|$)|^(n|events)$/,
  ],
  accepts: isNumber,
};

/** From the widest kind of place to the narrowest. */
const PLACE_LEVELS = [
  [
    /^(country(_region|_name)?|countries_and_territories|location|entity|series|run)$/,
    /^(iso_code|country_code)$/,
  ],
  [/^(province(_state)?|state|region|area_name|denominazione_regione)$/],
  [/^(county|district|admin2|denominazione_provincia)$/, /^fips$/],
];

const NEVER_COUNTS = /^(|id|index|unnamed_0|x|y|lat|latitude|long?|longitude)$/;
const LEAST_DATE_COLUMNS = 2;

/** The columns headed by dates, with those dates: the wide form. Empty for the long form. */
export function dateColumns(table: TableHead): { column: number; date: string }[] {
  // R puts an X before a name that starts with a digit.
  const found = table.columns
    .map((name, column) => ({ column, date: bareText(name).replace(/^X(?=\d)/, '') }))
    .filter(({ date }) => isDate(date));
  return found.length >= LEAST_DATE_COLUMNS ? found : [];
}

export function findPlaceColumns(table: TableHead, { seriesColumn }: SeriesOptions): number[] {
  if (seriesColumn !== undefined) return [namedColumn(table, seriesColumn, '--series-column')];
  return PLACE_LEVELS.flatMap((names) =>
    bestColumns(table, { what: 'place', flag: '--series-column', names }).slice(0, 1),
  );
}

/** Undefined if each row is one case. `taken` are the columns of times and places. */
export function findCountColumn(table: TableHead, taken: number[], options: SeriesOptions) {
  if (options.count === 'none' && !table.columns.includes('none')) return undefined;
  const named = findColumn(table, COUNT, options.count);
  if (named !== undefined) return named;
  const numeric = [...table.columns.keys()].filter(
    (column) =>
      !taken.includes(column) &&
      !NEVER_COUNTS.test(plainName(table.columns[column])) &&
      sampleOf(table, column).length > 0 &&
      mostlyHolds(table, column, isNumber),
  );
  if (options.cumulative !== undefined || options.period !== undefined) {
    return onlyColumn(table, COUNT, numeric);
  }
  if (numeric.length === 0 || !hasRowPerPeriod(table, taken)) return undefined;
  throw new InputError(
    `${table.name}: no column is named as a count of cases. Choose among ` +
      `${quoteList(numeric.map((column) => table.columns[column]))} with --count, ` +
      'or add --count none if each row is one case.',
  );
}

/** A list of cases repeats its days, or has times finer than days. A table of counts does not. */
function hasRowPerPeriod(table: TableHead, taken: number[]): boolean {
  const keys = table.sample.map((row) => taken.map((column) => row[column]).join(' '));
  const fineParts = keys.map((key) => /\d:\d\d(:\d\d)?|^-?\d+[.,]\d+(?![.\d])/.exec(key)?.[0]);
  return new Set(keys).size === keys.length && new Set(fineParts).size <= 2;
}
