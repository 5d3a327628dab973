// Chooses the places that make up a series.
import { InputError } from '../../errors.js';
import { plainName } from '../columns.js';
import { nearestNames } from '../nearest.js';
import { counted, quote, quoteList } from '../wording.js';
import type { SeriesRows } from './rows.js';

export interface Choice {
  name: string;
  /** Indices into the rows' places. Their counts are to be added. */
  places: Set<number>;
  note?: string;
}

const EVERY_PLACE = 'all';

const spelling = (name: string) => plainName(name).replaceAll('_', '');
const pathOf = (names: string[]) => names.filter((name) => name !== '').join('/');

export function choosePlaces(rows: SeriesRows, wanted: string | undefined): Choice {
  const { file, places, placeNames } = rows;
  const everything = { name: file, places: new Set(places.keys()) };
  if (wanted === undefined) {
    // The cases of a line list belong together wherever they live; those of simulated runs do not.
    const isOneList = !rows.count && plainName(placeNames[0] ?? '') !== 'run';
    if (places.length === 1 || isOneList) return everything;
    throw new InputError(
      `${file} holds several series, such as ${quoteList(widestNames(places), 5)}. ` +
        `Choose one with --series, or add them up with --series ${EVERY_PLACE}.`,
    );
  }
  for (const level of placeNames.keys()) {
    const choice = chooseAtLevel(rows, level, wanted);
    if (choice) return choice;
  }
  if (spelling(wanted) !== EVERY_PLACE) throw unknownPlace(rows, wanted);
  return { ...everything, note: `Series: the sum of ${counted(places.length, 'place')}.` };
}

function chooseAtLevel({ file, places }: SeriesRows, level: number, wanted: string) {
  const pathTo = (place: number) => pathOf(places[place].slice(0, level + 1));
  const matches = [...places.keys()].filter(
    (place) =>
      places[place][level] !== '' &&
      [places[place][level], pathTo(place)].map(spelling).includes(spelling(wanted)),
  );
  if (matches.length === 0) return undefined;
  const paths = [...new Set(matches.map(pathTo))];
  if (new Set(paths.map(spelling)).size > 1) {
    throw new InputError(
      `${file} has several places called ${quote(wanted)}. Give --series one of ${quoteList(paths)}.`,
    );
  }
  return wholeOrParts(places, matches, level, paths[0]);
}

function wholeOrParts(places: string[][], matches: number[], level: number, path: string): Choice {
  const name = places[matches[0]][level];
  const own = matches.filter((place) => pathOf(places[place].slice(level + 1)) === '');
  const parts = counted(matches.length - own.length, 'part');
  if (own.length === 0) {
    return { name, places: new Set(matches), note: `Series: ${path}, the sum of its ${parts}.` };
  }
  const without = own.length < matches.length ? `, without the ${parts} listed apart` : '';
  return { name, places: new Set(own), note: `Series: ${path}${without}.` };
}

function widestNames(places: string[][]): string[] {
  const widest = [...new Set(places.map(([name]) => name))];
  return widest.length > 1 ? widest : places.map(pathOf);
}

function unknownPlace({ file, places }: SeriesRows, wanted: string): InputError {
  const names = [...new Set(places.flat())].filter((name) => name !== '');
  if (names.length === 0) {
    return new InputError(
      `${file} has no column of places in which to find ${quote(wanted)}. ` +
        'Name one with --series-column, or choose a column of counts with --count.',
    );
  }
  const nearest = nearestNames(wanted, names, spelling).slice(0, 3).map(quote).join(' or ');
  if (nearest) {
    return new InputError(`${file} has no series ${quote(wanted)}. Did you mean ${nearest}?`);
  }
  const words = plainName(wanted).split('_');
  const isSimilar = (name: string) =>
    words.some((word) => spelling(name).startsWith(word.slice(0, 3)));
  const similar = names.filter(isSimilar);
  const hint = quoteList(similar.length > 0 ? similar : widestNames(places));
  return new InputError(
    `${file} has no series ${quote(wanted)}. Give --series a name such as ${hint}.`,
  );
}
