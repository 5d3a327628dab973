// A row that sums up the others, such as `World` or `both sexes`, must not be added to them.
import { extent } from '../../math/statistics.js';
import { sum } from '../../math/vectors.js';
import { plainName } from '../cells/columns.js';
import { EVERYTHING, whole, namesTotal } from '../cells/vocabulary.js';
import { numbered } from '../cells/labels.js';

/** Rows split into levels, such as countries, within cells, such as days. */
export interface Split {
  rows: number[];
  count: Float64Array;
  cell: Float64Array;
  levels: string[];
  /** An index into `levels`. */
  levelOf(row: number): number;
}

export interface TotalLevel {
  level: string;
  /** Whether its counts are the sum of the others'. */
  addsUp: boolean;
  isNamed: boolean;
  /** Whether its name and its counts together leave no doubt that it holds the others. */
  isSure: boolean;
}

/** As shares of the level's cases. Published totals are often a few cases off their parts. */
const [EXACT, NEAR, ROUGH] = [0.002, 0.02, 0.2];
/** With less, a level may equal the sum of the others by chance. */
export const LEAST = { cells: 3, cases: 20, parts: 2 };

/** An age band that has no end and starts at birth. */
const EVERY_AGE = /^0+\s*\+$/;

export function namesEverything(level: string): boolean {
  return whole(EVERYTHING).test(plainName(level)) || EVERY_AGE.test(level);
}

/** Visits each cell that has several levels: those that are `present`, and every level's cases. */
export function forEachSharedCell(
  split: Split,
  visit: (present: number[], cases: Float64Array) => void,
) {
  const { rows, count, cell, levels } = split;
  // Each cell's rows are a linked list, which is much faster than an array for each.
  const cellOf = numbered(new Float64Array(rows.length).map((_, k) => cell[rows[k]]));
  const first = new Int32Array(cellOf.distinct.length).fill(-1);
  const next = new Int32Array(rows.length);
  rows.forEach((i, k) => {
    if (Number.isNaN(count[i])) return;
    next[k] = first[cellOf.indices[k]];
    first[cellOf.indices[k]] = k;
  });
  const cases = new Float64Array(levels.length).fill(NaN);
  for (const head of first) {
    const present: number[] = [];
    for (let k = head; k >= 0; k = next[k]) {
      const i = rows[k];
      const level = split.levelOf(i);
      if (Number.isNaN(cases[level])) present.push(level);
      cases[level] = (cases[level] || 0) + count[i];
    }
    if (present.length > 1) visit(present, cases);
    for (const level of present) cases[level] = NaN;
  }
}

/** Each level's cases, and their distance from the others', in the cells that it shares. */
function compareLevels(split: Split) {
  const found = split.levels.map((level) => ({ level, cases: 0, off: 0, cells: 0 }));
  forEachSharedCell(split, (present, cases) => {
    const all = present.reduce((total, level) => total + cases[level], 0);
    for (const level of present) {
      found[level].cases += cases[level];
      found[level].off += Math.abs(all - 2 * cases[level]);
      found[level].cells += Number(cases[level] > 0);
    }
  });
  return found.filter(({ cases }) => cases > 0);
}

/** The largest level, if its name or its counts say that it holds the others. */
export function findTotalLevel(split: Split): TotalLevel | undefined {
  const rank = (level: string) => (namesEverything(level) ? 2 : Number(level === ''));
  const [largest, ...parts] = compareLevels(split).sort(
    (a, b) => b.cases - a.cases || rank(b.level) - rank(a.level),
  );
  if (!largest) return undefined;
  const { level, cases, off, cells } = largest;
  const addsUp = off <= EXACT * cases;
  if (namesEverything(level)) {
    const isSure = off <= ROUGH * cases || namesTotal(level);
    return { level, addsUp, isNamed: true, isSure };
  }
  const leastParts = level === '' && off === 0 ? 1 : LEAST.parts;
  const isTelling = cells >= LEAST.cells && cases >= LEAST.cases && parts.length >= leastParts;
  if (!isTelling || off > NEAR * cases) return undefined;
  return { level, addsUp, isNamed: false, isSure: addsUp };
}

/** Whether every level has the same cases in every cell, as tables by sex and by age do. */
export function levelsAgree(split: Split): boolean {
  const cells: (readonly number[])[] = [];
  forEachSharedCell(split, (present, cases) => cells.push(extent(present.map((i) => cases[i]))));
  const cases = sum(cells.map(([, most]) => most));
  const off = sum(cells.map(([least, most]) => most - least));
  const variety = new Set(cells.map(([, most]) => most)).size;
  return variety >= LEAST.cells && cases >= LEAST.cases && off <= EXACT * cases;
}
