// The coordinates and variables of a surrogate.
import { addScaled, multiply, subtract, type Rows, type Vector } from '../math/vectors.js';
import { cholesky, invert, transpose } from './matrices.js';
import type { Mode } from './modes.js';

export interface Frame {
  /** In the coordinates z, the Gaussian at the mode is round: x = centre + axes · z. */
  centre: Vector;
  axes: Rows;
  inverse: Rows;
  /**
   * A logarithm that the data leave vague spans so wide a range that the likelihood is no
   * polynomial in it, though it is one in some power of the parameter itself. Such a coordinate
   * enters the variables as that power (Box and Cox 1964), and as a variable of its own too, in
   * which its prior is a polynomial.
   */
  vague: readonly { coordinate: number; sd: number; power: number }[];
}

const LEAST_VAGUE_SD = 0.1;

/** The vaguest coordinate comes first, so that it has an axis to itself and the others are narrow. */
export function frameAt({ x, covariance }: Mode): Frame {
  const order = [...x.keys()].sort((a, b) => covariance[b][b] - covariance[a][a]);
  const factor = cholesky(order.map((row) => order.map((column) => covariance[row][column])));
  const axes = x.map((_, i) => factor[order.indexOf(i)]);
  const vague = order
    .map((coordinate) => ({
      coordinate,
      sd: Math.sqrt(covariance[coordinate][coordinate]),
      power: 1,
    }))
    .filter(({ sd }) => sd > LEAST_VAGUE_SD);
  return { centre: x, axes, inverse: invert(axes), vague };
}

export function toFrame({ centre, inverse }: Frame, x: Vector): Vector {
  return multiply(inverse, subtract(x, centre));
}

export function fromFrame({ centre, axes }: Frame, z: Vector): Vector {
  return addScaled(centre, 1, multiply(axes, z));
}

export function slopesInFrame({ axes }: Frame, gradient: Vector): Vector {
  return multiply(transpose(axes), gradient);
}

/** The polynomial's variables: z, but for the powers, and then each vague coordinate in its sds. */
export function variablesAt({ axes, inverse, vague }: Frame, z: Vector): Vector {
  if (vague.length === 0) return z;
  const offsets = multiply(axes, z);
  const own = vague.map(({ coordinate, sd }) => offsets[coordinate] / sd);
  for (const { coordinate, power } of vague) {
    offsets[coordinate] = Math.expm1(power * offsets[coordinate]) / power;
  }
  return [...multiply(inverse, offsets), ...own];
}

/** For each axis of z, the slopes of the variables along it. */
export function jacobianAt({ axes, inverse, vague }: Frame, z: Vector): Rows {
  const offsets = multiply(axes, z);
  return transpose(axes).map((axis) => {
    const stretched = [...axis];
    for (const { coordinate, power } of vague) {
      stretched[coordinate] *= Math.exp(power * offsets[coordinate]);
    }
    return [
      ...multiply(inverse, stretched),
      ...vague.map(({ coordinate, sd }) => axis[coordinate] / sd),
    ];
  });
}
