// Tries a proposal by importance sampling, and predicts how an independence sampler would do with it.
import type { Random } from '../math/random.js';
import { mean } from '../math/statistics.js';
import { dot, subtract, sum, type Vector } from '../math/vectors.js';
import { normalise, type LogDensity, type Point, type Target } from './density.js';
import type { WeightedPoint } from './fit-mixture.js';
import { drawFromMixture, logMixtureDensity, type Mixture } from './mixture.js';
import { findShift, shifted, type Anchor } from './recentre.js';

export interface Pilot {
  proposal: Mixture;
  /** Steps for each independent draw. Infinity if too few trials had weight to tell. */
  autocorrelationTime: number;
  /** The steps that take a chain to within half a percent, in probability, of a new target. */
  stepsToForget: number;
}

/** A draw from the proposal. The weights of a round add up to one. */
export interface Trial extends WeightedPoint, Point {
  /** The chance that a chain at this point rejects its next proposal. */
  rejection: number;
}

/** What all the rounds of a pilot share. */
export interface Trials {
  target: Target;
  anchor: Anchor;
  random: Random;
}

/** A redraw's weights are scaled by their own sum, which biases them by about one in this many. */
const TRIALS_PER_REDRAW = 25;
const REDRAWS_FOR_DRIFT = 5;
const MOST_STEPS_TO_FORGET = 200;
/** In total variation. */
export const FORGOTTEN = 0.005;
/** A mean over k effective weights errs by about 1/√k, and misses the rare heavy ones outright. */
const LEAST_EFFECTIVE_TRIALS = 8;

/** Under a cut, each draw of the latent data gets the same total weight: that is what it means. */
export async function runRound(
  setting: Trials,
  proposal: Mixture,
  count: number,
  evaluate: 'at' | 'withGradient' = 'at',
): Promise<Trial[]> {
  const { target, random } = setting;
  const redraws = target.redraw ? Math.ceil(count / TRIALS_PER_REDRAW) : 1;
  const trials: Trial[] = [];
  for (let k = 0; k < redraws; k++) {
    const density = await nextConditional(setting);
    const length = target.redraw ? TRIALS_PER_REDRAW : count;
    const points = Array.from({ length }, () => drawFromMixture(proposal, random));
    trials.push(...(await weigh((x) => density[evaluate](x), proposal, points)));
  }
  return trials.map((trial) => ({ ...trial, weight: trial.weight / redraws }));
}

/**
 * A chain stays at a point of rejection rate r for 1/(1 − r) steps, which gives the time
 * (1 + r)/(1 − r); these rates are the sampler's eigenvalues (Liu 1996). `drift` is the distance in
 * total variation between the targets of successive redraws, if it has been measured.
 */
export function predict(proposal: Mixture, trials: readonly Trial[], drift = 1): Pilot {
  if (!(effectiveCount(trials) >= LEAST_EFFECTIVE_TRIALS)) {
    return { proposal, autocorrelationTime: Infinity, stepsToForget: MOST_STEPS_TO_FORGET };
  }
  // The weights fall short of one if a redraw left none of its trials possible.
  const totalWeight = sum(trials.map(({ weight }) => weight));
  const average = (of: (rejection: number) => number) =>
    trials.reduce((total, { weight, rejection }) => total + weight * of(rejection), 0) /
    totalWeight;
  // Each target is about one rejection rate from the proposal, and so two from the last target.
  const initialError = Math.min(drift, 2 * average((rate) => rate));
  const errorAfter = (steps: number) => initialError * average((rate) => rate ** steps);
  let steps = 1;
  while (steps < MOST_STEPS_TO_FORGET && errorAfter(steps) > FORGOTTEN) steps++;
  return {
    proposal,
    autocorrelationTime: average((rate) => (1 + rate) / (1 - rate)),
    stepsToForget: steps,
  };
}

/** Kish's effective sample size; NaN if no trial has weight. */
export function effectiveCount(trials: readonly WeightedPoint[]): number {
  const weights = trials.map(({ weight }) => weight);
  return sum(weights) ** 2 / dot(weights, weights);
}

/** The mean distance in total variation between successive conditionals, at common points. */
export async function measureDrift(setting: Trials, proposal: Mixture): Promise<number> {
  const length = TRIALS_PER_REDRAW;
  const points = Array.from({ length }, () => drawFromMixture(proposal, setting.random));
  const rounds: Vector[] = [];
  for (let k = 0; k < REDRAWS_FOR_DRIFT; k++) {
    const density = await nextConditional(setting);
    rounds.push((await weigh((x) => density.at(x), proposal, points)).map(({ weight }) => weight));
  }
  const changes = rounds.slice(1).map((weights, k) => subtract(weights, rounds[k]));
  return mean(changes.map((change) => sum(change.map(Math.abs)) / 2));
}

/** The density as a chain would see it after its next redraw. */
async function nextConditional({ target, anchor, random }: Trials): Promise<LogDensity> {
  if (!target.redraw) return target;
  await target.redraw(random);
  return shifted(target, await findShift(target, anchor));
}

async function weigh(
  evaluate: (x: Vector) => Promise<Point>,
  proposal: Mixture,
  places: readonly Vector[],
): Promise<Trial[]> {
  const points: Point[] = [];
  for (const x of places) points.push(await evaluate(x));
  const logWeights = points.map(({ x, value }) => value - logMixtureDensity(proposal, x));
  const weights = normalise(logWeights.map((value) => (value < Infinity ? value : -Infinity)));
  return weights.map((weight, i) => ({
    ...points[i],
    weight,
    rejection: mean(weights.map((other) => (other >= weight ? 0 : 1 - other / weight))),
  }));
}
