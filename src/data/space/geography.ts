// Boxes, areas and the choice of a projection, with checks for the common faults of coordinates.
import { InputError } from '../../support/errors.js';
import { formatNumber } from '../../support/format.js';
import { extent } from '../../math/statistics.js';
import { EARTH_RADIUS_KM, RADIANS, wrapLongitude, type Projection } from './projection.js';
import type { Box } from '../events/events.js';

/** The stretch of lengths that earns a warning. The contiguous United States stay under it. */
const LARGE_STRETCH = 1.05;

/** In degrees, a box may cross the 180th meridian: its east edge then lies beyond 180. */
export function checkBox(box: Box, areDegrees: boolean): Box {
  const [x0, y0, , y1] = box;
  const x1 = areDegrees && box[2] < x0 ? box[2] + 360 : box[2];
  if (areDegrees && (Math.max(-y0, y1) > 90 || x1 - x0 > 360)) {
    throw new InputError(
      `--bbox ${box.join(',')} is not on the globe. Give WEST,SOUTH,EAST,NORTH in degrees.`,
    );
  }
  // West and east in the wrong order would mean most of the globe.
  if (x0 >= x1 || y0 >= y1 || (box[2] < x0 && x1 - x0 > 180)) {
    throw new InputError(
      `--bbox ${box.join(',')} must be X0,Y0,X1,Y1, the lower left corner first.`,
    );
  }
  return [x0, y0, x1, y1];
}

export function boxHolds(box: Box, areDegrees: boolean, x: number, y: number): boolean {
  const east = areDegrees ? wrapLongitude(x, box[0]) : x;
  return east >= box[0] && east <= box[2] && y >= box[1] && y <= box[3];
}

/** In degrees, the box goes across the 180th meridian if that makes it narrower. */
export function boundingBox(x: Float64Array, y: Float64Array, areDegrees: boolean): Box {
  let [west, east] = extent(x);
  if (areDegrees && east - west > 180) {
    for (const seam of [-180, 0]) {
      const [from, to] = extent(x.map((longitude) => wrapLongitude(longitude, seam)));
      if (to - from < east - west - 1e-9) [west, east] = [from, to];
    }
  }
  const [south, north] = extent(y);
  return [west, south, east, north];
}

export function describeBox(box: Box): string {
  return box.map((edge) => Number(edge.toPrecision(6))).join(',');
}

export function boxArea([x0, y0, x1, y1]: Box, onSphere: boolean): number {
  if (!onSphere) return (x1 - x0) * (y1 - y0);
  return (
    EARTH_RADIUS_KM ** 2 * (x1 - x0) * RADIANS * (Math.sin(y1 * RADIANS) - Math.sin(y0 * RADIANS))
  );
}

/** Centres the projection on the mean direction of the points, where it distorts the least. */
export function chooseProjection(
  longitude: Float64Array,
  latitude: Float64Array,
  weights?: Float64Array,
): Projection {
  let [front, side, up] = [0, 0, 0];
  for (let i = 0; i < longitude.length; i++) {
    const weight = weights ? weights[i] : 1;
    const fromAxis = weight * Math.cos(latitude[i] * RADIANS);
    front += fromAxis * Math.cos(longitude[i] * RADIANS);
    side += fromAxis * Math.sin(longitude[i] * RADIANS);
    up += weight * Math.sin(latitude[i] * RADIANS);
  }
  const degrees = (angle: number) => Math.round((100 * angle) / RADIANS) / 100 + 0;
  const centre = [
    degrees(Math.atan2(side, front)),
    degrees(Math.atan2(up, Math.hypot(front, side))),
  ] as const;
  return { kind: 'azimuthal-equal-area', centre };
}

/** Takes projected points. At radius r, lengths across the radius grow by 1/√(1 − (r/2R)²). */
export function distortionWarning(x: Float64Array, y: Float64Array): string | undefined {
  const safeRadiusSquared = (2 * EARTH_RADIUS_KM) ** 2 * (1 - LARGE_STRETCH ** -2);
  let far = 0;
  for (let i = 0; i < x.length; i++) if (x[i] ** 2 + y[i] ** 2 > safeRadiusSquared) far++;
  if (far === 0) return undefined;
  return (
    `The region is too wide for one projection: around ${formatNumber((100 * far) / x.length, 2)}% ` +
    'of the events, distances are off by more than 5%. Keep a smaller region with --bbox.'
  );
}

/** Whether (0, 0) lies so far from all other points that it must stand for "unknown". */
export function originIsStray(x: Float64Array, y: Float64Array, areDegrees: boolean): boolean {
  let atOrigin = 0;
  let [nearest, farthest] = [Infinity, 0];
  for (let i = 0; i < x.length; i++) {
    const distance = Math.max(Math.abs(x[i]), Math.abs(y[i]));
    if (distance === 0) atOrigin++;
    else if (distance < nearest) nearest = distance;
    if (distance > farthest) farthest = distance;
  }
  return atOrigin > 0 && farthest > 0 && nearest > (areDegrees ? 1 : farthest * 0.9);
}
