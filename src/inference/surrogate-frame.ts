// The coordinates and variables of a surrogate.
import {
  addScaled,
  dot,
  multiply,
  scale,
  subtract,
  type Rows,
  type Vector,
} from '../math/vectors.js';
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
  /** Unit vectors in z. The distance along each is a further variable. */
  directions?: Rows;
}

const LEAST_VAGUE_SD = 0.1;
/** Each costs a search for its limits, and several fits. */
const MOST_VAGUE = 10;
const MOST_DIRECTIONS = 40;
/** In sds. A direction's variable levels off here, so that no power of it lifts the far tails. */
const DIRECTION_BOUND = 4;

/**
 * The vaguest coordinate comes first, so that it has an axis to itself and the others are narrow. The
 * `leading` coordinates follow the vague ones, and so nearly have axes of their own too.
 */
export function frameAt(
  { x, covariance }: Mode,
  naturalForms: Rows = [],
  leading: readonly number[] = [],
): Frame {
  const isInForms = (coordinate: number) => naturalForms.some((form) => form[coordinate] !== 0);
  const widestFirst = [...x.keys()].sort((a, b) => covariance[b][b] - covariance[a][a]);
  const vague = widestFirst
    .map((coordinate) => ({
      coordinate,
      sd: Math.sqrt(covariance[coordinate][coordinate]),
      power: 1,
    }))
    .filter(({ coordinate, sd }) => sd > LEAST_VAGUE_SD && !isInForms(coordinate))
    .slice(0, MOST_VAGUE);
  const order = [
    ...new Set([...vague.map(({ coordinate }) => coordinate), ...leading, ...widestFirst]),
  ];
  const factor = cholesky(submatrix(covariance, order));
  const axes = x.map((_, i) => factor[order.indexOf(i)]);
  return { centre: x, axes, inverse: invert(axes), vague };
}

/** Gives a variable of its own to each of the vaguest of these linear forms of the coordinates. */
export function withDirections(frame: Frame, forms: Rows = []): Frame {
  const directions = forms
    .map((form) => combineRows(frame.axes, form))
    .map((direction) => ({ direction, sd: Math.sqrt(dot(direction, direction)) }))
    .filter(({ sd }) => sd > LEAST_VAGUE_SD)
    .sort((a, b) => b.sd - a.sd)
    .slice(0, MOST_DIRECTIONS)
    .map(({ direction, sd }) => scale(direction, 1 / sd));
  return { ...frame, directions };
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

/** The polynomial's variables: z, but for the powers; each vague coordinate in sds; the directions. */
export function variablesAt({ axes, inverse, vague, directions = [] }: Frame, z: Vector): Vector {
  const variables = [...z];
  for (const { coordinate, sd, power } of vague) {
    const offset = dot(axes[coordinate], z);
    const excess = Math.expm1(power * offset) / power - offset;
    for (let k = 0; k < z.length; k++) variables[k] += excess * inverse[k][coordinate];
    variables.push(offset / sd);
  }
  return [...variables, ...levelled(directions, z).map((share) => DIRECTION_BOUND * share)];
}

function levelled(directions: Rows, z: Vector): Vector {
  return directions.map((direction) => Math.tanh(dot(direction, z) / DIRECTION_BOUND));
}

/** The chain rule at z: it turns slopes by the variables into slopes by z. */
export function chainRuleAt({ axes, inverse, vague, directions = [] }: Frame, z: Vector) {
  const stretches = vague.map(({ coordinate, power }) =>
    Math.expm1(power * dot(axes[coordinate], z)),
  );
  const levelSlopes = levelled(directions, z).map((share) => 1 - share ** 2);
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
    for (const [own, direction] of directions.entries()) {
      const along = levelSlopes[own] * byVariable[z.length + vague.length + own];
      for (let k = 0; along !== 0 && k < z.length; k++) slopes[k] += along * direction[k];
    }
    return slopes;
  };
}
