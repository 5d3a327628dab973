// Which columns of a case series name its places.
import { bestColumns, namedColumn, plainName, sampleOf } from '../cells/columns.js';
import { isSameName } from '../cells/labels.js';
import { isNumber } from '../cells/numbers.js';
import type { TableHead } from '../table/table.js';
import { whole } from '../cells/vocabulary.js';
import type { SeriesOptions } from './options.js';

const COUNTRY = 'country(_region|_name)?|adm_?0(_name)?|countries_and_territories|pais|pays|paese';
/** These may be countries in one file, and towns in another. */
const ANY_PLACE = 'location|entity|series|run';

/** From the widest kind of place to the narrowest. */
const PLACE_LEVELS = [
  [whole(`${COUNTRY}|${ANY_PLACE}`), whole('iso_code|country_code')],
  [whole('province(_state)?|state|region|adm_?1(_name)?|area_name|denominazione_regione')],
  [whole('county|district|admin2|adm_?2(_name)?|denominazione_provincia'), whole('fips')],
];

export function namesCountries(column: string): boolean {
  return whole(COUNTRY).test(plainName(column));
}

/** The widest first. */
export function findPlaceColumns(table: TableHead, options: SeriesOptions): number[] {
  const { seriesColumn, series } = options;
  if (seriesColumn !== undefined) {
    const names = table.columns.includes(seriesColumn) ? [seriesColumn] : seriesColumn.split(',');
    return names.map((name) => namedColumn(table, name.trim(), '--series-column'));
  }
  const levels = PLACE_LEVELS.map((names) =>
    bestColumns(table, { what: 'place', flag: '--series-column', names }),
  );
  const columns = levels.flat();
  const wanted = series === undefined ? [] : [series, series.split('+')[0]];
  const lists = (column: number) =>
    sampleOf(table, column).some(
      (cell) => !isNumber(cell) && wanted.some((name) => isSameName(cell, name)),
    );
  // A column of any name, in any language, holds places if it has the one that is wanted.
  const holders =
    series === undefined || columns.some(lists) ? [] : [...table.columns.keys()].filter(lists);
  const isVague = (column: number) => whole(ANY_PLACE).test(plainName(table.columns[column]));
  const isOrdered = levels.every((level) => level.length < 2) && !columns.some(isVague);
  if (isOrdered && holders.length === 0) return columns;
  // Where the names do not tell, the wider kind has the fewer places.
  const breadth = (column: number) =>
    namesCountries(table.columns[column])
      ? 0
      : new Set(table.sample.map((row) => row[column])).size;
  return [...columns, ...holders].sort((a, b) => breadth(a) - breadth(b));
}
