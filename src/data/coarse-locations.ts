// Locations known only roughly, and fresh uniform draws of them.
import type { Random } from '../math/random.js';

/** A triangle or a parallelogram is six numbers: x and y of a corner, then of two edges from it. */
export const SHAPE_SIZE = 6;

/** Each event lies somewhere in a region, which is cut into triangles. */
export interface RegionLocations {
  kind: 'regions';
  regionOfEvent: Uint32Array;
  /** Region r has the triangles from `firstTriangle[r]` up to `firstTriangle[r + 1]`. */
  firstTriangle: Uint32Array;
  triangles: Float64Array;
  /** Walker's alias table: a triangle picked uniformly is kept with this chance, else its alias. */
  keepChance: Float64Array;
  alias: Uint32Array;
}

/** Each event lies somewhere in its own parallelogram: the cell that its coordinates round from. */
export interface CellLocations {
  kind: 'cells';
  cells: Float64Array;
}

/** Plain data in model coordinates and time order, which can be sent to workers. */
export type CoarseLocations = RegionLocations | CellLocations;

/** Overwrites x and y with a uniform draw, which depends only on the state of `random`. */
export function drawLocations(
  coarse: CoarseLocations,
  random: Random,
  x: Float64Array,
  y: Float64Array,
): void {
  if (coarse.kind === 'regions') drawInRegions(coarse, random, x, y);
  else drawInCells(coarse, random, x, y);
}

function drawInRegions(regions: RegionLocations, random: Random, x: Float64Array, y: Float64Array) {
  const { regionOfEvent, firstTriangle, triangles, keepChance, alias } = regions;
  for (let i = 0; i < regionOfEvent.length; i++) {
    const first = firstTriangle[regionOfEvent[i]];
    // The whole part picks a triangle, and the fraction decides between it and its alias.
    const pick = random.uniform() * (firstTriangle[regionOfEvent[i] + 1] - first);
    const whole = Math.floor(pick);
    const picked = first + whole;
    const at = SHAPE_SIZE * (pick - whole < keepChance[picked] ? picked : alias[picked]);
    // The gaps between two sorted uniform numbers are uniform on a triangle.
    const [a, b] = [random.uniform(), random.uniform()];
    const v = Math.abs(a - b);
    const u = (a + b - v) / 2;
    x[i] = triangles[at] + u * triangles[at + 2] + v * triangles[at + 4];
    y[i] = triangles[at + 1] + u * triangles[at + 3] + v * triangles[at + 5];
  }
}

function drawInCells({ cells }: CellLocations, random: Random, x: Float64Array, y: Float64Array) {
  for (let i = 0, at = 0; at < cells.length; i++, at += SHAPE_SIZE) {
    const u = random.uniform();
    const v = random.uniform();
    x[i] = cells[at] + u * cells[at + 2] + v * cells[at + 4];
    y[i] = cells[at + 1] + u * cells[at + 3] + v * cells[at + 5];
  }
}
