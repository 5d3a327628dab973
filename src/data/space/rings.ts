// Rings of x, y, x, y, …, whose last point joins the first.
import type { Boundary, Box } from '../events/events.js';
import { projectInPlace, wrapLongitude, type Projection } from './projection.js';

export type Ring = Float64Array;

/** A straight side in degrees is a curve once projected; pieces this long follow it closely. */
const LONGEST_SIDE_DEGREES = 0.25;

export function ringOf(points: number[][]): Ring {
  const ring = new Float64Array(2 * points.length);
  for (let i = 0; i < points.length; i++) {
    ring[2 * i] = points[i][0];
    ring[2 * i + 1] = points[i][1];
  }
  return ring;
}

/** Each side has several pieces, lest one of over 180° be taken the short way round the globe. */
export function ringOfBox([x0, y0, x1, y1]: Box): Ring {
  const along = [x0, x0 + (x1 - x0) / 3, x1 - (x1 - x0) / 3, x1];
  return ringOf([...along.map((x) => [x, y0]), ...along.toReversed().map((x) => [x, y1])]);
}

export function boxOfRings(rings: Ring[]): Box {
  let [x0, y0, x1, y1] = [Infinity, Infinity, -Infinity, -Infinity];
  for (const ring of rings) {
    for (let i = 0; i < ring.length; i += 2) {
      x0 = Math.min(x0, ring[i]);
      x1 = Math.max(x1, ring[i]);
      y0 = Math.min(y0, ring[i + 1]);
      y1 = Math.max(y1, ring[i + 1]);
    }
  }
  return [x0, y0, x1, y1];
}

/** Positive for a ring that runs anticlockwise. */
export function signedArea(ring: Ring): number {
  let twice = 0;
  for (let i = 2; i + 3 < ring.length; i += 2) {
    twice +=
      (ring[i] - ring[0]) * (ring[i + 3] - ring[1]) -
      (ring[i + 2] - ring[0]) * (ring[i + 1] - ring[1]);
  }
  return twice / 2;
}

export function areaWithin(boundary: Boundary): number {
  return boundary.reduce((area, ring) => area + signedArea(ring), 0);
}

/** Files repeat the first point at the end. */
function withoutRepeatedEnd(ring: Ring): Ring {
  const isRepeated = ring.length > 2 && ring[0] === ring.at(-2) && ring[1] === ring.at(-1);
  return isRepeated ? ring.slice(0, -2) : ring;
}

function reversed(ring: Ring): Ring {
  const turned = new Float64Array(ring.length);
  for (let i = 0; i < ring.length; i += 2) {
    turned[i] = ring[ring.length - 2 - i];
    turned[i + 1] = ring[ring.length - 1 - i];
  }
  return turned;
}

/** Takes an outer ring and then its holes, and puts the inside on the left of each. */
export function orient(polygon: Ring[]): Boundary {
  return polygon
    .map(withoutRepeatedEnd)
    .map((ring, k) => (signedArea(ring) > 0 === (k === 0) ? ring : reversed(ring)));
}

/** Keeps a ring in degrees in one piece across the 180th meridian, starting near a longitude. */
export function unwrap(ring: Ring, near: number): Ring {
  const whole = ring.slice();
  for (let i = 0; i < whole.length; i += 2) {
    whole[i] = wrapLongitude(whole[i], (i === 0 ? near : whole[i - 2]) - 180);
  }
  return whole;
}

/** Splits the long sides of a ring in degrees, and projects it. The first point is repeated. */
export function projectRing(ring: Ring, projection: Projection): Ring {
  const [longitudes, latitudes] = [[ring[0]], [ring[1]]];
  for (let i = 2; i <= ring.length; i += 2) {
    const x = longitudes[longitudes.length - 1];
    const y = latitudes[latitudes.length - 1];
    const dx = wrapLongitude(ring[i % ring.length] - x);
    const dy = ring[(i + 1) % ring.length] - y;
    const pieces = Math.ceil(Math.max(Math.abs(dx), Math.abs(dy)) / LONGEST_SIDE_DEGREES);
    for (let k = 1; k <= pieces; k++) {
      longitudes.push(x + (dx * k) / pieces);
      latitudes.push(y + (dy * k) / pieces);
    }
  }
  const [x, y] = [new Float64Array(longitudes), new Float64Array(latitudes)];
  projectInPlace(projection, x, y);
  const projected = new Float64Array(2 * x.length);
  for (let i = 0; i < x.length; i++) {
    projected[2 * i] = x[i];
    projected[2 * i + 1] = y[i];
  }
  return projected;
}

/** From the file's coordinates to the model's. */
export function projectBoundary(boundary: Boundary, projection?: Projection): Boundary {
  if (!projection) return boundary;
  return boundary.map((ring) => projectRing(ring, projection).slice(0, -2));
}

/** The part of a ring on the left of the line through (x, y) in the direction (dx, dy). */
function clipByLine(ring: Ring, x: number, y: number, dx: number, dy: number): Ring {
  const kept: number[] = [];
  for (let i = 0; i < ring.length; i += 2) {
    const j = (i + 2) % ring.length;
    const here = dx * (ring[i + 1] - y) - dy * (ring[i] - x);
    const next = dx * (ring[j + 1] - y) - dy * (ring[j] - x);
    if (here >= 0) kept.push(ring[i], ring[i + 1]);
    if (here >= 0 === next >= 0) continue;
    const part = here / (here - next);
    kept.push(
      ring[i] + part * (ring[j] - ring[i]),
      ring[i + 1] + part * (ring[j + 1] - ring[i + 1]),
    );
  }
  return new Float64Array(kept);
}

/**
 * The part within a convex, anticlockwise ring (Sutherland and Hodgman 1974). Separate parts stay
 * joined by sides that are walked both ways, which add no area.
 */
export function clipByConvex(boundary: Boundary, convex: Ring): Boundary {
  let clipped = boundary;
  for (let i = 0; i < convex.length; i += 2) {
    const j = (i + 2) % convex.length;
    const [x, y] = [convex[i], convex[i + 1]];
    clipped = clipped
      .map((ring) => clipByLine(ring, x, y, convex[j] - x, convex[j + 1] - y))
      .filter((ring) => ring.length > 0);
  }
  return clipped;
}
