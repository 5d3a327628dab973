// Fits a mixture of t distributions to weighted points by EM (Cappé et al. 2008).
import { addScaled, dot, scale, subtract, sum, type Vector } from '../math/vectors.js';
import { normalise } from './density.js';
import { cholesky, covarianceOf } from './matrices.js';
import { logTerms, standardise, withUnitWeight, type Component, type Mixture } from './mixture.js';

export interface WeightedPoint {
  x: Vector;
  weight: number;
}

/** Each round goes on from the last, so EM need not converge within one. */
const EM_STEPS = 4;
/** A component's former shape counts as this many points, so that a few cannot collapse it. */
const INERTIA = 8;
/** Keeps a component alive, so that it gets a few of the next round's trials. */
const LEAST_WEIGHT = 0.01;

export function refitMixture(mixture: Mixture, points: readonly WeightedPoint[]): Mixture {
  let fitted = mixture;
  for (let step = 0; step < EM_STEPS; step++) {
    const memberships = points.map(({ x }) => normalise(logTerms(fitted, x)));
    const total = sum(points.map(({ weight }) => weight));
    const updated = fitted.map((component, k) => {
      const weights = points.map(({ weight }, i) => (weight * memberships[i][k]) / total);
      return refitComponent(component, points, weights);
    });
    fitted = withUnitWeight(updated);
  }
  return fitted;
}

/** Adds a component where the mixture is too thin, shaped like the one that serves that point. */
export function addComponent(mixture: Mixture, centre: Vector): Mixture {
  const terms = logTerms(mixture, centre);
  const nearest = mixture[terms.indexOf(Math.max(...terms))];
  return withUnitWeight([...mixture, { ...nearest, centre, weight: 0.1 }]);
}

function refitComponent(old: Component, points: readonly WeightedPoint[], weights: Vector) {
  const weight = sum(weights);
  const effectiveCount = weight ** 2 / dot(weights, weights);
  if (!(effectiveCount < Infinity)) return { ...old, weight: LEAST_WEIGHT };
  const trust = effectiveCount / (effectiveCount + INERTIA);

  // Under a t distribution, far points pull less.
  const pulls = points.map(({ x }, i) => {
    const z = standardise(old, x);
    return ((weights[i] / weight) * (old.degrees + z.length)) / (old.degrees + dot(z, z));
  });
  const totalPull = sum(pulls);
  const centre = points.reduce<Vector>(
    (moved, { x }, i) => addScaled(moved, (trust * pulls[i]) / totalPull, subtract(x, old.centre)),
    old.centre,
  );
  const scatter = covarianceOf(old.factor).map((row) => scale(row, 1 - trust));
  points.forEach(({ x }, i) => {
    const offset = subtract(x, centre);
    offset.forEach((along, row) => {
      scatter[row] = addScaled(scatter[row], trust * pulls[i] * along, offset);
    });
  });
  return { ...old, weight: Math.max(weight, LEAST_WEIGHT), centre, factor: cholesky(scatter) };
}
