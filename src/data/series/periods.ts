// Puts counts on a grid of equal periods, and adds up the places.
import { InputError } from '../../support/errors.js';
import { extent } from '../../math/statistics.js';
import { type Period, type Stamps } from '../counts/period.js';
import { twoTotals } from '../counts/totals.js';
import { formatTime, monthNumber, monthStart, MS_PER_DAY } from '../time/dates.js';
import { timeOrder } from '../events/events.js';
import { overLimit } from '../table/limits.js';
import { likelyZeros, type GapEvidence } from './gaps.js';
import type { GroupedRows } from '../counts/groups.js';
import { isSuppressed, type CountCells } from '../counts/withheld.js';
import type { GapRule } from './options.js';

export interface SeriesCounts extends GroupedRows, Stamps {
  /** For each row, the cases before it that only the file's running total shows. */
  missed?: Float64Array;
  /** Absent if each row is one case. */
  cells?: CountCells;
  strata?: number;
  importedShares?: ReadonlyMap<number, number>;
  /** In a file without zeros: the first and the last time at which any of its places has cases. */
  span?: Span;
}

/** Times are in the unit of the file's. */
export interface Grid {
  length: number;
  /** In days. */
  period: number;
  /** The length of a day. */
  day: number;
  byMonth: boolean;
  indexOf(time: number): number;
  /** The time that the file gives, or would give, to a period. */
  stampOf(index: number): number;
  startOf(index: number): number;
}

const MOST_PERIODS = 100_000;

/** From the first of `span` to the last. Both are times that the file gives, or would give. */
function findGrid(
  rows: SeriesCounts,
  period: Period | undefined,
  span: Span = extent(rows.t),
): Grid {
  const grid = period?.months ? monthlyGrid(span, period) : evenGrid(span, period, rows.areDates);
  const stray = rows.t.find((time) => !Number.isInteger(grid.indexOf(time)));
  if (stray !== undefined) {
    throw new InputError(
      `${rows.file}: the time ${formatTime(stray, rows.areDates)} is not a whole number of ${grid.period}-day ` +
        'periods after the first. Give daily, weekly or monthly counts, or set their days with ' +
        '--period. If the times are years, add --time-format decimal-year.',
    );
  }
  if (grid.length > MOST_PERIODS) {
    throw overLimit(rows.file, MOST_PERIODS, 'periods', 'Check its first and last times.');
  }
  return grid;
}

type Span = readonly [first: number, last: number];

function evenGrid([first, last]: Span, found: Period | undefined, areDates: boolean): Grid {
  const day = found?.day ?? (areDates ? MS_PER_DAY : 1);
  const period = found?.length ?? 1;
  const step = Math.round(period * day);
  const start = found?.daysOf(first)[0] ?? first;
  return {
    length: (last - first) / step + 1,
    period,
    day,
    byMonth: false,
    indexOf: (time) => (time - first) / step,
    stampOf: (index) => first + index * step,
    startOf: (index) => start + index * step,
  };
}

function monthlyGrid([first, last]: Span, period: Period): Grid {
  const months = period.months!;
  const firstMonth = monthNumber(first);
  const isLastDay = monthNumber(first + MS_PER_DAY) > firstMonth;
  const opening = monthNumber(period.daysOf(first)[0]);
  const indexOf = (time: number) => (monthNumber(time) - firstMonth) / months;
  return {
    length: indexOf(last) + 1,
    period: period.length,
    day: MS_PER_DAY,
    byMonth: true,
    indexOf,
    stampOf: (index) =>
      isLastDay
        ? monthStart(firstMonth + index * months + 1) - MS_PER_DAY
        : monthStart(firstMonth + index * months) + first - monthStart(firstMonth),
    startOf: (index) => monthStart(opening + index * months),
  };
}

export interface Sums extends GapEvidence {
  /** By period. NaN where no place reports. */
  values: number[];
  /** The periods that have a row, be it blank. */
  listed: Set<number>;
  /** By period: how far its count may lie below and above its value, as some cells are suppressed. */
  slack: Map<number, [below: number, above: number]>;
  /** The periods whose counts come of rows of another length. */
  shared: number[];
  /** The periods in which a place has several rows of new cases. */
  repeated: number[];
  /** The periods in which a place has an empty cell but others report. */
  partial: number[];
}

