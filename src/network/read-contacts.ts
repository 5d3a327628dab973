// From a table of timed contacts to a contact list in days.
import { checkChoice, checkKnownKeys, checkPositive } from '../support/checks.js';
import { plainName } from '../data/cells/columns.js';
import { MS_PER_DAY } from '../data/time/dates.js';
import { sortingOrder } from '../data/time/sort-times.js';
import { withTable } from '../data/table/read-table.js';
import { DECIMAL_MARKS, type TableHead, type TableOptions } from '../data/table/table.js';
import { TIME_FORMATS, type TimeFormat } from '../data/time/time-formats.js';
import { counted, quote, type Remarks } from '../data/cells/wording.js';
import { InputError } from '../support/errors.js';
import { formatCount, formatNumber } from '../support/format.js';
import { extent, sortedCopy } from '../math/statistics.js';
import { describeContactColumns, findContactColumns } from './contact-columns.js';
import type { ContactColumnNames, ContactColumns } from './contact-columns.js';
import type { ContactList } from './contact-list.js';
import { readContactRows, type ContactRows } from './contact-rows.js';
import { CONTACT_OPTIONS, TIME_UNITS, UNITS_PER_DAY, type TimeUnit } from './names.js';

/** Each option is the command line's flag of the same name. */
export interface ContactOptions extends TableOptions, ContactColumnNames {
  /** Of the times and durations that are plain numbers. Default: what the column's name says. */
  timeUnit?: TimeUnit;
  /** How long a contact lasts, if the rows do not say. Default: the least gap between times. */
  resolution?: number;
  /** Whether the list starts again after its last day. Default true. */
  repeat?: boolean;
  timeFormat?: TimeFormat;
}

export interface ContactFile extends Remarks {
  contacts: ContactList;
}

export async function readContacts(
  path: string,
  options: ContactOptions = {},
): Promise<ContactFile> {
  checkContactOptions(options);
  return withTable(path, options, async (table) => {
    const columns = findContactColumns(table, options);
    const rows = await readContactRows(table, columns, options.timeFormat);
    const notes = [...table.notes, describeContactColumns(table, columns)];
    const remarks: Remarks = { notes, warnings: [] };
    const perDay = rows.start.areDates ? MS_PER_DAY : unitsPerDay(table, columns.time[0], options);
    const ends = endsOf(rows, perDay, { table, columns, options, notes });
    const usable = usableRows(table, rows, ends, remarks);
    const contacts = joinContacts(rows, ends, usable, perDay);
    const days = extent(contacts.end)[1];
    // Whole days keep the rhythm of day and night.
    if (options.repeat ?? true) contacts.repeatEvery = Math.ceil(days);
    notes.push(describe(contacts, days));
    remarks.warnings.push(...doubtsOfNames(rows.names), ...doubtsOfSpan(days));
    return { contacts, ...remarks };
  });
}

function checkContactOptions(options: ContactOptions): void {
  checkKnownKeys('option', options, [...CONTACT_OPTIONS, 'signal']);
  checkChoice('timeUnit', options.timeUnit ?? 'days', TIME_UNITS);
  checkChoice('timeFormat', options.timeFormat ?? 'auto', TIME_FORMATS);
  checkChoice('decimal', options.decimal ?? 'point', DECIMAL_MARKS);
  if (options.resolution !== undefined) checkPositive('resolution', options.resolution);
  if (typeof (options.repeat ?? true) !== 'boolean')
    throw new InputError('repeat must be true or false.');
}

function unitInName(table: TableHead, column: number): TimeUnit | undefined {
  const words = plainName(table.columns[column]).split('_');
  return TIME_UNITS.find((unit) => words.some((word) => unit === word || unit === `${word}s`));
}

function unitsPerDay(table: TableHead, column: number, { timeUnit }: ContactOptions): number {
  const unit = timeUnit ?? unitInName(table, column);
  if (unit) return UNITS_PER_DAY[unit];
  throw new InputError(
    `${table.name}: the unit of ${quote(table.columns[column])} is unknown. ` +
      `Add --time-unit with one of ${TIME_UNITS.join(', ')}.`,
  );
}

interface ContactTable {
  table: TableHead;
  columns: ContactColumns;
  options: ContactOptions;
  notes: string[];
}

