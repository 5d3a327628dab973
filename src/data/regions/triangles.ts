// Cuts regions into triangles, from which a uniform point can be drawn in constant time.
import earcut from 'earcut';
import { extent } from '../../math/statistics.js';
import { SHAPE_SIZE, type RegionLocations } from '../space/coarse-locations.js';
import { projectRing, ringOf, type Ring } from '../space/rings.js';
import { wrapLongitude, type Projection } from '../space/projection.js';
import type { Polygon } from './map.js';

/** A shape's polygons in model coordinates. Their rings run as they do in the file. */
export function modelPolygons(shape: Polygon[], projection?: Projection): Ring[][] {
  return shape.map((polygon) =>
    polygon.map(ringOf).map((ring) => (projection ? projectRing(ring, projection) : ring)),
  );
}

function cutPolygon(rings: Ring[]): number[][] {
  const vertices: number[] = [];
  const holes: number[] = [];
  for (const ring of rings) {
    if (vertices.length > 0) holes.push(vertices.length / 2);
    for (const value of ring) vertices.push(value);
  }
  const corners = earcut(vertices, holes);
  const triangles = [];
  for (let i = 0; i < corners.length; i += 3) {
    const [a, b, c] = [2 * corners[i], 2 * corners[i + 1], 2 * corners[i + 2]];
    const [x, y] = [vertices[a], vertices[a + 1]];
    triangles.push([
      x,
      y,
      vertices[b] - x,
      vertices[b + 1] - y,
      vertices[c] - x,
      vertices[c + 1] - y,
    ]);
  }
  return triangles.filter((triangle) => areaOf([triangle]) > 0);
}

/** Each triangle is `SHAPE_SIZE` numbers. None if the polygons have no area. */
export function cutIntoTriangles(polygons: Ring[][]): number[][] {
  return polygons.flatMap(cutPolygon);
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
