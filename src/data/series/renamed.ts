// A place whose name changes midway. Taken as two, its last total would be counted twice.
import { distinctTimes } from '../counts/period.js';
import { courses } from '../counts/totals.js';
import { formatTime } from '../dates.js';
import { quote } from '../wording.js';
import { pathOf } from './parts.js';
import type { SeriesRows } from './rows.js';

/** A place that reports at nearly all times from its first to its last, which are indices. */
interface Stint {
  place: number;
  first: number;
  last: number;
  counts: number[];
}

const LEAST_REPORTS = 2;
const REPORTS_COMPARED = 5;
const MARGIN = 3;

function stintsOf({ t, place }: SeriesRows, count: Float64Array, times: Float64Array): Stint[] {
  const indexOf = new Map(Array.from(times, (time, i) => [time, i]));
  return courses(t, place, (i) => !Number.isNaN(count[i]))
    .map((course) => ({
      place: place[course[0]],
      first: indexOf.get(t[course[0]])!,
      last: indexOf.get(t[course[course.length - 1]])!,
      counts: course.map((i) => count[i]),
    }))
    .filter(
      ({ first, last, counts }) => counts.length >= Math.max(LEAST_REPORTS, 0.9 * (last - first)),
    );
}

/** Whether the later counts take up the earlier as a running total, at a height that is no chance. */
function continuesTotal(earlier: Stint, later: Stint): boolean {
  const steps = (counts: number[]) => counts.slice(1).map((total, i) => total - counts[i]);
  const rises = [
    ...steps(earlier.counts.slice(-REPORTS_COMPARED)),
    ...steps(later.counts.slice(0, REPORTS_COMPARED)),
  ];
  const usual = Math.max(1, ...rises);
  const [from, to] = [earlier.counts[earlier.counts.length - 1], later.counts[0]];
  return (
    rises.every((rise) => rise >= 0) &&
    from > 2 * usual &&
    to >= from &&
    to - from <= MARGIN * usual
  );
}

/** Gives a renamed place's rows one number, in place, and returns the chosen with their other names. */
export function joinRenamed(rows: SeriesRows, chosen: number[], warnings: string[]): Set<number> {
  const { count, places, place, areDates } = rows;
  if (!count || places.length < 2) return new Set(chosen);
  const times = distinctTimes(rows.t);
  const stints = stintsOf(rows, count, times);
  const differInOneName = (a: Stint, b: Stint) =>
    places[a.place].filter((name, level) => name !== places[b.place][level]).length === 1;
  const ended = stints
    .filter(({ last }) => last < times.length - 1)
    .sort((a, b) => a.last - b.last);
  const pairs = ended.flatMap((earlier) => {
    const next = stints.filter((s) => s.first === earlier.last + 1 && differInOneName(earlier, s));
    const continuing = next.filter((later) => continuesTotal(earlier, later));
    const [later] = continuing.length === 1 ? continuing : next;
    const isSame = continuing.length === 1;
    return isSame || next.length === 1 ? [{ earlier, later, isSame }] : [];
  });
  const numberOf = [...places.keys()];
  const taken = new Set<Stint>();
  for (const pair of pairs) {
    pair.isSame &&= !taken.has(pair.later);
    if (!pair.isSame) continue;
    taken.add(pair.later);
    numberOf[pair.later.place] = numberOf[pair.earlier.place];
  }
  place.set(place.map((i) => numberOf[i]));
  const numbers = new Set(chosen.map((i) => numberOf[i]));
  const affects = ({ earlier, later }: (typeof pairs)[0]) =>
    numbers.has(numberOf[earlier.place]) || numbers.has(numberOf[later.place]);
  for (const isSame of [true, false]) {
    const pair = pairs.find((other) => other.isSame === isSame && affects(other));
    if (!pair) continue;
    const [old, current] = [pair.earlier, pair.later].map((s) => quote(pathOf(places[s.place])));
    const fate = isSame
      ? 'and takes up its running total, so the two are read as one place'
      : 'so if they are one place, give them one name';
    const date = formatTime(times[pair.later.first], areDates);
    warnings.push(`${current} begins on ${date}, just as ${old} ends, ${fate}.`);
  }
  return numbers;
}
