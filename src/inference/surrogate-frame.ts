// The coordinates and variables of a surrogate.
import { addScaled, dot, multiply, subtract, type Rows, type Vector } from '../math/vectors.js';
import { cholesky, combineRows, invert } from './matrices.js';
import type { Mode } from './modes.js';

/**
 * A logarithm that the data leave vague spans so wide a range that the likelihood is no polynomial
 * in it, though it is one in some power of the parameter itself. Such a coordinate enters the
 * variables as that power (Box and Cox 1964), and as a variable of its own too, in which its prior
 * is a polynomial.
 */
interface VagueCoordinate {
  coordinate: number;
  sd: number;
  power: number;
}

export interface Frame {
  /** In the coordinates z, the Gaussian at the mode is round: x = centre + axes · z. */
  centre: Vector;
  axes: Rows;
  inverse: Rows;
  vague: readonly VagueCoordinate[];
}

const LEAST_VAGUE_SD = 0.1;
/** Each costs a search for its limits, and several fits. */
const MOST_VAGUE = 6;

/** The vaguest coordinate comes first, so that it has an axis to itself and the others are narrow. */
export function frameAt({ x, covariance }: Mode): Frame {
  const order = [...x.keys()].sort((a, b) => covariance[b][b] - covariance[a][a]);
  const factor = cholesky(order.map((row) => order.map((column) => covariance[row][column])));
  const axes = x.map((_, i) => factor[order.indexOf(i)]);
  const vague = order
    .slice(0, MOST_VAGUE)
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
  return combineRows(axes, gradient);
}

/** The polynomial's variables: z, but for the powers, and then each vague coordinate in its sds. */
export function variablesAt({ axes, inverse, vague }: Frame, z: Vector): Vector {
  const variables = [...z];
  for (const { coordinate, sd, power } of vague) {
    const offset = dot(axes[coordinate], z);
    const excess = power === 0 ? 0 : Math.expm1(power * offset) / power - offset;
    for (let k = 0; k < z.length; k++) variables[k] += excess * inverse[k][coordinate];
    variables.push(offset / sd);
  }
  return variables;
}

/** The chain rule at z: it turns slopes by the variables into slopes by z. */
export function chainRuleAt({ axes, inverse, vague }: Frame, z: Vector) {
  const stretches = vague.map(({ coordinate, power }) =>
    Math.expm1(power * dot(axes[coordinate], z)),
  );
  return (byVariable: Vector): Vector => {
    const slopes = byVariable.slice(0, z.length);
    for (const [own, { coordinate, sd }] of vague.entries()) {
      let byExcess = 0;
      for (let k = 0; k < z.length; k++) byExcess += byVariable[k] * inverse[k][coordinate];
      const byOffset = stretches[own] * byExcess + byVariable[z.length + own] / sd;
      for (let k = 0; k < z.length; k++) slopes[k] += byOffset * axes[coordinate][k];
    }
    return slopes;
  };
}
