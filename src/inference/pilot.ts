// Tailors the proposal to the target by adaptive importance sampling, once for all chains, and
// predicts from the importance weights how well an independence sampler will do with it.
import type { Random } from '../math/random.js';
import { mean } from '../math/statistics.js';
import type { Vector } from '../math/vectors.js';
import { normalise, type LogDensity, type Target } from './density.js';
import { addComponent, refitMixture, type WeightedPoint } from './fit-mixture.js';
import {
  drawFromMixture,
  logMixtureDensity,
  standardise,
  withHeavyTails,
  withUnitWeight,
  type Mixture,
} from './mixture.js';
import type { Mode } from './modes.js';
import { findShift, shifted, type Anchor } from './recentre.js';
import { traceRidge } from './ridge.js';

export interface Pilot {
  proposal: Mixture;
  /** Steps for each independent draw. */
  autocorrelationTime: number;
  /** The steps that take a chain to within half a percent, in probability, of a new target. */
  stepsToForget: number;
}

/** A draw from the proposal. The weights of a round add up to one. */
interface Trial extends WeightedPoint {
  /** The chance that a chain at this point rejects its next proposal. */
  rejection: number;
}

const GAUSSIAN_DEGREES = 300;
const RIDGE_DEGREES = 40;
const FITTED_DEGREES = 10;
const LEAST_MODE_WEIGHT = 1e-4;
const MOST_ROUNDS = 8;
const MOST_COMPONENTS = 8;
const TRIALS_PER_REDRAW = 25;
const MOST_STEPS_TO_FORGET = 200;
/** Autocorrelation times that further rounds would not improve by much. */
const GOOD_FOR_GUESS = 1.7;
const GOOD_FOR_FITTED = 2.3;

/** Nearly a Gaussian at each mode. */
export function laplaceProposal(modes: readonly Mode[]): Mixture {
  return withHeavyTails(mixtureAtModes(modes, GAUSSIAN_DEGREES), 0.02);
}

export async function runPilot(
  target: Target,
  modes: readonly Mode[],
  trialsPerRound: number,
  random: Random,
): Promise<Pilot> {
  const runRound = (proposal: Mixture) =>
    target.redraw
      ? tryWithRedraws(target, modes[0], proposal, trialsPerRound, random)
      : tryProposal(target, proposal, trialsPerRound, random);

  const guess = await guessProposal(target, modes);
  let pilot = predict(guess, await runRound(guess));
  if (pilot.autocorrelationTime < GOOD_FOR_GUESS) return pilot;

  let fitted = mixtureAtModes(modes, FITTED_DEGREES);
  const evidence: WeightedPoint[] = [];
  for (let round = 0; ; round++) {
    // The first round looks far afield, for what the modes' curvature does not show.
    const proposal = withHeavyTails(fitted, round === 0 ? 0.6 : 0.25);
    const trials = await runRound(proposal);
    pilot = predict(proposal, trials);
    const isGood = round > 1 && pilot.autocorrelationTime < GOOD_FOR_FITTED;
    if (isGood || round === MOST_ROUNDS) return pilot;

    const sorted = trials.toSorted((a, b) => b.weight - a.weight);
    evidence.push(...asEvidence(sorted));
    if (fitted.length < MOST_COMPONENTS) fitted = addComponent(fitted, sorted[0].x);
    fitted = refitMixture(fitted, evidence);
  }
}

/** The Gaussians at the modes, with the main one drawn out along its ridge if it has one. */
async function guessProposal(density: LogDensity, modes: readonly Mode[]): Promise<Mixture> {
  const slices = await traceRidge(density, modes[0]);
  if (!slices) return laplaceProposal(modes);
  const isOffRidge = ({ x }: Mode) =>
    slices.every((slice) => Math.hypot(...standardise(slice, x)) > 3);
  const others = modes
    .filter(isOffRidge)
    .map(({ x, factor, weight }) => ({ centre: x, factor, weight }));
  const parts = [...slices, ...others].map((part) => ({ ...part, degrees: RIDGE_DEGREES }));
  return withHeavyTails(withUnitWeight(parts), 0.05);
}

function mixtureAtModes(modes: readonly Mode[], degrees: number): Mixture {
  const kept = modes.filter(({ weight }) => weight > LEAST_MODE_WEIGHT);
  return withUnitWeight(
    kept.map(({ x, factor, weight }) => ({ weight, centre: x, factor, degrees })),
  );
}

async function tryProposal(
  density: LogDensity,
  proposal: Mixture,
  count: number,
  random: Random,
): Promise<Trial[]> {
  const points: Vector[] = Array.from({ length: count }, () => drawFromMixture(proposal, random));
  const logWeights: number[] = [];
  for (const x of points) {
    logWeights.push((await density.at(x)).value - logMixtureDensity(proposal, x));
  }
  const weights = normalise(logWeights);
  return weights.map((weight, i) => ({
    x: points[i],
    weight,
    rejection: mean(weights.map((other) => (other >= weight ? 0 : 1 - other / weight))),
  }));
}

/** Each draw of the latent data gets the same total weight: that is what the cut means. */
async function tryWithRedraws(
  target: Target,
  anchor: Anchor,
  proposal: Mixture,
  count: number,
  random: Random,
): Promise<Trial[]> {
  const redraws = Math.ceil(count / TRIALS_PER_REDRAW);
  const trials: Trial[] = [];
  for (let k = 0; k < redraws; k++) {
    await target.redraw?.(random);
    const density = shifted(target, await findShift(target, anchor));
    trials.push(...(await tryProposal(density, proposal, TRIALS_PER_REDRAW, random)));
  }
  return trials.map((trial) => ({ ...trial, weight: trial.weight / redraws }));
}

/** The rejection rates are the eigenvalues of the independence sampler (Liu 1996). */
function predict(proposal: Mixture, trials: readonly Trial[]): Pilot {
  const average = (of: (rejection: number) => number) =>
    trials.reduce((sum, { weight, rejection }) => sum + weight * of(rejection), 0);
  // Each target is about one rejection rate from the proposal, and so two from the last target.
  const initialError = Math.min(1, 2 * average((rate) => rate));
  const errorAfter = (steps: number) => initialError * average((rate) => rate ** steps);
  let steps = 1;
  while (steps < MOST_STEPS_TO_FORGET && errorAfter(steps) > 0.005) steps++;
  return {
    proposal,
    autocorrelationTime: average((rate) => (1 + rate) / (1 - rate)),
    stepsToForget: steps,
  };
}

/** Caps the few greatest weights, and makes the round count by its effective size. */
function asEvidence(heaviestFirst: readonly Trial[]): WeightedPoint[] {
  const positive = heaviestFirst.filter(({ weight }) => weight > 0);
  const cap = positive[Math.min(positive.length - 1, 4)].weight;
  const weights = positive.map(({ weight }) => Math.min(weight / cap, 1));
  const unit = mean(weights) / mean(weights.map((weight) => weight ** 2));
  return positive
    .map(({ x }, i) => ({ x, weight: weights[i] * unit }))
    .filter(({ weight }) => weight > 1e-3);
}
