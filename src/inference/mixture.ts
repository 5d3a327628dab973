// A mixture of multivariate t distributions: the approximation from which proposals are drawn.
import type { Random } from '../math/random.js';
import { logGamma } from '../math/special.js';
import { drawGamma } from '../math/variates.js';
import { addScaled, dot, scale, subtract, sum, type Rows, type Vector } from '../math/vectors.js';
import { logSumExp, normalise } from './density.js';
import { multiplyLower, solveLower } from './matrices.js';
import { applySkew, removeSkew, type Skew } from './skew.js';

export interface Component {
  weight: number;
  centre: Vector;
  /** The lower Cholesky factor of the scale matrix. */
  factor: Rows;
  degrees: number;
  /** Bends the round t distribution, before the factor stretches it. */
  skew?: Skew;
}

export type Mixture = readonly Component[];

/** The coordinates of x in which the scale matrix is the identity and the centre is zero. */
export function standardise({ centre, factor }: Pick<Component, 'centre' | 'factor'>, x: Vector) {
  return solveLower(factor, subtract(x, centre));
}

/** The coordinates of x in which the component is round, and what the skew adds to its density. */
function makeRound(component: Component, x: Vector) {
  const z = standardise(component, x);
  return component.skew ? removeSkew(component.skew, z) : { z, logJacobian: 0 };
}

export function logDeterminant(factor: Rows): number {
  return factor.reduce((total, row, i) => total + Math.log(row[i]), 0);
}

/** For each component, the logarithm of its weight times its density at x. */
export function logTerms(mixture: Mixture, x: Vector): number[] {
  return mixture.map((component) => {
    const { weight, degrees, factor } = component;
    const { z, logJacobian } = makeRound(component, x);
    const power = (degrees + x.length) / 2;
    const constant =
      logGamma(power) - logGamma(degrees / 2) - (x.length / 2) * Math.log(degrees * Math.PI);
    const falloff = power * Math.log1p(dot(z, z) / degrees);
    return Math.log(weight) + constant - logDeterminant(factor) - falloff + logJacobian;
  });
}

export function logMixtureDensity(mixture: Mixture, x: Vector): number {
  return logSumExp(logTerms(mixture, x));
}

/**
 * Given `opposite`, the draw is mirrored if need be, to lie on the far side of the centre from
 * that point. Such moves are reversible with respect to the mixture, just as independent draws
 * are, but their errors tend to cancel in a mean or a median.
 */
export function drawFromMixture(mixture: Mixture, random: Random, opposite?: Vector): Vector {
  const weights = mixture.map(({ weight }) => weight);
  const { centre, factor, degrees, skew } = mixture[drawIndex(weights, random)];
  const z = centre.map(() => random.normal());
  let stretch = Math.sqrt(degrees / 2 / drawGamma(random, degrees / 2));
  if (opposite) {
    const source = mixture[drawIndex(normalise(logTerms(mixture, opposite)), random)];
    if (dot(z, makeRound(source, opposite).z) > 0) stretch = -stretch;
  }
  if (!skew) return addScaled(centre, stretch, multiplyLower(factor, z));
  return addScaled(centre, 1, multiplyLower(factor, applySkew(skew, scale(z, stretch))));
}

export function widen(component: Component, by: number): Component {
  return { ...component, factor: component.factor.map((row) => scale(row, by)) };
}

/**
 * Adds a wide, heavy-tailed twin of each component, which bounds the importance weights
 * (a defensive mixture, Hesterberg 1995).
 */
export function withHeavyTails(mixture: Mixture, share: number): Mixture {
  return mixture.flatMap((component) => [
    { ...component, weight: component.weight * (1 - share) },
    { ...widen(component, 1.5), weight: component.weight * share, degrees: 3 },
  ]);
}

export function withUnitWeight(mixture: Mixture): Mixture {
  const total = sum(mixture.map(({ weight }) => weight));
  return mixture.map((component) => ({ ...component, weight: component.weight / total }));
}

function drawIndex(probabilities: Vector, random: Random): number {
  let remaining = random.uniform();
  const index = probabilities.findIndex((probability) => (remaining -= probability) < 0);
  return index < 0 ? probabilities.length - 1 : index;
}
