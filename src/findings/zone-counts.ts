// The events that each region or cell had in the scored period, and those that the model expects
// there: its intensity, integrated over the zone and the period.
import type { Dataset } from '../data/events/dataset.js';
import type { Boundary } from '../data/events/events.js';
import { isInside } from '../data/space/locate.js';
import { areaWithin, clipByConvex } from '../data/space/rings.js';
import type { Random } from '../math/random.js';
import { mean } from '../math/statistics.js';
import { backgroundPlaces, expectedOf, observedArea } from '../model/backgrounds/places.js';
import { distinctTimes } from '../model/distinct-times.js';
import type { Model } from '../model/model.js';
import type { Values } from '../model/parameters.js';
import { GAUSSIAN } from '../model/laws/distance.js';
import { integrateOffspring } from '../engine/integrals/offspring.js';
import { cellRing, countZones, zoneLocator, zonesOf, type Zones } from '../model/zones.js';
import { spreadOffsets, ZoneCounter } from './zone-counter.js';

export type Geography = Pick<Dataset, 'regions' | 'regionShapes' | 'projection'>;

export interface ZoneCounts {
  zones: Zones;
  observed: Float64Array;
  fitted: Float64Array;
  /** The background's part of the fitted counts. */
  background: Float64Array;
  /** The least count that the integration can tell from none. */
  resolution: number;
}

const EVENTS_PER_CELL = 15;
const CELLS_ACROSS = { least: 3, most: 32 };
const POINTS_PER_EVENT = { least: 4, most: 100 };
const POINTS_IN_ALL = 2e6;
/** Sources are taken so many at a time, which bounds the memory. */
const BATCH = 2 ** 16;

/** `backgroundShares` are the scored events' chances of being from the background. */
export function countByZone(
  model: Model,
  values: Values,
  geography: Geography,
  random: Random,
  backgroundShares?: Float64Array,
): ZoneCounts {
  const { events } = model.scored;
  const n = events.t.length;
  const { regionShapes, projection } = geography;
  const across = clamp(Math.round(Math.sqrt(n / EVENTS_PER_CELL)), CELLS_ACROSS);
  const zones = zonesOf({ events, regionShapes }, across);
  const { zoneAt, areaShares } = observedZones(zones, model, geography);
  const points = clamp(POINTS_IN_ALL / n, POINTS_PER_EVENT);
  const counter = new ZoneCounter(model.data.events, countZones(zones), zoneAt, points, random);

  const { shapes, parts } = backgroundPlaces(model, values, {
    regionShapes,
    projection,
    backgroundShares,
  });
  const gaussian = spreadOffsets((share) => GAUSSIAN.radiusHolding(values, share));
  for (const part of parts) {
    const [shape, expected] = [shapes[part.shape], expectedOf(part)];
    if (shape.kind === 'kernels') {
      const { x, y, bandwidth, density, weight } = shape;
      const each = expected / x.length / (weight ? mean(weight) || 1 : 1);
      for (let i = 0; each > 0 && i < x.length; i++) {
        const sd = density ? bandwidth / Math.sqrt(density[i]) : bandwidth;
        counter.add(x[i], y[i], sd, weight ? each * weight[i] : each, gaussian);
      }
    } else if (areaShares) {
      areaShares.forEach((share, zone) => (counter.counts[zone] += share * expected));
    } else {
      // The first shapes are the map's regions, in the zones' order.
      counter.counts[part.shape] += expected;
    }
  }
  const background = counter.counts.slice();
  addOffspring(counter, model, values);
  const observed = countObserved(zones, model, geography);
  return { zones, observed, fitted: counter.counts, background, resolution: 1 / points };
}

/** Finds a point's zone if the point was observed. For cells, also each one's share of the area. */
function observedZones(zones: Zones, { scored }: Model, { projection }: Geography) {
  const anywhere = zoneLocator(zones);
  const within = (outline: Boundary, isWhole: boolean[] = []) => {
    const isObserved = isInside(outline);
    return (x: number, y: number) => {
      const zone = anywhere(x, y);
      return zone < 0 || isWhole[zone] || isObserved(x, y) ? zone : -1;
    };
  };
  const { boundary } = scored.domain;
  if (zones.kind === 'regions') return { zoneAt: boundary ? within(boundary) : anywhere };
  const outline = observedArea(scored, projection);
  const areas = Array.from({ length: countZones(zones) }, (_, zone) =>
    Math.max(0, areaWithin(clipByConvex(outline, cellRing(zones, zone)))),
  );
  const isWhole = areas.map((area) => area > (1 - 1e-9) * zones.cell ** 2);
  const total = areaWithin(outline) || 1;
  return { zoneAt: within(outline, isWhole), areaShares: areas.map((area) => area / total) };
}

function addOffspring(counter: ZoneCounter, model: Model, values: Values): void {
  const { trigger, data, blindness } = model;
  const { distance } = trigger.parts;
  const { t, x, y } = data.events;
  const { productivity, weight: own, density } = trigger.sources(values);
  const weight = blindness?.withMissed(own, values) ?? own;
  const [delay, course] = [trigger.integrand(values, true), model.seenCourse(values)];
  const offsets = spreadOffsets((share) => distance.radiusHolding(values, share));
  const toMiddle = data.choice.spreadTimes ? data.timeStep / 2 : 0;
  for (let first = 0; first < t.length; first += BATCH) {
    const { times, timeOfEvent } = distinctTimes(t.subarray(first, first + BATCH));
    const middles = times.map((time) => time + toMiddle);
    const { byTime } = integrateOffspring(middles, new Float64Array(times.length), delay, course);
    for (let k = 0, j = first; k < timeOfEvent.length; k++, j++) {
      const expected = productivity * (weight ? weight[j] : 1) * byTime[timeOfEvent[k]];
      const lengthscale = density ? values.sigma_x / Math.sqrt(density[j]) : values.sigma_x;
      counter.add(x[j], y[j], lengthscale, expected, offsets);
    }
  }
}

/** An event counts in the region that the data give it, though its point may lie a little outside. */
function countObserved(zones: Zones, { scored, targets }: Model, { regions }: Geography) {
  const { x, y } = scored.events;
  let zoneOf: (event: number) => number;
  if (zones.kind === 'regions' && regions) {
    const zoneOfKey = new Map(zones.keys.map((key, zone) => [key, zone]));
    const zoneOfRegion = regions.keys.map((key) => zoneOfKey.get(key) ?? -1);
    zoneOf = (i) => zoneOfRegion[regions.ofEvent[targets?.[i] ?? i]];
  } else {
    const zoneAt = zoneLocator(zones);
    zoneOf = (i) => zoneAt(x[i], y[i]);
  }
  const observed = new Float64Array(countZones(zones));
  for (let i = 0; i < x.length; i++) {
    const zone = zoneOf(i);
    if (zone >= 0) observed[zone]++;
  }
  return observed;
}

function clamp(value: number, { least, most }: Record<'least' | 'most', number>): number {
  return Math.max(least, Math.min(most, value));
}
