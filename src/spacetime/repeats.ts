// When an event shares its exact place with an earlier one, the likelihood grows without bound as
// sigma_x falls. This finds such events, and the least sigma_x that the coordinates can resolve.
import type { Events } from '../data/events.js';
import { quantileOfSorted, sortedCopy } from '../math/statistics.js';

export interface Repeats {
  /** Events at the exact place of an earlier one. */
  count: number;
  places: number;
  /** Nine places in ten are further than this from the next. Present if any event repeats. */
  spacing?: number;
}

const MOST_PROBES = 200;

/** The events must be sorted by time. */
export function findRepeats(events: Events): Repeats {
  const { count, firsts } = groupByPlace(events);
  const places = firsts.length;
  if (count === 0 || places === 1) return { count, places };
  const probes = Math.min(places, MOST_PROBES);
  const distances = Array.from({ length: probes }, (_, k) =>
    distanceToNextPlace(events, firsts[Math.floor((k * places) / probes)]),
  );
  return { count, places, spacing: quantileOfSorted(sortedCopy(distances), 0.1) };
}

/** A Gaussian of this width peaks at the density of one cell of a grid with that spacing. */
export function leastResolvable(spacing: number): number {
  return spacing / Math.sqrt(2 * Math.PI);
}

/** Uses an open hash table of each place's first event; a Map would be slow at this size. */
function groupByPlace({ t, x, y }: Events): { count: number; firsts: Int32Array } {
  const bits = Math.ceil(Math.log2(2 * t.length));
  const table = new Int32Array(2 ** bits).fill(-1);
  const firsts = new Int32Array(t.length);
  let places = 0;
  let count = 0;
  for (let i = 0; i < t.length; i++) {
    let slot = hashOfPlace(x[i], y[i]) >>> (32 - bits);
    while (table[slot] >= 0 && (x[table[slot]] !== x[i] || y[table[slot]] !== y[i])) {
      slot = (slot + 1) % table.length;
    }
    if (table[slot] < 0) table[slot] = firsts[places++] = i;
    else if (t[table[slot]] < t[i]) count++;
  }
  return { count, firsts: firsts.subarray(0, places) };
}

const place = new Float64Array(2);
const placeWords = new Uint32Array(place.buffer);

function hashOfPlace(x: number, y: number): number {
  // Adding zero turns −0 into 0.
  place[0] = x + 0;
  place[1] = y + 0;
  let hash = 0;
  for (const word of placeWords) hash = Math.imul(hash ^ (hash >>> 15) ^ word, 0x9e3779b1);
  return hash;
}

function distanceToNextPlace({ x, y }: Events, i: number): number {
  let least = Infinity;
  for (let j = 0; j < x.length; j++) {
    const dx = x[j] - x[i];
    const dy = y[j] - y[i];
    const squared = dx * dx + dy * dy;
    if (squared < least && squared > 0) least = squared;
  }
  return Math.sqrt(least);
}
