// A row that sums up some of the others, such as `Europe` among countries.
import { sum } from '../../math/vectors.js';
import { plainName } from '../cells/columns.js';
import { quoteList } from '../cells/wording.js';
import { collinearities } from '../predictors/collinear.js';
import { CONTINENTS, COUNTRY_GROUPS, whole } from '../cells/vocabulary.js';
import {
  forEachSharedCell,
  LEAST,
  type Split,
  findTotalLevel,
  type TotalLevel,
} from './total-rows.js';

/** The search costs the square of the number of levels. All countries and their groups are fewer. */
const MOST_LEVELS_SEARCHED = 400;
const MOST_CELLS_SEARCHED = 5000;

const namesGroup = (level: string) => whole(COUNTRY_GROUPS).test(plainName(level));

/** The levels whose counts are, in every cell, exactly the sum of some smaller levels'. */
function findSubtotals(split: Split): string[] {
  const { levels } = split;
  if (levels.length < 3 || levels.length > MOST_LEVELS_SEARCHED) return [];
  const courses = levels.map((): number[] => []);
  const stride = Math.ceil(split.rows.length / levels.length / MOST_CELLS_SEARCHED);
  let visited = 0;
  forEachSharedCell(split, (_, cases) => {
    if (visited++ % stride === 0) courses.forEach((own, k) => own.push(cases[k] || 0));
  });
  const bySize = levels
    .map((level, k) => ({ level, course: new Float64Array(courses[k]), cases: sum(courses[k]) }))
    .sort((a, b) => a.cases - b.cases || Number(namesGroup(a.level)) - Number(namesGroup(b.level)));
  const subtotals: string[] = [];
  for (const { column, slopes } of collinearities(bySize.map(({ course }) => course))) {
    const { level, course, cases } = bySize[column];
    const parts = [...slopes].filter(([, slope]) => slope > 0.5).map(([k]) => bySize[k].course);
    // With hardly more distinct counts than parts, some of the others may add up to it by chance.
    const isTelling =
      cases >= LEAST.cases &&
      parts.length >= (namesGroup(level) ? 1 : LEAST.parts) &&
      new Set(course).size >= LEAST.cells + (namesGroup(level) ? 0 : parts.length);
    const addsUp = () => course.every((count, i) => count === sum(parts.map((part) => part[i])));
    if (isTelling && addsUp()) subtotals.push(level);
  }
  return subtotals;
}

/** The level that holds all others, if there is one; else those that are the sums of some. */
export function findSums(split: Split): { total?: TotalLevel; subtotals: string[] } {
  const total = findTotalLevel(split);
  if (total?.addsUp) return { total, subtotals: [] };
  const subtotals = findSubtotals(split).filter((level) => level !== total?.level);
  if (subtotals.length === 0) return { total, subtotals };
  // Subtotals hide a total, by counting its parts twice.
  const rows = split.rows.filter((i) => !subtotals.includes(split.levels[split.levelOf(i)]));
  return { total: findTotalLevel({ ...split, rows }), subtotals };
}

/** The levels named like groups of countries, unless all are continents, which do not overlap. */
export function namedAsSubtotals(levels: string[]): string[] {
  const continent = whole(`${CONTINENTS}|antarctica`);
  const areContinents = levels.every((level) => continent.test(plainName(level)));
  return areContinents || levels.length < 2 ? [] : levels.filter(namesGroup);
}

export function mayOverlap(levels: string[]): string {
  return `The sum includes ${quoteList(levels, 3)}, which may hold other places of the file, whose cases would then count twice.`;
}
