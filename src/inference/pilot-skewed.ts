// The pilot for more than a few dimensions. It tries the Gaussian at each mode, and if that is not
// enough it skews the Gaussians to match gradients. It stops as soon as the outcome is plain.
import { quantileOfSorted, sortedCopy } from '../math/statistics.js';
import { SkewFit, type WeightedGradient } from './fit-skew.js';
import { logTerms, withHeavyTails, type Mixture } from './mixture.js';
import type { Mode } from './modes.js';
import { laplaceProposal, mixtureAtModes } from './proposals.js';
import {
  effectiveCount,
  measureDrift,
  predict,
  runRound,
  type Pilot,
  type Trial,
  type Trials,
} from './trials.js';

/**
 * Rejections rise with the long tails that a round seldom reaches: on log-weights of mixtures, a
 * Gaussian predicted to take under 1.7 steps took 4, and 15 in the tails. So little is tolerated.
 */
const GOOD_FOR_GAUSSIAN = 1.2;
/** The heavy twin and the t's own tails keep even a perfect fit well above 1. */
const GOOD_FOR_SKEWED = 1.5;
/** The fit has 1.5·d² coefficients, and each step of its optimiser takes their square. */
const MOST_SKEWED_DIMENSIONS = 20;
const MOST_ROUNDS = 6;
/** Enough to tell a good Gaussian from a hopeless one. */
const MOST_FIRST_TRIALS = 150;
/** So many gradients give about six numbers for each coefficient, which is plenty for a round. */
const MOST_POINTS_PER_DIMENSION = 10;
/** Score matching errs on the narrow side. These tails make up for that at little cost. */
const DEGREES_PER_DIMENSION = 3;
const HEAVY_SHARE = 0.1;
/** Enough to know an autocorrelation time to about a fifth. */
const ENOUGH_EFFECTIVE_TRIALS = 30;

export async function runSkewedPilot(
  setting: Trials,
  modes: readonly Mode[],
  trialsPerRound: number,
): Promise<Pilot> {
  let proposal = laplaceProposal(modes);
  let trials = await runRound(setting, proposal, Math.min(trialsPerRound, MOST_FIRST_TRIALS));
  const isGood = predict(proposal, trials).autocorrelationTime < GOOD_FOR_GAUSSIAN;
  if (!isGood && modes[0].x.length <= MOST_SKEWED_DIMENSIONS) {
    proposal = await fitProposal(setting, modes, trialsPerRound);
    trials = await runRound(setting, proposal, trialsPerRound);
  }
  let pilot = predict(proposal, trials);
  const isUsable = () => Number.isFinite(pilot.autocorrelationTime);
  if (isUsable() && effectiveCount(trials) < ENOUGH_EFFECTIVE_TRIALS) {
    // A middling fit decides between the samplers, so it gets a closer look.
    trials = await runRound(setting, proposal, 3 * trialsPerRound);
    pilot = predict(proposal, trials);
  }
  // A misfit that all the conditionals share is nothing that a chain must forget after a redraw.
  if (!setting.target.redraw || !isUsable() || pilot.stepsToForget <= 2) return pilot;
  return predict(proposal, trials, await measureDrift(setting, proposal));
}

/** Each round draws from the last fit, so the points work their way out along the long tails. */
async function fitProposal(setting: Trials, modes: readonly Mode[], trialsPerRound: number) {
  const dimensions = modes[0].x.length;
  const count = Math.ceil(Math.min(trialsPerRound / 2, MOST_POINTS_PER_DIMENSION * dimensions));
  const gaussians = mixtureAtModes(modes, DEGREES_PER_DIMENSION * dimensions);
  const fits = gaussians.map((gaussian) => new SkewFit(gaussian));
  let fitted = gaussians;
  for (let round = 0; round < MOST_ROUNDS; round++) {
    const proposal = withHeavyTails(fitted, HEAVY_SHARE);
    const trials = await runRound(setting, proposal, count, 'withGradient');
    for (const point of asEvidence(trials)) fits[likeliest(fitted, point)].add(point);
    for (const [k, fit] of fits.entries()) {
      fitted = fitted.with(k, { ...fitted[k], ...(await fit.refit()) });
    }
    if (predict(proposal, trials).autocorrelationTime < GOOD_FOR_SKEWED) break;
  }
  return withHeavyTails(fitted, HEAVY_SHARE);
}

/** Caps the weights at their upper quartile, so that a poor round still gives many points. */
function asEvidence(trials: readonly Trial[]): WeightedGradient[] {
  const cap = quantileOfSorted(sortedCopy(trials.map(({ weight }) => weight)), 0.75);
  return trials.flatMap(({ x, gradient, weight }) =>
    weight > 0 && gradient?.every(Number.isFinite)
      ? [{ x, gradient, weight: Math.min(1, weight / cap) }]
      : [],
  );
}

function likeliest(mixture: Mixture, { x }: WeightedGradient): number {
  const terms = logTerms(mixture, x);
  return terms.indexOf(Math.max(...terms));
}
