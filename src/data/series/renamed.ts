// A place that goes by two names. Taken as two places, its running total would be counted twice.
import { InputError } from '../../support/errors.js';
import { distinctTimes } from '../counts/period.js';
import { courses } from '../counts/totals.js';
import { formatTime } from '../time/dates.js';
import { spelling } from '../cells/labels.js';
import { quote } from '../cells/wording.js';
import { pathOf } from './parts.js';
import type { Range } from './range.js';
import type { SeriesRows } from './rows.js';

/** The reports under one name. `at` holds their places among the file's distinct times. */
interface Reports {
  place: number;
  at: number[];
  counts: number[];
}

/** The report `from` of one name is followed, at the very next time, by the report `to` of another. */
interface Handover {
  earlier: Reports;
  from: number;
  later: Reports;
  to: number;
}

const REPORTS_COMPARED = 5;
const MARGIN = 3;
const NEARLY_ALL = 0.9;

/** Whether the later counts take up the earlier as a running total, at a height that is no chance. */
function continuesTotal({ earlier, from, later, to }: Handover): boolean {
  const rises = ({ at, counts }: Reports, middle: number) =>
    [...at.keys()]
      .slice(Math.max(1, middle - REPORTS_COMPARED), middle + REPORTS_COMPARED)
      .map((k) => (counts[k] - counts[k - 1]) / (at[k] - at[k - 1]));
  const [before, after] = [earlier.counts[from], later.counts[to]];
  if (after < before) return false;
  const around = [...rises(earlier, from), ...rises(later, to)];
  const usual = Math.max(...around);
  const isTotal = usual > 0 && around.every((rise) => rise >= 0);
  return isTotal && before > 2 * Math.max(1, usual) && after - before <= MARGIN * usual;
}

function neverFalls({ counts }: Reports): boolean {
  const falls = counts.filter((count, k) => count < counts[k - 1]).length;
  return falls <= (1 - NEARLY_ALL) * counts.length;
}

function bothRise({ earlier, later }: Handover): boolean {
  return [earlier, later].every((some) => neverFalls(some) && some.counts.at(-1)! > some.counts[0]);
}

/** Whether one name stops for good and the other starts, each with reports at nearly all its times. */
function isSuccession({ earlier, from, later, to }: Handover): boolean {
  const isSteady = ({ at }: Reports) => at.length > NEARLY_ALL * (at[at.length - 1] - at[0]);
  return (
    from === earlier.at.length - 1 &&
    to === 0 &&
    isSteady(earlier) &&
    isSteady(later) &&
    later.at.length > 1
  );
}

/**
 * New cases cannot prove that two names are one place. It is likely, though, if the names begin
 * alike or if other places report on through the change. Waves or seasons show neither.
 */
function seemsRenamed({ earlier, from, later }: Handover, all: Reports[], places: string[][]) {
  const [old, other] = [earlier, later].map(({ place }, k, pair) =>
    spelling(places[place].find((name, level) => name !== places[pair[1 - k].place][level])!),
  );
  const beginAlike = old.slice(0, 3) === other.slice(0, 3) && !/\d/.test(old + other);
  const time = earlier.at[from];
  return beginAlike || all.some(({ at }) => at.includes(time) && at.includes(time + 1));
}

/** For each break in a name's reports, the names that may fill it, among which `isPair` holds. */
function* handovers(all: Reports[], isPair: (a: Reports, b: Reports) => boolean) {
  const entering = new Map<number, { later: Reports; to: number }[]>();
  for (const later of all) {
    later.at.forEach((time, to) => {
      if (later.at[to - 1] === time - 1) return;
      if (!entering.has(time)) entering.set(time, []);
      entering.get(time)!.push({ later, to });
    });
  }
  for (const earlier of all) {
    const mayBeTotal = neverFalls(earlier);
    for (const [from, time] of earlier.at.entries()) {
      const next = earlier.at[from + 1];
      if (next === time + 1 || (next !== undefined && !mayBeTotal)) continue;
      yield (entering.get(time + 1) ?? [])
        .filter(({ later }) => isPair(earlier, later))
        .map(({ later, to }): Handover => ({ earlier, from, later, to }));
    }
  }
}

