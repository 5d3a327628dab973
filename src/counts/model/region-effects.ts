// Each region has three log ratios: of its background, of the offspring that stay in it, and of those
// that come from others. They are drawn from one normal distribution, which shrinks them together.
import type { Rows, Vector } from '../../math/vectors.js';
import type { Values } from '../../model/parameters.js';

/** As plain data, for a run's plan. An array of effects has each kind for all regions in turn. */
export interface RegionFit {
  /** Of that distribution. */
  covariance: Rows;
  /** The likeliest effects at the mode. */
  centre: Vector;
  /** How they follow each parameter from its value there, by its logarithm unless it is real. */
  trends: { name: string; isReal: boolean; from: number; slopes: Vector }[];
}

export const KINDS = 3;

export function effectsAt({ centre, trends }: RegionFit, values: Values): Float64Array {
  const effects = new Float64Array(centre);
  for (const { name, isReal, from, slopes } of trends) {
    const move = isReal ? values[name] - from : Math.log(values[name] / from);
    for (let k = 0; k < effects.length; k++) effects[k] += move * slopes[k];
  }
  return effects;
}

/** Multiplies each region's three numbers by its matrix. */
export function timesBlocks(blockOf: (region: number) => Rows, effects: ArrayLike<number>) {
  const regions = effects.length / KINDS;
  const product = new Float64Array(effects.length);
  for (let region = 0; region < regions; region++) {
    const block = blockOf(region);
    for (let row = 0; row < KINDS; row++) {
      for (let column = 0; column < KINDS; column++) {
        product[row * regions + region] += block[row][column] * effects[column * regions + region];
      }
    }
  }
  return product;
}

/** Of a symmetric 3 × 3 matrix, in closed form, since a map has thousands. */
export function invertBlock([[a, b, c], [, d, e], [, , f]]: Rows) {
  const [aa, ab, ac] = [d * f - e * e, c * e - b * f, b * e - c * d];
  const [bb, bc, cc] = [a * f - c * c, b * c - a * e, a * d - b * b];
  const determinant = a * aa + b * ab + c * ac;
  const inverse = [
    [aa / determinant, ab / determinant, ac / determinant],
    [ab / determinant, bb / determinant, bc / determinant],
    [ac / determinant, bc / determinant, cc / determinant],
  ];
  return { inverse, determinant };
}
