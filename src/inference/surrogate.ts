// A polynomial that stands in for a log density that is dear to evaluate. With many events the log
// posterior is all but a cubic over the whole of its mass.
import type { ValueAndGradient } from '../math/optimise.js';
import { addScaled, dot, subtract, type Vector } from '../math/vectors.js';
import type { LogDensity, Point, SlopedPoint, Target } from './density.js';
import { combineRows } from './matrices.js';
import { gradientAt, valueAt, type Polynomial } from './polynomial.js';
import { chainRuleAt, slopesInFrame, toFrame, variablesAt, type Frame } from './surrogate-frame.js';

/** Where the polynomial is trusted, in z. It has no mass outside. */
export interface Region {
  least: Vector;
  most: Vector;
  radius: number;
}

/** A log density in z, less its value at the centre. */
export interface Approximation {
  frame: Frame;
  polynomial: Polynomial;
}

export interface Surrogate extends Approximation {
  /** The log density at the centre. */
  height: number;
  region: Region;
  /**
   * With latent data: the exact slopes in z at the centre, under the draw that was fitted. Formats 2
   * and 3 do not have them, and the polynomial's own serve.
   */
  slopes?: Vector;
  /**
   * Present if the rough density follows the redraws: by how much its value and its gradient at the
   * centre fall short of the exact ones, on average.
   */
  roughShortfall?: ValueAndGradient;
  /** If present, its draws are corrected with these costly coordinates held at the centre. */
  heldAxes?: readonly number[];
}

/** A `tilt` adds a multiple of each of the first variables. */
export function approximate({ frame, polynomial }: Approximation, z: Vector, tilt: Vector = []) {
  const variables = variablesAt(frame, z);
  return valueAt(polynomial, variables) + dot(tilt, variables);
}

export function approximateSlopes(
  { frame, polynomial }: Approximation,
  z: Vector,
  tilt: Vector = [],
) {
  const slopes = gradientAt(polynomial, variablesAt(frame, z));
  return chainRuleAt(frame, z)(slopes.map((slope, k) => slope + (tilt[k] ?? 0)));
}

export function isInside({ least, most, radius }: Region, z: Vector): boolean {
  return dot(z, z) <= radius ** 2 && z.every((value, k) => value >= least[k] && value <= most[k]);
}

/**
 * The surrogate as a target. New latent data change little but the log density's slope, so each
 * redraw takes one gradient of the exact target, and tilts the polynomial by as much as that changed.
 */
export function surrogateTarget(surrogate: Surrogate, exact?: Target): Target {
  let density = tilted(surrogate);
  const own: LogDensity = {
    at: (x) => density.at(x),
    withGradient: (x) => density.withGradient(x),
  };
  if (!exact) return own;
  const { frame, heldAxes, roughShortfall } = surrogate;
  const { redraw } = exact;
  const quick = mendedRough(exact, frame, roughShortfall);
  return {
    ...own,
    async exactAt(x) {
      if (!heldAxes) return exact.at(x);
      const misfit = await misfitByHeldSums(quick, density, frame, heldAxes, x);
      return { x, value: (await density.at(x)).value + misfit };
    },
    redraw:
      redraw &&
      (async (random) => {
        await redraw(random);
        density = tilted(surrogate, await quick.withGradient(frame.centre));
      }),
  };
}

/**
 * About the real log density at x, less the polynomial. It is taken where the costly `axes` are at
 * the centre, so that the sums are reused, and follows its slopes from there if those are kept too.
 */
export async function misfitByHeldSums(
  real: LogDensity,
  polynomial: ReturnType<typeof tilted>,
  { centre }: Frame,
  axes: readonly number[],
  x: Vector,
): Promise<number> {
  const held = x.map((value, axis) => (axes.includes(axis) ? centre[axis] : value));
  if (!real.keepsSlopes) return (await real.at(held)).value - polynomial.unbounded(held);
  const [exact, own] = [await real.withGradient(held), await polynomial.withGradient(held)];
  const onTheWay = dot(subtract(exact.gradient, own.gradient), subtract(x, held));
  return exact.value - polynomial.unbounded(held) + onTheWay;
}

/** The rough density plus its shortfall at the centre. Without either, it is the exact density. */
export function mendedRough(
  exact: LogDensity,
  { centre }: Frame,
  shortfall?: ValueAndGradient,
): LogDensity {
  const { rough, keepsSlopes } = exact;
  if (!shortfall || !rough) return exact;
  const mended = ({ x, value, isRough }: Point) => {
    const missing = shortfall.value + dot(shortfall.gradient, subtract(x, centre));
    return { x, value: isRough ? value + missing : value };
  };
  return {
    keepsSlopes,
    at: async (x) => mended(await rough.at(x)),
    async withGradient(x) {
      const point = await rough.withGradient(x);
      const gradient = addScaled(point.gradient, point.isRough ? 1 : 0, shortfall.gradient);
      return { ...mended(point), gradient };
    },
  };
}

/** Follows the value and the gradient of `atCentre`. In z, the mode moves by about the tilt. */
export function tilted(
  surrogate: Surrogate,
  atCentre?: SlopedPoint,
): LogDensity & { tilt: Vector; unbounded: (x: Vector) => number } {
  const { frame, region } = surrogate;
  const origin = frame.centre.map(() => 0);
  const { slopes = approximateSlopes(surrogate, origin) } = surrogate;
  const height = atCentre ? atCentre.value - approximate(surrogate, origin) : surrogate.height;
  const tilt = atCentre ? subtract(slopesInFrame(frame, atCentre.gradient), slopes) : origin;
  const valueOf = (z: Vector) =>
    isInside(region, subtract(z, tilt)) ? height + approximate(surrogate, z, tilt) : -Infinity;
  return {
    tilt,
    unbounded: (x) => height + approximate(surrogate, toFrame(frame, x), tilt),
    at: (x) => Promise.resolve({ x, value: valueOf(toFrame(frame, x)) }),
    withGradient(x) {
      const z = toFrame(frame, x);
      const gradient = combineRows(frame.inverse, approximateSlopes(surrogate, z, tilt));
      return Promise.resolve({ x, value: valueOf(z), gradient });
    },
  };
}