/** In the unit of the starts, of which a day has `perDay`. */
function endsOf(
  { start, end, duration }: ContactRows,
  perDay: number,
  reading: ContactTable,
): Float64Array {
  const { table, columns, options, notes } = reading;
  if ((end || duration) && options.resolution !== undefined) {
    throw new InputError(`${table.name} says how long each contact lasts. Leave out --resolution.`);
  }
  if (end) {
    if (end.areDates === start.areDates) return end.values;
    throw new InputError(
      `${table.name}: the starts and the ends must both be dates, or both numbers.`,
    );
  }
  const scaleOfNumbers = (column: number) =>
    start.areDates ? perDay / unitsPerDay(table, column, options) : 1;
  if (duration) {
    const ownUnit = unitInName(table, columns.duration!);
    const scale = ownUnit ? perDay / UNITS_PER_DAY[ownUnit] : scaleOfNumbers(columns.duration!);
    return start.values.map((time, row) => time + scale * duration[row]);
  }
  const length =
    options.resolution === undefined
      ? leastGap(table, start.values)
      : options.resolution * scaleOfNumbers(columns.time[0]);
  const seconds = formatNumber((length / perDay) * UNITS_PER_DAY.seconds);
  notes.push(`Each row is a contact of ${seconds} seconds (--resolution sets another length).`);
  return start.values.map((time) => time + length);
}

function leastGap(table: TableHead, times: Float64Array): number {
  const sorted = sortedCopy(times);
  const gaps = sorted.slice(1).map((time, i) => time - sorted[i]);
  const [least] = extent(gaps.filter((gap) => gap > 0));
  if (least < Infinity) return least;
  throw new InputError(
    `${table.name}: all contacts have one time. Give their length with --resolution.`,
  );
}

/** The rows that make a contact, in order of their starts. */
function usableRows(
  table: TableHead,
  rows: ContactRows,
  ends: Float64Array,
  { warnings }: Remarks,
): number[] {
  const { first, second, line } = rows;
  const starts = rows.start.values;
  const backwards = starts.findIndex((start, row) => ends[row] < start);
  if (backwards >= 0) {
    throw new InputError(
      `${table.name}, ${table.rowNoun} ${line[backwards]}: the contact ends before it starts. Correct it.`,
    );
  }
  const faults: [string, (row: number) => boolean][] = [
    [
      'with a missing value',
      (row) => Number.isNaN(first[row] + second[row] + starts[row] + ends[row]),
    ],
    ['with the same person twice', (row) => first[row] === second[row]],
    ['with no duration', (row) => starts[row] === ends[row]],
  ];
  let usable = [...starts.keys()];
  for (const [reason, isFaulty] of faults) {
    const faulty = usable.filter(isFaulty);
    if (faulty.length === 0) continue;
    const dropped = `${counted(faulty.length, 'row')} ${reason}`;
    usable = usable.filter((row) => !isFaulty(row));
    if (usable.length === 0)
      throw new InputError(`No contacts are left after dropping ${dropped}.`);
    warnings.push(`Dropped ${dropped} (the first is ${table.rowNoun} ${line[faulty[0]]}).`);
  }
  return Array.from(
    sortingOrder(Float64Array.from(usable, (row) => starts[row])),
    (i) => usable[i],
  );
}

/** Rows of one pair that touch or overlap are one contact, so listing both directions does no harm. */
function joinContacts(
  rows: ContactRows,
  ends: Float64Array,
  usable: number[],
  perDay: number,
): ContactList {
  const [first, second, start, end]: number[][] = [[], [], [], []];
  const people = new Map<number, number>();
  const numberOf = (name: number) => people.get(name) ?? people.set(name, people.size).size - 1;
  const latestOfPair = new Map<number, number>();
  const origin = rows.start.values[usable[0]];
  for (const row of usable) {
    const [a, b] = [numberOf(rows.first[row]), numberOf(rows.second[row])];
    const [from, to] = [rows.start.values[row], ends[row]].map((time) => (time - origin) / perDay);
    const pair = Math.min(a, b) * 2 * usable.length + Math.max(a, b);
    const latest = latestOfPair.get(pair);
    if (latest !== undefined && from <= end[latest]) {
      end[latest] = Math.max(end[latest], to);
      continue;
    }
    latestOfPair.set(pair, first.length);
    first.push(a);
    second.push(b);
    start.push(from);
    end.push(to);
  }
  return { people: people.size, first, second, start, end };
}

function doubtsOfNames(names: string[]): string[] {
  const seen = new Map<string, string>();
  for (const name of names) {
    const twin = seen.get(plainName(name));
    if (twin) return [`${quote(twin)} and ${quote(name)} are taken as two people. Check them.`];
    seen.set(plainName(name), name);
  }
  return [];
}

function doubtsOfSpan(days: number): string[] {
  if (days * UNITS_PER_DAY.minutes >= 1) return [];
  return ['The whole list lasts under a minute. Check --time-unit and --decimal.'];
}

function describe({ first, people, repeatEvery }: ContactList, days: number): string {
  const repeats = repeatEvery
    ? `, repeated every ${counted(repeatEvery, 'day')} unless --no-repeat is given`
    : '';
  return `Read ${counted(first.length, 'contact')} among ${formatCount(people)} people over ${formatNumber(days, 3)} days${repeats}.`;
}
