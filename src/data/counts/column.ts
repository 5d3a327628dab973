// Whether each row is one case or holds a count of them, and in which column.
import { InputError } from '../../errors.js';
import { sum } from '../../math/vectors.js';
import { bestColumns, holds, namedColumn, onlyColumn, plainName, sampleOf } from '../columns.js';
import type { Role } from '../columns.js';
import { MS_PER_DAY, MS_PER_HOUR } from '../dates.js';
import { isNumber, parseDecimal } from '../numbers.js';
import type { TableHead } from '../table/table.js';
import { tallyOf } from '../tally.js';
import { sampleTimes } from '../time/reader.js';
import { AMOUNT, CASES, NEW, whole, within } from '../vocabulary.js';
import { quoteList } from '../wording.js';

/** The columns that have another role. */
export interface RowKeys {
  time: number[];
  /** Those that say where: names, or coordinates. */
  place: number[];
  other?: number[];
  /** A series may be a plain list of times; a table of points seldom holds counts. */
  kind: 'series' | 'regions' | 'points';
}

interface CountOptions {
  count?: string;
  cumulative?: boolean;
  period?: number;
}

export const COUNT: Role = {
  what: 'count of cases',
  flag: '--count',
  names: [
    whole(`(${NEW})_?(${CASES}|confirmed|positivi)|(${CASES})_(${NEW})|incidence`),
    whole(`counts?|${CASES}|case_count|(n|num|anzahl)_?(${CASES}|events|fall)`),
  ],
  accepts: isNumber,
};
/** Names that a list of single events may also have, for something else. */
const LIKELY_COUNT: Role = {
  ...COUNT,
  names: [
    /^((total|cum|cumulative)_?(cases|confirmed|count)?|confirmed|totale_casi)$/,
    new RegExp(`${within(`${CASES}|confirmed|count|cumulative`).source}|^(n|events)$`, 'u'),
  ],
};
const COUNT_OF_OTHER_THINGS = new RegExp(`^(?!.*(case|event|confirmed|cum|${NEW})).+_count$`);
const NEVER_COUNTS =
  /^(|unnamed_0|x|y|lat|latitude|long?|longitude|age|alter|edad|year|month|week|day)$|(^|_)(id|index|code|fips|timestamp|date)(_|$)|_(number|no|nr)$/;
/** A list with no repeats, where this many are expected, has a chance of under 1%. */
const LEAST_EXPECTED_REPEATS = 5;
const MOST_GROUPINGS_TRIED = 20;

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

/** Undefined if each row is one case. */
export function findCountColumn(table: TableHead, keys: RowKeys, options: CountOptions) {
  if (saysNoCount(table, options)) return undefined;
  if (options.count !== undefined) return namedColumn(table, options.count, COUNT.flag);
  const sure = onlyColumn(table, COUNT, bestColumns(table, COUNT));
  if (sure !== undefined) return sure;

  const name = (column: number) => plainName(table.columns[column]);
  const taken = [...keys.time, ...keys.place, ...(keys.other ?? [])];
  const numeric = [...table.columns.keys()].filter(
    (i) => !taken.includes(i) && !NEVER_COUNTS.test(name(i)) && holds(table, i, isNumber),
  );
  const likely = bestColumns(table, LIKELY_COUNT);
  if (numeric.length + likely.length === 0) return undefined;
  const measures = numeric.filter((i) => mayBeCounts(sampleOf(table, i)));
  const shape = shapeOfRows(table, keys, measures);
  const saysCounts = options.cumulative !== undefined || options.period !== undefined;
  const isTable = shape === 'grouped' || (shape === 'one a period' && keys.kind !== 'points');
  const ofCases = likely.filter((i) => !COUNT_OF_OTHER_THINGS.test(name(i)));
  if (likely.length > 0 && (isTable || saysCounts)) return onlyColumn(table, COUNT, likely);
  if (ofCases.length > 0 && keys.kind !== 'points') return onlyColumn(table, COUNT, ofCases);
  if (keys.kind === 'series' && (options.cumulative || (saysCounts && isTable))) {
    return onlyColumn(table, COUNT, numeric);
  }

  const suspects = new Set<number>();
  const isNamedAmount = (i: number) => within(AMOUNT).test(name(i)) || likely.includes(i);
  for (const i of numeric) {
    const isSuspect =
      (keys.kind === 'series' && shape === 'one a period') ||
      (measures.includes(i) && shape === 'grouped') ||
      (measures.includes(i) &&
        shape !== 'instants' &&
        keys.kind !== 'points' &&
        isNamedAmount(i)) ||
      (measures.includes(i) && shape !== 'instants' && ofCases.includes(i));
    if (isSuspect) suspects.add(i);
  }
  if (suspects.size === 0) return undefined;
  throw new InputError(
    `${table.name}: no column is named as a count of cases. Choose among ` +
      `${quoteList([...suspects].map((column) => table.columns[column]))} with --count, ` +
      'or add --count none if each row is one case.',
  );
}

/** Whole numbers, but neither all alike nor a numbering of the rows. */
function mayBeCounts(cells: string[]): boolean {
  const values = cells.map((cell) => parseDecimal(cell));
  const steps = new Set(values.slice(1).map((value, i) => Math.abs(value - values[i])));
  const isPatterned = steps.size === 1 && (steps.has(0) || steps.has(1));
  // With three decimals, the point may part thousands.
  return !isPatterned && values.every((value, i) => value % 1 === 0 || /\.\d{3}$/.test(cells[i]));
}

/** What the times and the groups of the sample's rows say. */
function shapeOfRows(table: TableHead, keys: RowKeys, measures: number[]) {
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
  return isDaily && distinctWithTime(labelsOf(keys.place)) === t.length ? 'one a period' : 'coarse';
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
