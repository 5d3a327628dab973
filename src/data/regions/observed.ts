// Which regions of a map were observed.
import { InputError } from '../../support/errors.js';
import type { StudyArea } from '../space/boundary.js';
import {
  boundingBox,
  boxHolds,
  checkBox,
  chooseProjection,
  describeBox,
} from '../space/geography.js';
import { isInside } from '../space/locate.js';
import {
  areaWithin,
  boxOfRings,
  clipByConvex,
  orient,
  projectBoundary,
  ringOfBox,
} from '../space/rings.js';
import { dropRecords, type Records } from '../events/records.js';
import type { MappedRegions } from './map.js';
import { areaOf, cutIntoTriangles, middleOf, modelPolygons } from './triangles.js';
import type { Box } from '../events/events.js';
import { US_COUNTIES } from './us-counties.js';

/** A smaller part of a region, inside a boundary or out, comes only of rounding. */
const SLIVER = 1e-6;

/** 1 for each region whose middle is in the box, and 0 for the others. */
export function sharesInBox({ map, shapes }: MappedRegions, bbox: Box): number[] {
  const box = checkBox(bbox, map.areDegrees);
  return shapes.map((shape) =>
    Number(boxHolds(box, map.areDegrees, ...middleOf(shape, map.areDegrees))),
  );
}

/** The part of each region's area that lies within the boundary. */
export function sharesInBoundary({ map, shapes }: MappedRegions, study: StudyArea): number[] {
  const [x0, y0, x1, y1] = boxOfRings(study.outline);
  // Any equal-area projection gives the same shares.
  const projection = map.areDegrees
    ? chooseProjection(Float64Array.of((x0 + x1) / 2), Float64Array.of((y0 + y1) / 2))
    : undefined;
  const outline = projectBoundary(study.outline, projection);
  const shares = shapes.map((shape) => {
    const polygons = modelPolygons(shape, projection);
    const nearby = clipByConvex(outline, ringOfBox(boxOfRings(polygons.flat())));
    if (nearby.length === 0) return 0;
    const triangles = cutIntoTriangles(polygons);
    if (triangles.length === 0)
      return Number(isInside(outline)(polygons[0][0][0], polygons[0][0][1]));
    const inside = triangles.reduce((total, [x, y, ux, uy, vx, vy]) => {
      const [corners] = orient([Float64Array.of(x, y, x + ux, y + uy, x + vx, y + vy)]);
      return total + areaWithin(clipByConvex(nearby, corners));
    }, 0);
    const share = inside / areaOf(triangles);
    return share < SLIVER ? 0 : share > 1 - SLIVER ? 1 : share;
  });
  if (shares.some((share) => share > 0)) return shares;
  throw new InputError(
    `No region of ${map.name} lies within ${study.name}, which spans ` +
      `${describeBox([x0, y0, x1, y1])}. Give both in the same coordinates.`,
  );
}

export function dropRegionsOutside(
  records: Records,
  shares: number[],
  flag: string,
  notes: string[],
) {
  const { region } = records as Required<Records>;
  dropRecords(records, (i) => shares[region[i]] === 0, `of regions outside ${flag}`, notes);
}

/**
 * A map often covers far more than the data do, yet a region without events was still watched if
 * it lies among those that the data name: wholly in the box around them, or in the user's box.
 */
export function regionsAmong(
  { map, keys, shapes }: MappedRegions,
  named: Set<number>,
  inUsersBox?: number[],
): number[] {
  const { areDegrees } = map;
  const outlineOf = (r: number) => shapes[r].flatMap((polygon) => polygon[0]);
  const corners = [...named].flatMap(outlineOf);
  const [x, y] = [0, 1].map((axis) => Float64Array.from(corners, (corner) => corner[axis]));
  const box = boundingBox(x, y, areDegrees);
  const isInBox = (r: number) =>
    inUsersBox
      ? inUsersBox[r] > 0
      : outlineOf(r).every(([east, north]) => boxHolds(box, areDegrees, east, north));
  // The first two digits of a county's FIPS code are its state's.
  const stateOf = (r: number) => (map.name === US_COUNTIES ? keys[r].slice(0, 2) : '');
  const states = new Set([...named].map(stateOf));
  return [...keys.keys()].filter((r) => named.has(r) || (states.has(stateOf(r)) && isInBox(r)));
}
