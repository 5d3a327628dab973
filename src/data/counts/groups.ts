// Several rows for one place and time: which of them may be added up.
import { InputError } from '../../support/errors.js';
import { plainName } from '../cells/columns.js';
import { distinctValues, pairIndices } from '../cells/labels.js';
import { CASES, within } from '../cells/vocabulary.js';
import { quote, type Remarks } from '../cells/wording.js';
import { findTotalLevel, levelsAgree, type Split } from './total-rows.js';
import type { CountRows } from './totals.js';

export interface Group {
  name: string;
  levels: string[];
  /** Each row's index into `levels`. */
  ofRow: Float64Array;
}

export interface NumberColumn {
  name: string;
  values: Float64Array;
}

/** `row` is each entry's row of the file, counted from 1. */
export type GroupedRows = CountRows & { row: Float64Array };

export const MOST_LEVELS = 120;
const MOST_CELLS = 0.8;
const OF_CASES = within(`${CASES}|(confirm|positi[vf]|infe[ck]t|infiz|contagi)\\p{L}*`);
const OF_OTHER_THINGS =
  /death|dead|deces|decedut|muert|fallec|todes|verstorb|recover|recuper|gueri|guarit|genesen|test|hospital/;
const EDITION = within('as_?of(_date)?|vintage|snapshot|datenstand');

/** Such a column says when the whole table was issued. */
export function namesEditions(column: string): boolean {
  return EDITION.test(plainName(column));
}

/**
 * Tells which rows to keep, so that no case is counted twice. `stratum` numbers the combinations of
 * a place and groups. `choose` ends a message with the flags that select a group, if there are any.
 */
export function sortOutGroups(
  rows: GroupedRows,
  { groups, numbers }: { groups: Group[]; numbers: NumberColumn[] },
  remarks: Remarks,
  choose: string,
) {
  const { file, t, place, row, count } = rows;
  const isKept = new Uint8Array(t.length).fill(1);
  let stratum = place;
  if (groups.length + numbers.length === 0) return { isKept, stratum };
  const cell = pairIndices(place, t);
  if (areDistinct(cell)) return { isKept, stratum };

  const thatSplit = (some: Group[]) =>
    some
      .map((group) => ({ group, level: ofEntries(group.ofRow, row) }))
      .filter(({ level }) => splitsCells(cell, level));
  const named = thatSplit(groups);
  const finest = named.reduce((keys, { level }) => pairIndices(keys, level), cell);
  const coded = areDistinct(finest)
    ? []
    : numbers.flatMap((column) => asCodes(column, rows, finest));
  const splitting = [...named, ...thatSplit(coded)];
  for (const { group, level } of splitting) {
    stratum = pairIndices(stratum, level);
    const kept: number[] = [];
    for (let i = 0; i < isKept.length; i++) if (isKept[i]) kept.push(i);
    const split = {
      rows: kept,
      count,
      cell,
      levels: group.levels,
      levelOf: (i: number) => level[i],
    };
    const cannotAdd = (what: string) =>
      new InputError(
        `${file}: the column ${quote(group.name)} has ${what}, which cannot be added up. ` +
          `Keep one kind${choose}.`,
      );
    const measures = twoMeasures(distinctValues(level).map((index) => group.levels[index]));
    if (measures) throw cannotAdd(`rows of ${measures.map(quote).join(' and of ')}`);
    const others = splitting.filter((other) => other.group !== group).map((other) => other.level);
    if (
      namesEditions(group.name) &&
      splitsCells(
        others.reduce((a, b) => pairIndices(a, b), cell),
        level,
      )
    ) {
      throw cannotAdd('several editions of the same counts');
    }
    if (others.some((other) => isDividedBy(level, other)) && levelsAgree(split)) {
      throw cannotAdd('several breakdowns of the same cases');
    }
    for (const i of partsOfTotal(file, group, split, remarks, choose)) isKept[i] = 0;
  }
  return { isKept, stratum };
}

/** A column of the file, at the row of each entry. */
function ofEntries(ofRow: Float64Array, row: Float64Array): Float64Array {
  const values = new Float64Array(row.length);
  for (let i = 0; i < row.length; i++) values[i] = ofRow[row[i] - 1];
  return values;
}

/** For keys that are numbered in the order in which they appear. */
function areDistinct(keys: Float64Array): boolean {
  return keys.at(-1) === keys.length - 1;
}

/** Numbers are the codes of groups, as 0, 1 and 2 for sex, if most cells have each of them. */
function asCodes(
  { name, values }: NumberColumn,
  { row }: GroupedRows,
  cell: Float64Array,
): Group[] {
  const own = ofEntries(values, row);
  const codes = distinctValues(own);
  if (codes.length > MOST_LEVELS) return [];
  const [cells, pairs] = [cell, pairIndices(cell, own)].map((keys) => distinctValues(keys).length);
  if (pairs < MOST_CELLS * cells * codes.length) return [];
  const indexOf = new Map(codes.map((value, index) => [value, index]));
  const levels = codes.map((value) => (Number.isNaN(value) ? '' : String(value)));
  return [{ name, levels, ofRow: values.map((value) => indexOf.get(value) ?? NaN) }];
}

function splitsCells(cell: Float64Array, level: Float64Array): boolean {
  const levelIn = new Float64Array(cell.length).fill(-1);
  for (let i = 0; i < cell.length; i++) {
    if (levelIn[cell[i]] < 0) levelIn[cell[i]] = level[i];
    if (levelIn[cell[i]] !== level[i]) return true;
  }
  return false;
}

/** Whether each level has finer ones of its own, as `sex` has `male` and `age` has `0-9`. */
function isDividedBy(level: Float64Array, finer: Float64Array): boolean {
  const [levels, finerLevels] = [level, finer].map((keys) => distinctValues(keys).length);
  if (finerLevels <= levels) return false;
  return distinctValues(pairIndices(level, finer)).length < levels * finerLevels;
}

/** A level of cases and a level of deaths or the like, if there are both. */
function twoMeasures(levels: string[]): string[] | undefined {
  const other = levels.find((name) => OF_OTHER_THINGS.test(plainName(name)));
  const cases = levels.find((name) => name !== other && OF_CASES.test(plainName(name)));
  return other === undefined || cases === undefined ? undefined : [cases, other];
}

/** A total row is the better count, since its parts may leave out the cases of no known group. */
function partsOfTotal(
  file: string,
  group: Group,
  split: Split,
  { notes, warnings }: Remarks,
  choose: string,
): number[] {
  const total = findTotalLevel(split);
  if (!total) return [];
  const subject = `the rows with ${quote(total.level)} in ${quote(group.name)}`;
  if (!total.isSure) {
    const doubt = total.isNamed
      ? 'are named like a total, but are far from the sum of the others'
      : 'are nearly the sum of the others';
    throw new InputError(`${file}: ${subject} ${doubt}. Keep either them or the others${choose}.`);
  }
  const { rows, count, cell } = split;
  const isTotal = (i: number) =>
    group.levels[split.levelOf(i)] === total.level && !Number.isNaN(count[i]);
  const summed = new Set(rows.filter(isTotal).map((i) => cell[i]));
  (total.isNamed ? notes : warnings).push(`Read only ${subject}, which sum up the others.`);
  return rows.filter((i) => summed.has(cell[i]) && !isTotal(i));
}
