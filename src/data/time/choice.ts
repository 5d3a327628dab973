// Finds the time in a table. The names suggest it, and the values of the other columns may object.
import { InputError } from '../../support/errors.js';
import { bestColumns, holds, missingColumn, namedColumn, plainName } from '../cells/columns.js';
import type { Role } from '../cells/columns.js';
import { isDate } from './dates.js';
import { bareText, isNumber } from '../cells/numbers.js';
import type { TableHead } from '../table/table.js';
import {
  BOOKKEEPING,
  DATE,
  NEVER_THE_TIME,
  WEEK,
  whole,
  within,
  namesStart,
  namesEnd,
} from '../cells/vocabulary.js';
import { quote, quoteList } from '../cells/wording.js';
import { calendarColumns, spellsDay } from './calendar-columns.js';
import { holdsClockNumbers, twinClocks, withClock } from './clock-column.js';
import { startsAfresh } from './part-of-date.js';
import { sampleTimes } from './reader.js';
import { holdsWholeDays, isBookkeeping, isPartOf, judgeRival, type Candidate } from './rivals.js';

const MOST_TIME_COLUMNS = 6;
const NEVER = new RegExp(NEVER_THE_TIME);
const ORDINARY = `^(?!.*(${BOOKKEEPING}|${NEVER_THE_TIME}))`;

const isDateText = (cell: string) =>
  isDate(bareText(cell)) || /^\d{4}[-/_]\d\d?$|^\d\d?[-/]\d{4}$/.test(cell);

export const TIME: Role = {
  what: 'time',
  flag: '--time',
  names: [
    /^(t|times?|dates?|date_?time|time_?stamp)(_(utc|gmt|local))?$/,
    /^(days?|weeks?|year_?week|datum|zeit|fecha|jour)$/,
    new RegExp(`${ORDINARY}(.*_)?(t|time|datetime|timestamp|onset|epoch|${DATE})(_.*)?$`, 'u'),
  ],
  accepts: (cell) => isNumber(cell) || isDateText(cell),
};
const TIME_BY_UNIT: Role = {
  ...TIME,
  names: [
    within('days?|weeks?'),
    whole(
      `hours?|minutes?|seconds?|months?|years?|dec(imal)?_?(year|yr|date)|(year|date)_?dec(imal)?`,
    ),
    whole(`${WEEK}|se|ew`),
  ],
};

const hasTimeName = (name: string) =>
  [...TIME.names, ...TIME_BY_UNIT.names].some((pattern) => pattern.test(name));

function candidateOf(table: TableHead, columns: number[]): Candidate[] {
  const times = sampleTimes(table, columns);
  if (!times || times.values.every(Number.isNaN)) return [];
  const { values, areDates } = times;
  return [{ columns, name: plainName(table.columns[columns[0]]), values, areDates }];
}

/** The single columns that hold dates, or numbers under the name of a time. */
function singleCandidates(table: TableHead): Candidate[] {
  const isWrittenDate = (cell: string) => isDateText(cell) && !isNumber(cell);
  return table.columns.map(plainName).flatMap((name, i) => {
    const mayBeTime = !NEVER.test(name) && (hasTimeName(name) || holds(table, i, isWrittenDate));
    return mayBeTime ? candidateOf(table, [i]) : [];
  });
}

/** The best by name, apart from the columns in `parts`. There may be several of equal standing. */
function bestByName(table: TableHead, calendars: number[][], parts: Set<number>): number[][] {
  const rest = { ...table, columns: table.columns.map((name, i) => (parts.has(i) ? '' : name)) };
  const holdsDates = (i: number) => holds(table, i, isDateText);
  const named = bestColumns(rest, TIME);
  const isPlain = (i: number) => TIME.names[0].test(plainName(table.columns[i]));
  if (calendars.length > 0 && !named.some((i) => holdsDates(i) || isPlain(i))) return calendars;
  const dated = (name: RegExp) => () =>
    bestColumns(rest, { ...TIME, names: [name] }).filter((i) =>
      holds(table, i, (cell) => isDateText(cell) && !isNumber(cell)),
    );
  const searches = [
    () => named,
    // `data` is Italian and Portuguese for a date, but counts as one only if it holds dates.
    dated(/^data$/),
    dated(new RegExp(ORDINARY)),
    () => bestColumns(rest, TIME_BY_UNIT),
    dated(new RegExp(`^(?!.*(${NEVER_THE_TIME}))`)),
  ];
  for (const search of searches) {
    const found = search();
    if (found.length > 0) return found.map((column) => [column]);
  }
  return [];
}