/** `numberOf` gives one number to the places that share a running total. */
function followHandovers(all: Reports[], places: string[][]) {
  const isPair = (a: Reports, b: Reports) =>
    places[a.place].filter((name, level) => name !== places[b.place][level]).length === 1;
  let numberOf = [...places.keys()];
  const neverMeet = ({ earlier, later }: Handover) => {
    const numbers = [numberOf[earlier.place], numberOf[later.place]];
    const at = all
      .filter((some) => numbers.includes(numberOf[some.place]))
      .flatMap((some) => [...new Set(some.at)]);
    return numbers[0] !== numbers[1] && new Set(at).size === at.length;
  };
  const [joined, doubted]: Handover[][] = [[], []];
  for (const found of handovers(all, isPair)) {
    const [same, ...others] = found.filter(
      (one) => neverFalls(one.later) && continuesTotal(one) && neverMeet(one),
    );
    if (same && others.length === 0) {
      const [kept, dropped] = [numberOf[same.earlier.place], numberOf[same.later.place]];
      numberOf = numberOf.map((number) => (number === dropped ? kept : number));
      joined.push(same);
    } else if (found.length === 1 && isSuccession(found[0])) doubted.push(found[0]);
  }
  return { numberOf, joined, doubted };
}

/** Gives the rows of a place with two names one number, in place, and returns the chosen numbers. */
export function joinRenamed(
  rows: SeriesRows,
  chosen: number[],
  range: Range,
  warnings: string[],
): Set<number> {
  const { t, count, places, place, areDates } = rows;
  if (!count || places.length < 2) return new Set(chosen);
  const times = distinctTimes(t);
  const isComplete = t.length === times.length * places.length && !count.includes(NaN);
  if (isComplete) return new Set(chosen);
  const indexOf = new Map(Array.from(times, (time, i) => [time, i]));
  const all = courses(t, place, (i) => !Number.isNaN(count[i])).map((course) => ({
    place: place[course[0]],
    at: course.map((i) => indexOf.get(t[i])!),
    counts: course.map((i) => count[i]),
  }));
  const { numberOf, joined, doubted } = followHandovers(all, places);
  place.set(place.map((i) => numberOf[i]));

  const numbers = new Set(chosen.map((i) => numberOf[i]));
  const isChosen = (some: Reports) => numbers.has(numberOf[some.place]);
  const isHalfChosen = ({ earlier, later }: Handover) => isChosen(earlier) !== isChosen(later);
  const stampOf = ({ at }: Reports, report: number) => times[at[report]];
  const namesOf = (one: Handover) =>
    [one.earlier, one.later].map((some) => pathOf(places[some.place]));
  const inWords = (one: Handover) => {
    const [old, other] = namesOf(one).map(quote);
    return `${other} takes over from ${old} on ${formatTime(stampOf(one.later, one.to), areDates)}`;
  };
  for (const one of doubted.filter((each) => isHalfChosen(each) && !bothRise(each))) {
    const [last, next] = [stampOf(one.earlier, one.from), stampOf(one.later, one.to)];
    const isCutOff = isChosen(one.earlier) ? range.until < next : range.from > last;
    if (isCutOff || !seemsRenamed(one, all, places)) continue;
    const [flag, edge] = isChosen(one.earlier) ? ['--until', last] : ['--from', next];
    throw new InputError(
      `${rows.file}: ${inWords(one)}. Give --series ${quote(namesOf(one).join('+'))} if they are ` +
        `one place, or add ${flag} ${formatTime(edge, areDates)} if they are not.`,
    );
  }
  const warn = (list: Handover[], fate: string) => {
    const one = list.find(({ earlier, later }) => isChosen(earlier) || isChosen(later));
    if (one) warnings.push(`${inWords(one)}${fate}.`);
  };
  warn(joined, ', and goes on with its running total, so the two are read as one place');
  // A sum of new cases is the same under one name or two.
  warn(
    doubted.filter((one) => isHalfChosen(one) || bothRise(one)),
    '. If they are one place, give them one name',
  );
  return numbers;
}
