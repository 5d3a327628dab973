// Locations known only roughly, and fresh uniform draws of them.
import type { Random } from '../../math/random.js';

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

const EVENTS_IN_BLOCK = 1024;
const DRAWS_PER_EVENT = 4;

/**
 * Uniform numbers in blocks, from xoshiro128** (Blackman and Vigna 2021) seeded by a stream.
 * 32 bits place a point to a millimetre, and cost a fraction of the stream's own 53.
 */
class UniformBlocks {
  private readonly block = new Float64Array(DRAWS_PER_EVENT * EVENTS_IN_BLOCK);
  private readonly state: Int32Array;

  constructor(random: Random) {
    this.state = Int32Array.from({ length: 4 }, () => 1 + random.integer(2 ** 32 - 1));
  }

  /** Strictly between 0 and 1. The next call overwrites them. */
  next(): Float64Array {
    const { block, state } = this;
    let a = state[0];
    let b = state[1];
    let c = state[2];
    let d = state[3];
    for (let i = 0; i < block.length; i++) {
      const bits = Math.imul(rotateLeft(Math.imul(b, 5), 7), 9);
      block[i] = (bits + 0.5) / 2 ** 32 + 0.5;
      const shifted = b << 9;
      c ^= a;
      d ^= b;
      b ^= c;
      a ^= d;
      c ^= shifted;
      d = rotateLeft(d, 11);
    }
    state.set([a, b, c, d]);
    return block;
  }
}

function rotateLeft(bits: number, by: number): number {
  return (bits << by) | (bits >>> (32 - by));
}

/** Overwrites x and y with a uniform draw, which depends only on the state of `random`. */
export function drawLocations(
  coarse: CoarseLocations,
  random: Random,
  x: Float64Array,
  y: Float64Array,
): void {
  const blocks = new UniformBlocks(random);
  const triangleOf = new Uint32Array(EVENTS_IN_BLOCK);
  for (let first = 0; first < x.length; first += EVENTS_IN_BLOCK) {
    const uniform = blocks.next();
    const end = first + EVENTS_IN_BLOCK;
    const block = { x: x.subarray(first, end), y: y.subarray(first, end) };
    if (coarse.kind === 'cells') {
      placeInCells(coarse.cells.subarray(SHAPE_SIZE * first), uniform, block.x, block.y);
    } else {
      pickTriangles(coarse, coarse.regionOfEvent.subarray(first, end), uniform, triangleOf);
      placeInTriangles(coarse.triangles, triangleOf, uniform, block.x, block.y);
    }
  }
}

// These loops have no branch that depends on a draw, so the processor can fetch many events ahead.

function pickTriangles(
  { firstTriangle, keepChance, alias }: RegionLocations,
  regionOf: Uint32Array,
  uniform: Float64Array,
  triangleOf: Uint32Array,
): void {
  for (let i = 0; i < regionOf.length; i++) {
    const first = firstTriangle[regionOf[i]];
    const count = firstTriangle[regionOf[i] + 1] - first;
    const picked = first + ((uniform[DRAWS_PER_EVENT * i + 2] * count) | 0);
    const isPassedOn = Number(uniform[DRAWS_PER_EVENT * i + 3] >= keepChance[picked]);
    triangleOf[i] = picked + isPassedOn * (alias[picked] - picked);
  }
}

function placeInTriangles(
  triangles: Float64Array,
  triangleOf: Uint32Array,
  uniform: Float64Array,
  x: Float64Array,
  y: Float64Array,
): void {
  for (let i = 0; i < x.length; i++) {
    const at = SHAPE_SIZE * triangleOf[i];
    // The smaller of two uniform numbers, and the gap between them, are uniform on a triangle.
    const a = uniform[DRAWS_PER_EVENT * i];
    const b = uniform[DRAWS_PER_EVENT * i + 1];
    const v = Math.abs(a - b);
    const u = (a + b - v) / 2;
    x[i] = triangles[at] + u * triangles[at + 2] + v * triangles[at + 4];
    y[i] = triangles[at + 1] + u * triangles[at + 3] + v * triangles[at + 5];
  }
}

function placeInCells(
  cells: Float64Array,
  uniform: Float64Array,
  x: Float64Array,
  y: Float64Array,
): void {
  for (let i = 0; i < x.length; i++) {
    const at = SHAPE_SIZE * i;
    const u = uniform[DRAWS_PER_EVENT * i];
    const v = uniform[DRAWS_PER_EVENT * i + 1];
    x[i] = cells[at] + u * cells[at + 2] + v * cells[at + 4];
    y[i] = cells[at + 1] + u * cells[at + 3] + v * cells[at + 5];
  }
}
