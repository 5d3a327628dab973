// Several events at one time and place are often one incident: a row for each victim, or a count of
// a farm's animals. The model would take them for the fastest and closest contagion there can be.
import { formatCount } from '../../support/format.js';
import { counted, type Remarks } from '../cells/wording.js';
import { firstAtPlace } from '../space/same-place.js';
import { keepRecords, type Records } from './records.js';

/** So many events fall on so many distinct pairs of a time and a place. */
export interface Duplicates {
  events: number;
  incidents: number;
}

const LEAST_SHARE = 0.01;
/**
 * A household, or a point that stands for a district, has events at consecutive times about as often
 * as at one time. Duplicates have few of the former.
 */
const LEAST_EXCESS = 4;

/** Merges the duplicates if asked to, and else warns of them and returns them. */
export function settleDuplicates(
  records: Records,
  merge: boolean | undefined,
  { notes, warnings }: Remarks,
): Duplicates | undefined {
  if (!records.x) return undefined;
  const place = firstAtPlace(records.x, records.y!);
  if (!records.count && place.every((first, i) => first === i)) return undefined;
  const { isRepeat, events, incidents, crowded, consecutive } = surveyIncidents(records, place);
  const found = `${formatCount(events)} events fall on ${counted(incidents, 'pair')} of a time and a place`;
  if (merge) {
    records.count?.forEach((count, i, counts) => (counts[i] = Math.min(1, count)));
    keepRecords(records, (i) => !isRepeat[i]);
    notes.push(`The ${found}, and each pair is taken as one event.`);
    return undefined;
  }
  if (crowded < LEAST_SHARE * incidents || crowded <= LEAST_EXCESS * (consecutive + 1)) return;
  const cause = records.count
    ? 'Each count sits at one point, as the animals of one farm would'
    : 'Rows repeat a time and a place, as several rows for one incident would';
  warnings.push(
    `${cause}: the ${found}. That passes for contagion. If each pair is one incident, add --merge-duplicates.`,
  );
  return { events, incidents };
}

function surveyIncidents({ t, count, magnitude }: Records, place: Uint32Array) {
  // Of an earthquake's duplicates, the largest stays.
  const order = Uint32Array.from(t.keys())
    .filter((i) => (count?.[i] ?? 1) > 0)
    .sort(
      (a, b) =>
        place[a] - place[b] ||
        t[a] - t[b] ||
        (magnitude ? magnitude[b] - magnitude[a] : 0) ||
        a - b,
    );
  const isRepeat = new Uint8Array(t.length);
  const gaps: number[] = [];
  let [events, incidents, crowded, size] = [0, 0, 0, 0];
  order.forEach((i, k) => {
    const previous = order[k - 1];
    const isSamePlace = k > 0 && place[previous] === place[i];
    if (isSamePlace && t[previous] === t[i]) isRepeat[i] = 1;
    else {
      if (isSamePlace) gaps.push(t[i] - t[previous]);
      incidents++;
      size = 0;
    }
    const own = count?.[i] ?? 1;
    if (size <= 1 && size + own > 1) crowded++;
    size += own;
    events += own;
  });
  const step = crowded > 0 ? leastGap(t) : 0;
  // Months differ in length.
  const consecutive = gaps.filter((gap) => gap < 1.5 * step).length;
  return { isRepeat, events, incidents, crowded, consecutive };
}

function leastGap(t: Float64Array): number {
  return t
    .toSorted()
    .reduce((least, time, i, all) => Math.min(least, time - all[i - 1] || Infinity), Infinity);
}
