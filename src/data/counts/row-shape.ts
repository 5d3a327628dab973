// Tells a list of single cases from a table of counts by its values, whatever its columns are called.
import { sum } from '../../math/vectors.js';
import { holds, sampleOf } from '../cells/columns.js';
import { MS_PER_DAY, MS_PER_HOUR } from '../time/dates.js';
import { isMissing, isNumber } from '../cells/numbers.js';
import { SAMPLE_ROWS, type TableHead } from '../table/table.js';
import { tallyOf } from '../cells/tally.js';
import { sampleTimes } from '../time/reader.js';

/** The columns that have another role. */
export interface RowKeys {
  time: number[];
  /** Those that say where: names, or coordinates. */
  place: number[];
  other?: number[];
  /** A series may be a plain list of times; a table of points seldom holds counts. */
  kind: 'series' | 'regions' | 'points';
}

/**
 * - `instants`: the times are finer than hours, as only those of single events are.
 * - `grouped`: each time has one row for each group, far too evenly for chance.
 * - `one a period`: no place has two rows on one day.
 * - `coarse`: whole days or hours, with nothing more to tell.
 */
export type RowShape = 'instants' | 'grouped' | 'one a period' | 'coarse';

/** A list with no repeats, where this many are expected, has a chance of under 1%. */
const LEAST_EXPECTED_REPEATS = 5;
const MOST_GROUPINGS_TRIED = 20;
const LEAST_TIMES = 3;
const ROWS_OF_EACH_TIME = 50;
const MOST_LATE_SAMPLES = 20;

/** What the times and the groups of the sample's rows say. `measures` could be counts. */
export function shapeOfRows(table: TableHead, keys: RowKeys, measures: number[]): RowShape {
  const times = sampleTimes(table, keys.time);
  if (!times) return 'instants';
  const t = [...times.values];
  const fractions = (step: number) => new Set(t.map((time) => time % step || 0)).size;
  const isDaily = fractions(times.areDates ? MS_PER_DAY : 1) <= 2;
  if (!isDaily && !(times.areDates && fractions(MS_PER_HOUR) === 1)) return 'instants';
  const labelsOf = (columns: number[]) =>
    table.sample.map((cells) => columns.map((column) => cells[column]).join('\n'));
  const distinctWithTime = (labels: string[]) => new Set(labels.map((l, i) => `${t[i]} ${l}`)).size;
  // A weekday follows from the time, and an identifier is unique: neither tells a group.
  const tellsGroup = (column: number) => {
    const labels = labelsOf([column]);
    return distinctWithTime(labels) > new Set(t).size && new Set(labels).size < t.length;
  };
  const others = [...table.columns.keys()].filter((i) => !keys.time.includes(i));
  const named = others.filter((i) => keys.place.includes(i) || !holds(table, i, isNumber));
  const coded = others.filter((i) => !named.includes(i) && measures.some((other) => other !== i));
  const groups = named.filter((i) => keys.place.includes(i) || tellsGroup(i));
  const groupings = [
    groups,
    ...coded
      .slice(0, MOST_GROUPINGS_TRIED)
      .filter(tellsGroup)
      .map((i) => [...groups, i]),
  ];
  if (measures.length > 0 && groupings.some((columns) => lacksRepeats(t, labelsOf(columns)))) {
    return 'grouped';
  }
  if (!isDaily || distinctWithTime(labelsOf(keys.place)) < t.length) return 'coarse';
  // A thousand cases of one day do not fall in a thousand different regions.
  return keys.kind === 'regions' && endsEarly(table, keys.time) ? 'grouped' : 'one a period';
}

/** Whether the file has so many rows for each time that its sample shows too few times. */
function endsEarly({ sample }: TableHead, time: number[]): boolean {
  const times = new Set(sample.map((cells) => time.map((column) => cells[column]).join()));
  return sample.length >= SAMPLE_ROWS && times.size < LEAST_TIMES;
}

/** For such a file, collects a better sample as the rows stream by: the first rows of each time. */
export function sampleAcrossTimes(table: TableHead, time: number[]) {
  if (!endsEarly(table, time)) return undefined;
  const rows: string[][] = [];
  const taken = new Map<string, number>();
  const read = (cells: string[]) => {
    if (rows.length >= SAMPLE_ROWS) return;
    const key = time.map((column) => cells[column]).join();
    const before = taken.get(key) ?? 0;
    taken.set(key, before + 1);
    if (before < ROWS_OF_EACH_TIME) rows.push([...cells]);
  };
  return { rows, read };
}

/** A column that is blank throughout the sample may hold counts. Samples the rows where each begins. */
export function sampleLateColumns(table: TableHead) {
  const samples: string[][][] = [];
  let blank = [...table.columns.keys()].filter((column) => sampleOf(table, column).length === 0);
  let filling: string[][][] = [];
  const read = (cells: string[]) => {
    if (blank.length + filling.length === 0) return;
    const hasBegun = (column: number) => cells[column] !== '' && !isMissing(cells[column]);
    if (blank.some(hasBegun)) {
      if (blank.some((column) => isNumber(cells[column]))) {
        const rows: string[][] = [];
        samples.push(rows);
        filling.push(rows);
      }
      blank = samples.length < MOST_LATE_SAMPLES ? blank.filter((column) => !hasBegun(column)) : [];
    }
    if (filling.length === 0) return;
    for (const rows of filling) rows.push([...cells]);
    filling = filling.filter((rows) => rows.length < SAMPLE_ROWS);
  };
  return { samples, read };
}

/** In a list of cases, two of one day often fall in one group. In a table of counts they never do. */
function lacksRepeats(t: number[], groups: string[]): boolean {
  const pairs = (size: number) => (size * (size - 1)) / 2;
  const pairsAlike = (items: unknown[]) => sum([...tallyOf(items).values()].map(pairs));
  const [ofTime, ofGroup] = [pairsAlike(t), pairsAlike(groups)];
  const repeats = pairsAlike(groups.map((group, i) => `${t[i]} ${group}`));
  const expected = (ofTime * (ofGroup - repeats)) / (pairs(t.length) - ofTime);
  return expected >= LEAST_EXPECTED_REPEATS && repeats < expected / 20;
}
