// Which columns of a contact list hold what.
import {
  bestColumns,
  findColumn,
  namedColumn,
  plainName,
  type Role,
} from '../data/cells/columns.js';
import type { TableHead } from '../data/table/table.js';
import { findTimeColumns } from '../data/time/choice.js';
import { quote, quoteList } from '../data/cells/wording.js';
import { InputError } from '../support/errors.js';

/** Each is the command line's flag of the same name, and names columns. */
export interface ContactColumnNames {
  /** The two people, as `a,b`. */
  pair?: string;
  time?: string;
  end?: string;
  duration?: string;
}

export interface ContactColumns {
  pair: number[];
  time: number[];
  end?: number;
  duration?: number;
}

const START: Role = {
  what: 'start',
  flag: '--time',
  names: [/^((t|time)_?)?(start|begin|onset)(_.*|time)?$/],
};
const END: Role = {
  what: 'end',
  flag: '--end',
  names: [/^((t|time)_?)?(end|stop|terminus)(_.*|time)?$/],
};
const DURATION: Role = {
  what: 'duration',
  flag: '--duration',
  names: [/^(contact_)?duration(_.*)?$/],
};

const PAIRS = [
  ['i', 'j'],
  ['a', 'b'],
  ['u', 'v'],
  ['source', 'target'],
  ['from', 'to'],
  ['tail', 'head'],
  ['first', 'second'],
  ['(person|node|user|id|ind)(_id)?_?[1ai]', '(person|node|user|id|ind)(_id)?_?[2bj]'],
];

export function findContactColumns(table: TableHead, given: ContactColumnNames): ContactColumns {
  // Without a header, the order is that of SocioPatterns: t, i, j.
  const hasHeader = table.columns.some((name, i) => name !== String(i + 1));
  const names = hasHeader
    ? given
    : { ...given, time: given.time ?? '1', pair: given.pair ?? '2,3' };
  const hasStart = names.time === undefined && bestColumns(table, START).length > 0;
  const time = hasStart ? [findColumn(table, START)!] : findTimeColumns(table, names.time);
  const end = names.duration === undefined ? findColumn(table, END, names.end) : undefined;
  const duration = end === undefined ? findColumn(table, DURATION, names.duration) : undefined;
  const taken = [...time, end, duration].filter((column) => column !== undefined);
  const pair = findPair(table, taken, names.pair);
  if (new Set([...taken, ...pair]).size < taken.length + 2) {
    throw new InputError(
      `${table.name}: one column has two roles. Check --time, --end, --duration and --pair.`,
    );
  }
  return { pair, time, end, duration };
}

function findPair(table: TableHead, taken: number[], given?: string): number[] {
  if (given !== undefined) {
    const names = given.split(',');
    if (names.length !== 2) throw new InputError('--pair must name two columns, as in --pair i,j.');
    return names.map((name) => namedColumn(table, name.trim(), '--pair'));
  }
  const free = [...table.columns.keys()].filter((column) => !taken.includes(column));
  const called = (pattern: string) =>
    free.filter((column) => new RegExp(`^${pattern}$`).test(plainName(table.columns[column])));
  const pairs = PAIRS.map((patterns) => patterns.map(called))
    .filter((sides) => sides.every((side) => side.length === 1))
    .map((sides) => sides.flat());
  if (pairs.length === 1) return pairs[0];
  throw new InputError(
    `${table.name}: cannot tell which two of the columns ${quoteList(table.columns, 30)} are the ` +
      'people. Name them with --pair, as in --pair i,j.',
  );
}

export function describeContactColumns(
  table: TableHead,
  { pair, time, end, duration }: ContactColumns,
): string {
  const name = (column: number) => quote(table.columns[column]);
  const parts = [`people ${pair.map(name).join(' and ')}`, `time ${time.map(name).join(' + ')}`];
  if (end !== undefined) parts.push(`end ${name(end)}`);
  if (duration !== undefined) parts.push(`duration ${name(duration)}`);
  return `Columns: ${parts.join(', ')}.`;
}