/** Among totals, a place that skips a report keeps its last total. */
function sumPlaces(rows: SeriesCounts, grid: Grid, cumulative: boolean): Sums {
  const { t, count, place, row, cells } = rows;
  const values = new Array<number>(grid.length).fill(rows.isList ? 0 : NaN);
  const missed = new Array<number>(grid.length).fill(0);
  const [listed, repeated] = [new Set<number>(), new Set<number>()];
  const [unknown, shared] = [new Set<number>(), new Set<number>()];
  const slack: Sums['slack'] = new Map();
  const reports = new Array<number>(grid.length).fill(0);
  // By place: the period and the count of its latest report.
  const latestPeriod = new Float64Array(extent(place)[1] + 1).fill(NaN);
  const latestCount = new Float64Array(latestPeriod.length);
  let total = 0;
  for (const i of timeOrder(t) ?? t.keys()) {
    const index = grid.indexOf(t[i]);
    listed.add(index);
    const range = cells?.ranges.get(row[i]);
    // A total that is suppressed tells too little: the next that is shown brings its cases.
    if (Number.isNaN(count[i]) || (cumulative && isSuppressed(range))) {
      if (range || !cells?.omitsZeros) unknown.add(index);
      continue;
    }
    reports[index]++;
    if (range && isSuppressed(range)) {
      const [below, above] = slack.get(index) ?? [0, 0];
      slack.set(index, [below + count[i] - range.least, above + range.most - count[i]]);
    } else if (range) shared.add(index);
    const previous = latestCount[place[i]];
    if (latestPeriod[place[i]] === index) {
      if (cumulative && previous !== count[i]) {
        throw twoTotals(rows, t[i], 'name the column that tells them apart with --series-column, ');
      }
      if (!cumulative && !rows.isList) repeated.add(index);
    }
    latestPeriod[place[i]] = index;
    latestCount[place[i]] = count[i];
    total += count[i] - previous;
    values[index] = cumulative ? total : (values[index] || 0) + count[i];
    missed[index] += rows.missed?.[i] ?? NaN;
  }
  const partial = [...unknown].filter((index) => !Number.isNaN(values[index]));
  const listsZeros = count.includes(0);
  return {
    values,
    listed,
    unknown,
    missed,
    reports,
    strata: rows.strata ?? 1,
    listsZeros,
    slack,
    shared: [...shared],
    repeated: [...repeated],
    partial,
  };
}

/** The imported part of the counts, added up as they are. */
export function sumImports(rows: SeriesCounts, grid: Grid, cumulative: boolean) {
  const { importedShares: shares, row } = rows;
  if (!shares) return undefined;
  const count = rows.count.map((cases, i) => cases * (shares.get(row[i]) ?? 0));
  return sumPlaces({ ...rows, count }, grid, cumulative).values;
}

/** Where the file leaves out zeros, a place with few cases had none before its first row or after its last. */
export function sumOverFile(
  rows: SeriesCounts,
  period: Period | undefined,
  cumulative: boolean,
  gaps: GapRule,
) {
  const own = findGrid(rows, period);
  const ownSums = sumPlaces(rows, own, cumulative);
  if (!rows.span || cumulative || (gaps !== 'auto' && gaps !== 'zero')) {
    return { grid: own, sums: ownSums, outerZeros: [] };
  }
  const { values } = ownSums;
  const isBesideZero = gaps === 'zero' ? () => true : likelyZeros(values, ownSums);
  const [first, last] = [values.findIndex(Number.isFinite), values.findLastIndex(Number.isFinite)];
  const from = isBesideZero(first) ? Math.min(first, Math.ceil(own.indexOf(rows.span[0]))) : first;
  const to = isBesideZero(last) ? Math.max(last, Math.floor(own.indexOf(rows.span[1]))) : last;
  const shift = Math.max(0, -from);
  const grid = findGrid(rows, period, [
    own.stampOf(-shift),
    own.stampOf(Math.max(to, own.length - 1)),
  ]);
  const sums = sumPlaces(rows, grid, cumulative);
  const isOuter = (i: number) => (i >= from && i < first) || (i > last && i <= to);
  const outerZeros = [...sums.values.keys()].filter(
    (i) => isOuter(i - shift) && !sums.unknown.has(i),
  );
  for (const i of outerZeros) sums.values[i] = 0;
  return { grid, sums, outerZeros };
}
