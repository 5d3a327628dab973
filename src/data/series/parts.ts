// A place and its parts: which rows stand for the whole, and which only repeat the others.
import { InputError } from '../../support/errors.js';
import { sum } from '../../math/vectors.js';
import { namedAsSubtotals, findSums, mayOverlap } from '../counts/subtotals.js';
import { namesKindsOfPlace } from '../counts/measures.js';
import { distinctValues, spelling } from '../cells/labels.js';
import { counted, quote, quoteList } from '../cells/wording.js';
import { namesCountries } from './place-columns.js';
import type { SeriesRows } from './rows.js';

export interface Choice {
  name: string;
  /** Indices into the rows' places. Their counts are to be added. */
  places: number[];
  note?: string;
  warning?: string;
}

/** A row without a province holds about half of the cases if it is their sum, and else more. */
const LEAST_BLANK_SHARE = 0.45;
/** A province that bears its country's name may be the capital's, which seldom has this share. */
const LEAST_NAMESAKE_SHARE = 0.8;

/** Such as `Canada/Ontario`, down to a level. */
export function pathOf(names: string[], level = names.length): string {
  return names
    .slice(0, level + 1)
    .filter((name) => name !== '')
    .join('/');
}

/** The sum and the greatest of each place's counts. */
export function casesByPlace({ places, place, count }: SeriesRows) {
  const [all, most] = [new Float64Array(places.length), new Float64Array(places.length)];
  count?.forEach((cases, i) => {
    all[place[i]] += cases || 0;
    most[place[i]] = Math.max(most[place[i]], cases || 0);
  });
  return { all, most };
}

/** The kinds, if a column says that these places are of several, such as `nation` and `region`. */
function kindsOfPlace({ counts, place, row }: SeriesRows, places: Set<number>): string[] {
  const group = counts?.side.groups.find(({ name }) => namesKindsOfPlace(name));
  if (!group) return [];
  const rows = row.filter((_, i) => places.has(place[i]));
  const kinds = distinctValues(rows.map((own) => group.ofRow[own - 1]));
  return kinds.length > 1 ? kinds.map((kind) => group.levels[kind]) : [];
}

/** Leaves out of a sum of places those that are the sum of others. */
export function withoutTotals(
  rows: SeriesRows,
  chosen: number[],
): Pick<Choice, 'places' | 'warning'> {
  const { file, places, placeNames, place, count, t } = rows;
  if (!count || chosen.length < 2) return { places: chosen };
  const kept = new Set(chosen);
  const totals: string[] = [];
  const doubtful: string[] = [];
  const levelOfPlace = new Uint32Array(places.length);
  for (const level of [...placeNames.keys()].reverse()) {
    const parents = places.map((names) => pathOf(names, level - 1));
    const families = new Map(
      [...kept].map((i) => [parents[i], { members: [] as number[], entries: [] as number[] }]),
    );
    const familyOf = parents.map((parent, i) => (kept.has(i) ? families.get(parent) : undefined));
    familyOf.forEach((family, i) => family?.members.push(i));
    place.forEach((i, row) => familyOf[i]?.entries.push(row));
    for (const { members, entries } of families.values()) {
      const levels = [...new Set(members.map((i) => places[i][level]))];
      const indexOf = new Map(levels.map((name, index) => [name, index]));
      for (const i of members) levelOfPlace[i] = indexOf.get(places[i][level])!;
      const levelOf = (row: number) => levelOfPlace[place[row]];
      const split = { rows: entries, count, cell: t, levels, levelOf };
      const membersOf = (name: string) => members.filter((i) => places[i][level] === name);
      const pathTo = (name: string) => pathOf(places[membersOf(name)[0]], level);
      const { total, subtotals } = findSums(split);
      if (total && !total.addsUp) {
        const path = pathTo(total.level);
        throw new InputError(
          `${file}: ${quote(path)} seems to be a total of the other places, but is not their sum. ` +
            `Read it alone with --series ${quote(path)}, or list the places to add up, as in --series A+B.`,
        );
      }
      const sums = total ? [total.level, ...subtotals] : subtotals;
      for (const i of sums.flatMap(membersOf)) kept.delete(i);
      totals.push(...sums.map(pathTo));
      if (!total) doubtful.push(...namedAsSubtotals(levels.filter((name) => !sums.includes(name))));
    }
  }
  const warnings = [];
  if (totals.length > 0) {
    warnings.push(`Left out ${quoteList(totals, 3)}, whose counts are the sum of other rows.`);
  }
  doubtful.push(...kindsOfPlace(rows, kept));
  if (doubtful.length > 0) {
    warnings.push(`${mayOverlap(doubtful)} If so, list the places to add up, as in --series A+B.`);
  }
  return { places: [...kept], warning: warnings.join(' ') || undefined };
}

/** A place's own row where it has one, and else the sum of its parts. */
export function wholeOrParts(
  rows: SeriesRows,
  matches: number[],
  level: number,
  wantsOwnRow: boolean,
): Choice {
  const { file, places, placeNames, count } = rows;
  const [name, path] = [places[matches[0]][level], pathOf(places[matches[0]], level)];
  const below = (place: number) => pathOf(places[place].slice(level + 1));
  const blank = matches.filter((place) => below(place) === '');
  // In a list, a case without a province is only one whose province is unknown.
  if (!count || blank.length === matches.length)
    return { name, places: matches, note: `Series: ${path}.` };

  const { all } = casesByPlace(rows);
  const shareOf = (some: number[]) =>
    sum(some.map((i) => all[i])) / sum(matches.map((i) => all[i]));
  const ownRow = (own: number[]): Choice => {
    const parts = counted(matches.length - own.length, 'part');
    return { name, places: own, note: `Series: ${path}, without the ${parts} listed apart.` };
  };
  const doubt = (own: string) =>
    new InputError(
      `${file}: the row ${quote(own)} may stand for all of ${name}, or be one of its parts. Give ` +
        `--series ${quote(own)} for that row, or add --series-column ${quote(placeNames[level])} for the sum.`,
    );
  if (blank.length > 0) {
    if (shareOf(blank) < LEAST_BLANK_SHARE && !wantsOwnRow) throw doubt(`${path}/`);
    return ownRow(blank);
  }
  const { places: parts, warning } = withoutTotals(rows, matches);
  const namesake = parts.find((place) => spelling(below(place)) === spelling(name));
  const isLargest = namesake !== undefined && parts.every((place) => all[place] <= all[namesake]);
  if (isLargest && parts.length > 1 && namesCountries(placeNames[level])) {
    if (shareOf([namesake]) < LEAST_NAMESAKE_SHARE) throw doubt(pathOf(places[namesake]));
    return ownRow([namesake]);
  }
  const note = `Series: ${path}, the sum of its ${counted(parts.length, 'part')}.`;
  return { name, places: parts, note, warning };
}
