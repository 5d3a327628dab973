// When an event shares its exact place with an earlier one, the likelihood grows without bound as
// sigma_x falls. This finds such events, and the least sigma_x that the coordinates can resolve.
import type { Events } from '../data/events/events.js';
import { firstAtPlace } from '../data/space/same-place.js';
import { quantileOfSorted, sortedCopy } from '../math/statistics.js';
import { InputError } from '../support/errors.js';
import { POWER_LAW } from './laws/distance.js';
import type { Scales, Values } from './parameters.js';

export interface Repeats {
  /** Events at the exact place of an earlier one. */
  count: number;
  places: number;
  /** Nine places in ten are further than this from the next. Present if any event repeats. */
  spacing?: number;
}

const MOST_PROBES = 200;
/** A median distance below this share of the floor reaches no other place. */
const COLLAPSED = 0.01;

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

/** A Gaussian of this width peaks at the density of one cell of a grid with the places' spacing. */
export function defaultMinSigmaX({ spacing = 0 }: Repeats, { densityFactor }: Scales): number {
  return (spacing / Math.sqrt(2 * Math.PI)) * densityFactor;
}

/** A power law also narrows as q grows, and the floor under sigma_x cannot stop that. */
export function checkNotCollapsed(
  values: Values,
  { minSigmaX, fix }: { minSigmaX: number; fix?: Values },
): void {
  if (!values.q || fix?.q) return;
  if (values.sigma_x * POWER_LAW.medianRadius(values) >= COLLAPSED * minSigmaX) return;
  throw new InputError(
    'Events that share coordinates shrink the power law of the distance to a point. Use --jitter ' +
      'or --regions, or hold its power, as in --fix q=1.5.',
  );
}

function groupByPlace({ t, x, y }: Events): { count: number; firsts: Uint32Array } {
  const firstOf = firstAtPlace(x, y);
  const firsts = new Uint32Array(t.length);
  let places = 0;
  let count = 0;
  for (let i = 0; i < t.length; i++) {
    if (firstOf[i] === i) firsts[places++] = i;
    else if (t[firstOf[i]] < t[i]) count++;
  }
  return { count, firsts: firsts.subarray(0, places) };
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
