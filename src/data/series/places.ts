// Chooses the places that make up a series.
import { InputError } from '../../support/errors.js';
import { plainName } from '../cells/columns.js';
import { isSameName, spelling } from '../cells/labels.js';
import { nearestNames } from '../cells/nearest.js';
import { counted, quote, quoteList } from '../cells/wording.js';
import { casesByPlace, pathOf, wholeOrParts, withoutTotals, type Choice } from './parts.js';
import type { SeriesRows } from './rows.js';

/** The places that have the wanted name at one level. */
interface Match {
  level: number;
  places: number[];
}

const EVERY_PLACE = 'all';
/** Between two names. The plus that ends a name, as in `80+`, is part of it. */
const LIST_MARK = /\+(?=\s*[^\s+])/;
/** A place whose counts never reach this, such as a ship's one passenger, is no series to fit. */
const LEAST_RIVAL = 2;

export function choosePlaces(rows: SeriesRows, wanted: string | undefined): Choice {
  const { file, places, placeNames } = rows;
  const everything = [...places.keys()];
  if (wanted === undefined) {
    // The cases of a line list belong together wherever they live; those of simulated runs do not.
    const isOneList = !rows.count && !placeNames.map(plainName).includes('run');
    if (places.length === 1 || isOneList) return { name: file, places: everything };
    throw new InputError(
      `${file} holds several series, such as ${quoteList(widestNames(places), 5)}. ` +
        `Choose one with --series, or add them up with --series ${EVERY_PLACE}. ` +
        'If they are regions, "hawkes analyse" with --regions MAP models the spread between them.',
    );
  }
  const [match, ...others] = [...placeNames.keys()]
    .map((level) => matchAt(places, level, wanted))
    .filter((found) => found.places.length > 0);
  if (match) {
    checkOnePlace(rows, match, others, wanted);
    return wholeOrParts(rows, match.places, match.level, wanted.endsWith('/'));
  }
  if (LIST_MARK.test(wanted)) return sumOfListed(rows, wanted.split(LIST_MARK));
  if (spelling(wanted) !== EVERY_PLACE) throw unknownPlace(rows, wanted);
  const { places: parts, warning } = withoutTotals(rows, everything);
  const note = `Series: the sum of ${counted(parts.length, 'place')}.`;
  return { name: file, places: parts, note, warning };
}

/** The user has said what to add up, so no row is taken for a total. */
function sumOfListed(rows: SeriesRows, names: string[]): Choice {
  const choices = names.map((name) => choosePlaces(rows, name.trim()));
  const name = choices.map((choice) => choice.name).join(' + ');
  const places = [...new Set(choices.flatMap((choice) => choice.places))];
  const warning = choices.find((choice) => choice.warning)?.warning;
  return { name, places, note: `Series: ${name}.`, warning };
}

function matchAt(places: string[][], level: number, wanted: string): Match {
  const isWanted = (names: string[]) =>
    names[level] !== '' &&
    [names[level], pathOf(names, level)].some((name) => isSameName(name, wanted));
  return { level, places: [...places.keys()].filter((place) => isWanted(places[place])) };
}

/** A namesake within the place itself, as a capital often is, leaves no doubt. */
function checkOnePlace(rows: SeriesRows, match: Match, others: Match[], wanted: string): void {
  const { file, places, placeNames, count } = rows;
  const pathsOf = ({ level, places: found }: Match) => [
    ...new Map(found.map((i) => pathOf(places[i], level)).map((p) => [spelling(p), p])).values(),
  ];
  if (pathsOf(match).length > 1) {
    throw new InputError(
      `${file} has several places called ${quote(wanted)}. Give --series one of ${quoteList(pathsOf(match))}.`,
    );
  }
  if (others.length === 0) return;
  const { most } = casesByPlace(rows);
  const isRival = (i: number) => !match.places.includes(i) && (!count || most[i] >= LEAST_RIVAL);
  const rival = others
    .map(({ level, places: found }) => ({ level, places: found.filter(isRival) }))
    .find((other) => other.places.length > 0);
  if (!rival) return;
  const [wider, narrower] = [match, rival].map(({ level }) => quote(placeNames[level]));
  throw new InputError(
    `${file} has ${quote(wanted)} in both the columns ${wider} and ${narrower}. Add ` +
      `--series-column ${wider} for the first, or give --series ${quote(pathsOf(rival)[0])}.`,
  );
}

function widestNames(places: string[][]): string[] {
  const widest = [...new Set(places.map(([name]) => name))];
  return widest.length > 1 ? widest : places.map((names) => pathOf(names));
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
