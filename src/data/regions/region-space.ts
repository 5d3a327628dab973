// Events somewhere within the regions of a map.
import { InputError } from '../../errors.js';
import { formatCount } from '../../format.js';
import { extent } from '../../math/statistics.js';
import { boundingBox, boxHolds, checkBox, chooseProjection } from '../geography.js';
import type { Box, InputOptions } from '../input-options.js';
import { projectInPlace, type Projection } from '../projection.js';
import { dropRecords, type Records, type Remarks } from '../records.js';
import type { Space } from '../space.js';
import { counted, quoteList } from '../wording.js';
import { US_COUNTIES, type Polygon, type RegionMap } from './map.js';
import { areaOf, cutIntoTriangles, middleOf, regionLocations, squareAround } from './triangles.js';

/** A map's regions, one for each key. The records' `region` is an index into these lists. */
export interface MappedRegions {
  map: RegionMap;
  keys: string[];
  shapes: Polygon[][];
}

/** A region is in the box if its middle is. */
export function dropRegionsOutside(
  records: Records,
  { map, shapes }: MappedRegions,
  bbox: Box,
  notes: string[],
): void {
  const box = checkBox(bbox, map.areDegrees);
  const inside = shapes.map((shape) =>
    boxHolds(box, map.areDegrees, ...middleOf(shape, map.areDegrees)),
  );
  const { region } = records as Required<Records>;
  dropRecords(records, (i) => !inside[region[i]], 'of regions outside --bbox', notes);
}

/**
 * A map often covers far more than the data do, yet a region without events was still watched if
 * it lies among those that the data name: wholly in the box around them, or in the user's box.
 */
function observedRegions(
  { map, keys, shapes }: MappedRegions,
  named: Set<number>,
  bbox?: Box,
): number[] {
  const { areDegrees } = map;
  const outlineOf = (r: number) => shapes[r].flatMap((polygon) => polygon[0]);
  const corners = [...named].flatMap(outlineOf);
  const [x, y] = [0, 1].map((axis) => Float64Array.from(corners, (corner) => corner[axis]));
  const box = bbox ? checkBox(bbox, areDegrees) : boundingBox(x, y, areDegrees);
  const isInBox = (r: number) =>
    (bbox ? [middleOf(shapes[r], areDegrees)] : outlineOf(r)).every(([east, north]) =>
      boxHolds(box, areDegrees, east, north),
    );
  // The first two digits of a county's FIPS code are its state's.
  const stateOf = (r: number) => (map.name === US_COUNTIES ? keys[r].slice(0, 2) : '');
  const states = new Set([...named].map(stateOf));
  return [...keys.keys()].filter((r) => named.has(r) || (states.has(stateOf(r)) && isInBox(r)));
}

/** A simplified map can flatten a small region. It gets a square as large as the smallest other. */
function widenFlatRegions(
  triangles: Map<number, number[][]>,
  middles: [number, number][],
  projection?: Projection,
): number[] {
  const flat = [...triangles.keys()].filter((r) => triangles.get(r)?.length === 0);
  const [smallest] = extent([...triangles.values()].map(areaOf).filter((area) => area > 0));
  if (smallest === Infinity) throw new InputError('None of the regions with events has any area.');
  for (const r of flat) {
    const [x, y] = middles[r].map((value) => Float64Array.of(value));
    if (projection) projectInPlace(projection, x, y);
    triangles.set(r, squareAround(x[0], y[0], smallest));
  }
  return flat;
}

export function regionSpace(
  records: Records,
  regions: MappedRegions,
  options: InputOptions,
  { notes }: Remarks,
): Space {
  const { map, keys, shapes } = regions;
  const { region, count } = records;
  const regionOf = region!;
  const middles = shapes.map((shape) => middleOf(shape, map.areDegrees));
  const weights = new Float64Array(keys.length);
  regionOf.forEach((r, i) => (weights[r] += count ? count[i] : 1));
  const [x, y] = [0, 1].map((axis) => Float64Array.from(middles, (middle) => middle[axis]));
  const projected = map.areDegrees && options.projection !== 'none';
  const projection = projected ? chooseProjection(x, y, weights) : undefined;

  const named = new Set(regionOf);
  const observed = observedRegions(regions, named, options.bbox);
  const triangles = new Map(observed.map((r) => [r, cutIntoTriangles(shapes[r], projection)]));
  const area = [...triangles.values()].reduce((sum, region) => sum + areaOf(region), 0);
  const flat = widenFlatRegions(triangles, middles, projection).filter((r) => weights[r] > 0);
  notes.push(`Locations are drawn uniformly within the regions of ${map.name}.`);
  if (flat.length > 0) {
    notes.push(
      `The map gives no area to ${quoteList(flat.map((r) => keys[r]))}: a square the size of the smallest region stands in.`,
    );
  }
  const between = observed.length - named.size;
  return {
    area,
    areaSource:
      `the ${counted(named.size, 'region')} in the data` +
      (between > 0 ? ` and ${formatCount(between)} among them` : '') +
      `, of ${formatCount(keys.length)} on the map`,
    unit: map.areDegrees ? (projected ? 'km' : 'degrees') : undefined,
    projection,
    observedRegions: observed,
    locate(recordOf) {
      const ofEvent = recordOf.map((record) => regionOf[record]);
      return {
        coarse: regionLocations(
          keys.map((_, r) => (weights[r] > 0 ? triangles.get(r)! : [])),
          ofEvent,
        ),
      };
    },
  };
}
