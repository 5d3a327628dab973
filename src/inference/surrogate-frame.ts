// The coordinates and variables of a surrogate.
import { addScaled, dot, multiply, subtract, type Rows, type Vector } from '../math/vectors.js';
import { cholesky, combineRows, invert, submatrix } from './matrices.js';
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
const MOST_VAGUE = 10;

/** The vaguest coordinate comes first, so that it has an axis to itself and the others are narrow. */
export function frameAt({ x, covariance }: Mode, linearAxes: readonly number[] = []): Frame {
  const widestFirst = [...x.keys()].sort((a, b) => covariance[b][b] - covariance[a][a]);
  const vague = widestFirst
    .map((coordinate) => ({
      coordinate,
      sd: Math.sqrt(covariance[coordinate][coordinate]),
      power: 1,
    }))
    .filter(({ coordinate, sd }) => sd > LEAST_VAGUE_SD && !linearAxes.includes(coordinate))
    .slice(0, MOST_VAGUE);
  const order = [...new Set([...vague.map(({ coordinate }) => coordinate), ...widestFirst])];
  const factor = cholesky(submatrix(covariance, order));
  const axes = x.map((_, i) => factor[order.indexOf(i)]);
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
    const excess = Math.expm1(power * offset) / power - offset;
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
    // A single term of a polynomial has few slopes, and a vague coordinate moves on few axes.
    const sloping: number[] = [];
    for (let k = 0; k < z.length; k++) if (slopes[k] !== 0) sloping.push(k);
    for (const [own, { coordinate, sd }] of vague.entries()) {
      let byExcess = 0;
      for (const k of sloping) byExcess += byVariable[k] * inverse[k][coordinate];
      const byOffset = stretches[own] * byExcess + byVariable[z.length + own] / sd;
      for (let k = 0; k <= own; k++) slopes[k] += byOffset * axes[coordinate][k];
    }
    return slopes;
  };
}
