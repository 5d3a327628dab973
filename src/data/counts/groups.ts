// Several rows for one place and time: which of them may be added up.
import { InputError } from '../../support/errors.js';
import { distinctValues, pairIndices } from '../cells/labels.js';
import { quote, type Remarks, quoteList } from '../cells/wording.js';
import { levelsAgree, type Split } from './total-rows.js';
import type { CountRows } from './totals.js';
import { twoMeasures, overlappingBands, namesEditions, namesKindsOfPlace } from './measures.js';
import { findSums, mayOverlap, namedAsSubtotals } from './subtotals.js';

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

/** A group that tells apart the rows of one place and time, with each entry's level. */
interface Splitting {
  group: Group;
  level: Float64Array;
}

export const MOST_LEVELS = 120;
const MOST_CELLS = 0.8;

/**
 * Tells which rows to keep, so that no case is counted twice. `stratum` numbers the combinations of
 * a place and groups. `choose` ends a message with the flags that select a group, if there are any.
 */
export function sortOutGroups(
  rows: GroupedRows,
  { groups, numbers }: { groups: Group[]; numbers: NumberColumn[] },
  otherEnds: Float64Array | undefined,
  remarks: Remarks,
  choose: string,
) {
  const { file, t, place, row, count } = rows;
  const isKept = new Uint8Array(t.length).fill(1);
  if (groups.length + numbers.length === 0) return { isKept, stratum: place };
  const cell = pairIndices(place, otherEnds ? pairIndices(t, ofEntries(otherEnds, row)) : t);
  if (areDistinct(cell)) return { isKept, stratum: place };

  const thatSplit = (some: Group[]) =>
    some
      .map((group) => ({ group, level: ofEntries(group.ofRow, row) }))
      .filter(({ level }) => splitsCells(cell, level));
  const refine = (keys: Float64Array, some: Splitting[]) =>
    some.reduce((finer, { level }) => pairIndices(finer, level), keys);
  const named = thatSplit(groups);
  const finest = refine(cell, named);
  const coded = areDistinct(finest)
    ? []
    : numbers.flatMap((column) => asCodes(column, rows, finest));
  const splitting = [...named, ...thatSplit(coded)];
  const keptRows = () => [...isKept.keys()].filter((i) => isKept[i] === 1);
  const splitBy = ({ group, level }: Splitting, cells: Float64Array, some: number[]): Split => ({
    rows: some,
    count,
    cell: cells,
    levels: group.levels,
    levelOf: (i) => level[i],
  });
  const cannotAdd = ({ name }: Group, what: string) =>
    new InputError(
      `${file}: the column ${quote(name)} has ${what}, which cannot be added up. Keep one kind${choose}.`,
    );
  const dropRepeats = (group: Group, split: Split) => {
    const repeats = repeatedRows(file, group, split, remarks, choose);
    for (const i of repeats) isKept[i] = 0;
    return repeats.length > 0;
  };

  // A total is first sought among the rows that differ in its column alone, which finds nested ones.
  const all = keptRows();
  const unsettled = splitting.filter((own) => {
    const { group, level } = own;
    const measures = twoMeasures(group.name, namesOf(group, level));
    if (measures) throw cannotAdd(group, `rows of ${measures.map(quote).join(' and of ')}`);
    const others = splitting.filter((other) => other !== own);
    const siblings = refine(cell, others);
    const hasSiblings = splitsCells(siblings, level);
    if (namesEditions(group.name) && hasSiblings) {
      throw cannotAdd(group, 'several editions of the same counts');
    }
    return !hasSiblings || (!dropRepeats(group, splitBy(own, siblings, all)) && others.length > 0);
  });
  for (const own of unsettled) {
    const split = splitBy(own, cell, keptRows());
    const isDivided = splitting.some(
      (other) => other !== own && isDividedBy(own.level, other.level),
    );
    if (isDivided && levelsAgree(split))
      throw cannotAdd(own.group, 'several breakdowns of the same cases');
    dropRepeats(own.group, split);
  }
  for (const { group, level } of splitting) {
    const added = namesOf(
      group,
      level.filter((_, i) => isKept[i]),
    );
    const bands = overlappingBands(added);
    if (bands) throw cannotAdd(group, `the overlapping bands ${bands.map(quote).join(' and ')}`);
    if (added.length < 2) continue;
    remarks.notes.push(
      `The counts include every level of ${quote(group.name)}: ${quoteList(added, 5)}.`,
    );
    const doubtful = namesKindsOfPlace(group.name) ? added : namedAsSubtotals(added);
    if (doubtful.length > 0)
      remarks.warnings.push(`${mayOverlap(doubtful)} If so, keep one kind${choose}.`);
  }
  return { isKept, stratum: refine(place, splitting) };
}

function namesOf({ levels }: Group, level: Float64Array): string[] {
  return distinctValues(level).map((index) => levels[index]);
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

/** The rows that repeat others. Subtotals go, but a total stays, as its parts may lack some cases. */
function repeatedRows(
  file: string,
  group: Group,
  split: Split,
  { notes, warnings }: Remarks,
  choose: string,
): number[] {
  const { rows, count, cell, levels } = split;
  const { total, subtotals } = findSums(split);
  if (!total) {
    if (subtotals.length === 0) return [];
    warnings.push(
      `Left out ${quoteList(subtotals, 3)} in ${quote(group.name)}, whose counts are the sum of other rows.`,
    );
    return rows.filter((i) => subtotals.includes(levels[split.levelOf(i)]));
  }
  const subject = `the rows with ${quote(total.level)} in ${quote(group.name)}`;
  if (!total.isSure) {
    const doubt = total.isNamed
      ? 'are named like a total, but are far from the sum of the others'
      : 'are nearly the sum of the others';
    throw new InputError(`${file}: ${subject} ${doubt}. Keep either them or the others${choose}.`);
  }
  const isTotal = (i: number) =>
    group.levels[split.levelOf(i)] === total.level && !Number.isNaN(count[i]);
  const summed = new Set(rows.filter(isTotal).map((i) => cell[i]));
  (total.isNamed ? notes : warnings).push(`Read only ${subject}, which sum up the others.`);
  return rows.filter((i) => summed.has(cell[i]) && !isTotal(i));
}
