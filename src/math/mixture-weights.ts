// The likeliest weights of a mixture, by Newton's method on the simplex (as in Wang 2007, "On fast
// computation of the non-parametric maximum likelihood estimate of a mixing distribution"). Unlike
// EM, it ends in a few steps, and gives exactly zero to the components that the data do not want.
import { innerProduct, mix } from './columns.js';
import { addScaled, subtract, type Vector } from './vectors.js';

/** The log-likelihood is Σ_i log(factor_i · Σ_k weight_k · components[k][i] + offset_i). */
export interface MixtureProblem {
  components: readonly Float64Array[];
  factor: Float64Array;
  offset: Float64Array;
}

const MOST_STEPS = 50;
const MOST_HALVINGS = 30;
const MOST_EXCHANGES = 20_000;
/** A gain in the log-likelihood. */
const TOLERANCE = 1e-9;

/** The start must add up to 1, and give every observation a positive likelihood. */
export function fitMixtureWeights(
  problem: MixtureProblem,
  start: Vector,
): { weights: Vector; gain: number } {
  let weights = start;
  let likelihoods = likelihoodsAt(problem, weights);
  let total = 0;
  for (let step = 0; step < MOST_STEPS; step++) {
    const move = subtract(newtonTarget(problem, weights, likelihoods), weights);
    let gain = -1;
    for (let halvings = 0; halvings < MOST_HALVINGS && !(gain > -TOLERANCE); halvings++) {
      const trial = addScaled(weights, 2 ** -halvings, move);
      const trialLikelihoods = likelihoodsAt(problem, trial);
      gain = logRatio(trialLikelihoods, likelihoods);
      if (gain > 0) [weights, likelihoods] = [trial, trialLikelihoods];
    }
    if (!(gain > TOLERANCE)) break;
    total += gain;
  }
  return { weights, gain: total };
}

function likelihoodsAt({ components, factor, offset }: MixtureProblem, weights: Vector) {
  const likelihoods = mix(components, weights);
  for (let i = 0; i < factor.length; i++) likelihoods[i] = factor[i] * likelihoods[i] + offset[i];
  return likelihoods;
}

/**
 * The gain from one set of likelihoods to another. A step that all but rules an observation out
 * is refused, since from there Newton's method could only double that likelihood at each step.
 */
function logRatio(after: Float64Array, before: Float64Array): number {
  let sum = 0;
  for (let i = 0; i < after.length; i++) {
    if (after[i] < 0.01 * before[i]) return -Infinity;
    sum += Math.log(after[i] / before[i]);
  }
  return sum;
}

/** The best point of the simplex under the quadratic approximation at these weights. */
function newtonTarget(problem: MixtureProblem, weights: Vector, likelihoods: Float64Array) {
  const scores = problem.components.map((component) => {
    const score = new Float64Array(component.length);
    for (let i = 0; i < score.length; i++) {
      score[i] = (problem.factor[i] * component[i]) / likelihoods[i];
    }
    return score;
  });
  const ones = new Float64Array(likelihoods.length).fill(1);
  const slopes = scores.map((score) => innerProduct(score, ones));
  const lower = scores.map((a, k) => scores.slice(0, k + 1).map((b) => innerProduct(a, b)));
  const curvature = scores.map((_, k) => scores.map((_, l) => lower[k][l] ?? lower[l][k]));

  // Moves weight between two components at a time, always the pair that gains most.
  const target = [...weights];
  for (let exchange = 0; exchange < MOST_EXCHANGES; exchange++) {
    const to = slopes.indexOf(Math.max(...slopes));
    let best = { from: to, amount: 0, gain: 0 };
    for (let from = 0; from < target.length; from++) {
      const slope = slopes[to] - slopes[from];
      const bend = curvature[to][to] + curvature[from][from] - 2 * curvature[to][from];
      const amount = Math.min(target[from], slope / Math.max(bend, Number.MIN_VALUE));
      const gain = amount * (slope - (bend * amount) / 2);
      if (gain > best.gain) best = { from, amount, gain };
    }
    const { from, amount, gain } = best;
    if (gain < TOLERANCE / 1000) break;
    target[from] -= amount;
    target[to] += amount;
    slopes.forEach((_, k) => (slopes[k] -= amount * (curvature[k][to] - curvature[k][from])));
  }
  return target;
}
