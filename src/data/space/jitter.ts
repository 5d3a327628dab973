// Rounded coordinates, as the cells that they were rounded from.
import { InputError } from '../../support/errors.js';
import { SHAPE_SIZE, type CellLocations } from './coarse-locations.js';
import { projectInPlace, type Projection } from './projection.js';

const MOST_DECIMALS = 6;

function greatestCommonDivisor(a: number, b: number): number {
  return b === 0 ? a : greatestCommonDivisor(b, a % b);
}

/** The widest grid that holds every point. */
export function roundingStep(x: Float64Array, y: Float64Array): number {
  for (let decimals = 0; decimals <= MOST_DECIMALS; decimals++) {
    const scale = 10 ** decimals;
    const isWhole = (value: number) => Math.abs(value * scale - Math.round(value * scale)) < 1e-5;
    if (!x.every(isWhole) || !y.every(isWhole)) continue;
    let step = 0;
    for (const axis of [x, y]) {
      for (const value of axis)
        step = greatestCommonDivisor(Math.round(Math.abs(value - axis[0]) * scale), step);
    }
    if (step > 0) return step / scale;
  }
  throw new InputError(
    'The coordinates lie on no grid, so --jitter needs a step: give how wide a location ' +
      "may be in the file's unit, as in --jitter 0.01.",
  );
}

/** Takes the file's coordinates. A cell is small, so its projection is taken as a parallelogram. */
export function roundingCells(
  x: Float64Array,
  y: Float64Array,
  step: number,
  projection?: Projection,
): CellLocations {
  const cells = new Float64Array(SHAPE_SIZE * x.length);
  const half = step / 2;
  // The centre, then the middles of the west, east, south and north edges.
  const [px, py] = [new Float64Array(5), new Float64Array(5)];
  for (let i = 0; i < x.length; i++) {
    px.set([x[i], x[i] - half, x[i] + half, x[i], x[i]]);
    py.set([y[i], y[i], y[i], y[i] - half, y[i] + half]);
    if (projection) projectInPlace(projection, px, py);
    const [ux, uy, vx, vy] = [px[2] - px[1], py[2] - py[1], px[4] - px[3], py[4] - py[3]];
    cells.set([px[0] - (ux + vx) / 2, py[0] - (uy + vy) / 2, ux, uy, vx, vy], SHAPE_SIZE * i);
  }
  return { kind: 'cells', cells };
}
