// Cuts regions into triangles, from which a uniform point can be drawn in constant time.
import earcut, { flatten } from 'earcut';
import { extent } from '../../math/statistics.js';
import { SHAPE_SIZE, type RegionLocations } from '../coarse-locations.js';
import { projectInPlace, wrapLongitude, type Projection } from '../projection.js';
import type { Polygon } from './map.js';

/** A straight edge in degrees is a curve once projected; pieces this long follow it closely. */
const LONGEST_EDGE_DEGREES = 0.25;

/** Keeps a ring that crosses the 180th meridian in one piece, and splits its long edges. */
function refineRing(ring: number[][]): number[][] {
  const refined = [ring[0].slice(0, 2)];
  for (const [longitude, latitude] of [...ring.slice(1), ring[0]]) {
    const [x, y] = refined[refined.length - 1];
    const [dx, dy] = [wrapLongitude(longitude - x), latitude - y];
    const pieces = Math.ceil(Math.max(Math.abs(dx), Math.abs(dy)) / LONGEST_EDGE_DEGREES);
    for (let k = 1; k <= pieces; k++) refined.push([x + (dx * k) / pieces, y + (dy * k) / pieces]);
  }
  return refined;
}

function cutPolygon(polygon: Polygon, projection?: Projection): number[][] {
  const rings = polygon.map((ring) =>
    projection ? refineRing(ring) : ring.map((point) => point.slice(0, 2)),
  );
  const { vertices, holes } = flatten(rings);
  const [x, y] = [0, 1].map((axis) =>
    Float64Array.from({ length: vertices.length / 2 }, (_, i) => vertices[2 * i + axis]),
  );
  if (projection) projectInPlace(projection, x, y);
  const corners = earcut(
    vertices.map((_, i) => (i % 2 === 0 ? x : y)[i >> 1]),
    holes,
  );
  const triangles = [];
  for (let i = 0; i < corners.length; i += 3) {
    const [a, b, c] = corners.slice(i, i + 3);
    triangles.push([x[a], y[a], x[b] - x[a], y[b] - y[a], x[c] - x[a], y[c] - y[a]]);
  }
  return triangles.filter((triangle) => areaOf([triangle]) > 0);
}

/** Triangles in model coordinates, each as `SHAPE_SIZE` numbers. None if the shape has no area. */
export function cutIntoTriangles(shape: Polygon[], projection?: Projection): number[][] {
  return shape.flatMap((polygon) => cutPolygon(polygon, projection));
}

export function areaOf(triangles: number[][]): number {
  return triangles.reduce((sum, [, , ux, uy, vx, vy]) => sum + Math.abs(ux * vy - uy * vx) / 2, 0);
}

export function squareAround(x: number, y: number, area: number): number[][] {
  const side = Math.sqrt(area);
  return [
    [x - side / 2, y - side / 2, side, 0, 0, side],
    [x + side / 2, y + side / 2, -side, 0, 0, -side],
  ];
}

/** The middle of the box around a shape, in the map's coordinates. */
export function middleOf(shape: Polygon[], areDegrees: boolean): [number, number] {
  const points = shape.flatMap((polygon) => polygon[0]);
  const seam = points[0][0] - 180;
  const [west, east] = extent(points.map(([x]) => (areDegrees ? wrapLongitude(x, seam) : x)));
  const [south, north] = extent(points.map(([, y]) => y));
  const middle = (west + east) / 2;
  return [areDegrees ? wrapLongitude(middle) : middle, (south + north) / 2];
}

/** Vose's (1991) way to build Walker's alias table. */
function aliasTable(weights: number[]) {
  const mean = weights.reduce((sum, weight) => sum + weight, 0) / weights.length;
  const keepChance = weights.map((weight) => weight / mean);
  const alias = weights.map((_, i) => i);
  const light = alias.filter((i) => keepChance[i] < 1);
  const heavy = alias.filter((i) => keepChance[i] >= 1);
  while (light.length > 0 && heavy.length > 0) {
    const taker = light.pop()!;
    const giver = heavy[heavy.length - 1];
    alias[taker] = giver;
    keepChance[giver] -= 1 - keepChance[taker];
    if (keepChance[giver] < 1) light.push(heavy.pop()!);
  }
  return { keepChance, alias };
}

export function regionLocations(
  regions: number[][][],
  regionOfEvent: Uint32Array,
): RegionLocations {
  const firstTriangle = new Uint32Array(regions.length + 1);
  regions.forEach((region, r) => (firstTriangle[r + 1] = firstTriangle[r] + region.length));
  const count = firstTriangle[regions.length];
  const triangles = new Float64Array(SHAPE_SIZE * count);
  const keepChance = new Float64Array(count);
  const alias = new Uint32Array(count);
  regions.forEach((region, r) => {
    const first = firstTriangle[r];
    const table = aliasTable(region.map((triangle) => areaOf([triangle])));
    region.forEach((triangle, i) => triangles.set(triangle, SHAPE_SIZE * (first + i)));
    keepChance.set(table.keepChance, first);
    alias.set(
      table.alias.map((i) => first + i),
      first,
    );
  });
  return { kind: 'regions', regionOfEvent, firstTriangle, triangles, keepChance, alias };
}