/** The columns of each row's first and last day, if the table has one of each or a pair side by side. */
export function findSpanColumns(table: TableHead): [start: number, end: number] | undefined {
  const [starts, ends] = [namesStart, namesEnd].map((isNamed) =>
    [...table.columns.keys()].filter(
      (i) => isNamed(table.columns[i]) && candidateOf(table, [i])[0]?.areDates,
    ),
  );
  if (starts.length === 1 && ends.length === 1) return [starts[0], ends[0]];
  const paired = starts.filter((start) => ends.includes(start + 1));
  return paired.length === 1 ? [paired[0], paired[0] + 1] : undefined;
}

function whichTime(table: TableHead, choices: number[][]): InputError {
  const names = choices
    .map((columns) => [...columns, ...twinClocks(table, columns[0]).slice(0, 1)])
    .map((columns) => columns.map((i) => table.columns[i]).join());
  return new InputError(
    `${table.name}: any of the columns ${quoteList(names)} could be the time. Choose with --time.`,
  );
}

/** Lets each other column of dates object to the choice. */
function hearRivals(table: TableHead, chosen: Candidate, dated: Candidate[], takesClock: boolean) {
  const verdicts = dated
    .filter(({ columns }) => columns[0] !== chosen.columns[0])
    .map((rival) => ({ rival, verdict: judgeRival(chosen, rival) }))
    .filter(({ verdict }) => verdict !== 'keep')
    // Counts belong to their day, and have no use for a finer copy of it.
    .filter(({ verdict }) => takesClock || verdict === 'ask' || !holdsWholeDays(chosen));
  if (verdicts.length === 0) return chosen;
  if (verdicts.length === 1 && verdicts[0].verdict === 'replace') return verdicts[0].rival;
  throw whichTime(table, [chosen.columns, ...verdicts.map(({ rival }) => rival.columns)]);
}

function guessTimeColumns(table: TableHead, takesClock: boolean): number[] {
  const singles = singleCandidates(table);
  const fullDates = singles.filter((single) => single.areDates && !isBookkeeping(single));
  const repeatsDate = (numbers: Candidate) => fullDates.some((dates) => isPartOf(numbers, dates));
  const calendars = calendarColumns(table).filter(
    (columns) => spellsDay(table, columns) || !candidateOf(table, [columns[1]]).some(repeatsDate),
  );
  const days = calendars.filter((columns) => spellsDay(table, columns));
  const dated = [
    ...singles.filter(({ areDates }) => areDates),
    ...days.flatMap((columns) => candidateOf(table, columns)),
  ];
  const isPart = (numbers: Candidate) =>
    (numbers.name !== 't' && repeatsDate(numbers)) ||
    (dated.some(holdsWholeDays) && holdsClockNumbers(table, numbers.columns[0]));
  const parts = singles.filter((single) => !single.areDates && isPart(single));
  const best = bestByName(table, calendars, new Set(parts.map(({ columns }) => columns[0])));
  if (best.length === 0) throw missingColumn(table, TIME);
  const span = findSpanColumns(table);
  if (span && best.length > 1 && best.every(([column]) => span.includes(column))) return [span[0]];
  if (best.length > 1) throw whichTime(table, best);
  if (best[0].length === 1 && startsAfresh(table, best[0][0])) {
    throw new InputError(
      `${table.name}: the column ${quote(table.columns[best[0][0]])} seems to be only a part of the date. ` +
        'List all parts, as in --time YEAR,MONTH,DAY or --time YEAR,WEEK, or name it alone if it is not.',
    );
  }
  // What cannot be read is reported with its line once the rows are read.
  const [named] = candidateOf(table, best[0]);
  if (!named) return best[0];
  const chosen = hearRivals(table, named, dated, takesClock);
  const { columns } = chosen;
  const isDay = columns.length === 1 || (columns.length <= 3 && spellsDay(table, columns));
  if (!takesClock || !isDay || !holdsWholeDays(chosen)) return columns;
  const otherDates = dated.map((other) => other.columns[0]).filter((i) => i !== columns[0]);
  return withClock(table, columns, otherDates);
}

/**
 * One column, or several whose cells are to be joined. `given` has commas between its names.
 * Without `takesClock`, no column with the time of day is sought.
 */
export function findTimeColumns(table: TableHead, given?: string, takesClock = true): number[] {
  if (given === undefined) return guessTimeColumns(table, takesClock);
  const names = table.columns.includes(given) ? [given] : given.split(',');
  if (names.length > MOST_TIME_COLUMNS) throw new InputError('--time takes six columns at most.');
  return names.map((name) => namedColumn(table, name.trim(), TIME.flag));
}
