// Events within the regions of a map.
import { InputError } from '../../support/errors.js';
import { formatCount, formatPercent } from '../../support/format.js';
import { extent } from '../../math/statistics.js';
import { sum } from '../../math/vectors.js';
import { chooseProjection } from '../space/geography.js';
import { outlineOf } from '../space/outline.js';
import { areaWithin, orient, projectBoundary } from '../space/rings.js';
import type { InputOptions } from '../events/input-options.js';
import { projectInPlace, type Projection } from '../space/projection.js';
import type { Records, SplitRecords } from '../events/records.js';
import { AREA_TOLERANCE, type Space } from '../space/space.js';
import { counted, quoteList, type Remarks } from '../cells/wording.js';
import { orientedShapes, type MappedRegions } from './map.js';
import { regionsAmong } from './observed.js';
import {
  areaOf,
  cutIntoTriangles,
  middleOf,
  modelPolygons,
  regionLocations,
  squareAround,
} from './triangles.js';

/** What says, beside the events themselves, which regions were observed. */
export interface Coverage {
  /** The part of each region that the user's box or boundary keeps. */
  shares?: number[];
  /** The regions of the region table, where it decides. */
  listed?: number[];
  /** The space of the events' own coordinates, if they keep them. */
  points?: Space;
}

function remembered<T>(compute: (region: number) => T): (region: number) => T {
  const known: T[] = [];
  return (region) => (known[region] ??= compute(region));
}

function eventsByRegion({ region, count }: Records, size: number): Float64Array {
  const events = new Float64Array(size);
  region!.forEach((r, i) => (events[r] += count ? count[i] : 1));
  return events;
}

function projectionFor({ map, shapes }: MappedRegions, training: Records, options: InputOptions) {
  if (!map.areDegrees || options.projection === 'none') return undefined;
  const middles = shapes.map((shape) => middleOf(shape, true));
  const [x, y] = [0, 1].map((axis) => Float64Array.from(middles, (middle) => middle[axis]));
  return chooseProjection(x, y, eventsByRegion(training, shapes.length));
}

/** A simplified map can flatten a small region. It gets a square as large as the smallest other. */
function standInFor(
  { map, shapes }: MappedRegions,
  region: number,
  areas: number[],
  projection?: Projection,
): number[][] {
  const [smallest] = extent(areas.filter((area) => area > 0));
  const [x, y] = middleOf(shapes[region], map.areDegrees).map((value) => Float64Array.of(value));
  if (projection) projectInPlace(projection, x, y);
  return squareAround(x[0], y[0], smallest);
}

function describeObserved(total: number, observed: number, named: number, isListed: boolean) {
  const among = observed > named ? ` and ${formatCount(observed - named)} among them` : '';
  const which = isListed
    ? `${counted(observed, 'region')} of --region-table`
    : `${counted(named, 'region')} in the data${among}`;
  return `the ${which}, of ${formatCount(total)} on the map`;
}

export function regionSpace(
  { records, training }: SplitRecords,
  regions: MappedRegions,
  { shares, listed, points }: Coverage,
  options: InputOptions,
  { notes, warnings }: Remarks,
): Space {
  const { map, keys, shapes } = regions;
  const regionOf = records.region!;
  const projection = points ? points.projection : projectionFor(regions, training, options);
  const polygonsOf = remembered((r) => modelPolygons(shapes[r], projection));
  const orientedOf = remembered((r) => polygonsOf(r).map(orient));
  const trianglesOf = remembered((r) => cutIntoTriangles(polygonsOf(r)));
  const areaOfRegion = remembered(
    (r) =>
      (shares?.[r] ?? 1) * (points ? areaWithin(orientedOf(r).flat()) : areaOf(trianglesOf(r))),
  );

  const named = new Set(training.region);
  const observed =
    listed?.filter((r) => shares?.[r] !== 0 || named.has(r)) ??
    (options.boundary === undefined
      ? regionsAmong(regions, named, shares)
      : [...keys.keys()].filter((r) => shares![r] > 0 || named.has(r)));
  const areas = observed.map(areaOfRegion);
  const isObserved = new Set(observed);
  const space: Space = {
    area: sum(areas),
    areaSource: describeObserved(keys.length, observed.length, named.size, listed !== undefined),
    isAreaGuessed: !listed && options.boundary === undefined,
    unit: points?.unit ?? (map.areDegrees ? (projection ? 'km' : 'degrees') : undefined),
    projection,
    regions: { indices: observed, areaOf: areaOfRegion, polygonsOf: orientedOf },
    // Shared sides cancel before the projection, which rounds their corners differently.
    outline() {
      const rings = orientedShapes(
        observed.map((r) => shapes[r]),
        map.areDegrees,
      ).flat(2);
      return projectBoundary(outlineOf(rings), projection);
    },
    recordsOutside: regionOf.subarray(training.t.length).filter((r) => !isObserved.has(r)).length,
    locate(recordOf) {
      if (points) return points.locate(recordOf);
      const events = eventsByRegion(records, keys.length);
      const flat = [...keys.keys()].filter((r) => events[r] > 0 && trianglesOf(r).length === 0);
      if (flat.length > 0) {
        notes.push(
          `The map gives no area to ${quoteList(flat.map((r) => keys[r]))}: a square the size of the smallest region stands in.`,
        );
      }
      const triangles = keys.map((_, r) => (events[r] > 0 ? trianglesOf(r) : []));
      for (const r of flat) triangles[r] = standInFor(regions, r, areas, projection);
      const ofEvent = recordOf.map((record) => regionOf[record]);
      return { coarse: regionLocations(triangles, ofEvent) };
    },
  };
  if (!points) {
    if (space.area === 0) throw new InputError('None of the regions with events has any area.');
    if (options.counts !== 'direct')
      notes.push(`Locations are drawn uniformly within the regions of ${map.name}.`);
  }
  if (options.boundary === undefined) return space;
  if (!points)
    return {
      ...space,
      areaSource: `the ${counted(observed.length, 'region')} mostly within --boundary`,
    };
  if (space.area < (1 - AREA_TOLERANCE) * points.area) {
    warnings.push(
      `The regions cover only ${formatPercent(space.area / points.area)} of --boundary, all of which ` +
        'counts as observed. Add the missing regions, or leave out --boundary.',
    );
  }
  return { ...points, regions: space.regions };
}
