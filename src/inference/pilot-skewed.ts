// The pilot for more than a few dimensions. It tries the Gaussian at each mode, and if that is not
// enough it skews the Gaussians to match gradients. It stops as soon as the outcome is plain.
import { quantileOfSorted, sortedCopy } from '../math/statistics.js';
import { addScaled, scale } from '../math/vectors.js';
import type { LogDensity } from './density.js';
import { SkewFit, type WeightedGradient } from './fit-skew.js';
import { principalAxes } from './matrices.js';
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

/** A round seldom reaches the long tails where a chain would stick, so little is tolerated. */
const GOOD_FOR_GAUSSIAN = 1.2;
/** The heavy twin and the t's own tails keep even a perfect fit well above 1. */
const GOOD_FOR_SKEWED = 1.5;
/** The fit has 1.5·d² coefficients. Up to here, its rounds can mend even a hopeless Gaussian. */
const MOST_DIMENSIONS_TO_MEND = 32;
/** Beyond this the fit's own arithmetic, which grows as d³, would take minutes. */
const MOST_DIMENSIONS_TO_FIT = 100;
/** The first rounds can look good merely because they have not yet reached a long tail. */
const LEAST_ROUNDS = 3;
const MOST_ROUNDS = 6;
/** Enough to tell a good Gaussian from a hopeless one. */
const MOST_FIRST_TRIALS = 150;
/** So many gradients give about six numbers for each coefficient, which is plenty for a round. */
const MOST_POINTS_PER_DIMENSION = 10;
/** Score matching errs on the narrow side. These tails make up for that at little cost. */
const DEGREES_PER_DIMENSION = 3;
const HEAVY_SHARE = 0.1;
/** A tail that is off by a factor of e, this many standard deviations out, is not a Gaussian's. */
const PROBE_DISTANCE = 3;
const MOST_PROBED_AXES = 8;
/** Enough to know an autocorrelation time to about a fifth. */
const ENOUGH_EFFECTIVE_TRIALS = 30;

export async function runSkewedPilot(
  setting: Trials,
  modes: readonly Mode[],
  trialsPerRound: number,
): Promise<Pilot> {
  const hasGaussianTails = await probeTails(setting.target, modes[0]);
  const dimensions = modes[0].x.length;
  const canMend = dimensions <= MOST_DIMENSIONS_TO_MEND;
  let proposal = laplaceProposal(modes);
  const firstCount = Math.min(trialsPerRound, MOST_FIRST_TRIALS);
  let trials = canMend && !hasGaussianTails ? [] : await runRound(setting, proposal, firstCount);
  let pilot = predict(proposal, trials);
  const isUsable = () => Number.isFinite(pilot.autocorrelationTime);
  const isGood = hasGaussianTails && pilot.autocorrelationTime < GOOD_FOR_GAUSSIAN;
  if (!isGood && (canMend || (isUsable() && dimensions <= MOST_DIMENSIONS_TO_FIT))) {
    proposal = await fitProposal(setting, modes, trialsPerRound);
    trials = await runRound(setting, proposal, trialsPerRound);
    pilot = predict(proposal, trials);
  }
  if (isUsable() && effectiveCount(trials) < ENOUGH_EFFECTIVE_TRIALS) {
    // A middling fit decides between the samplers, so it gets a closer look.
    trials = await runRound(setting, proposal, 3 * trialsPerRound);
    pilot = predict(proposal, trials);
  }
  // A misfit that all the conditionals share is nothing that a chain must forget after a redraw.
  if (!setting.target.redraw || !isUsable() || pilot.stepsToForget <= 2) return pilot;
  return predict(proposal, trials, await measureDrift(setting, proposal));
}

/** Whether the density falls as its Gaussian does, both ways along the widest axes. */
async function probeTails(density: LogDensity, mode: Mode): Promise<boolean> {
  const { axes, variances } = principalAxes(mode.covariance);
  const reaches = axes.map((axis, k) => scale(axis, PROBE_DISTANCE * Math.sqrt(variances[k])));
  for (const reach of reaches.toReversed().slice(0, MOST_PROBED_AXES)) {
    for (const sign of [-1, 1]) {
      const { value } = await density.at(addScaled(mode.x, sign, reach));
      if (!(Math.abs(mode.value - value - PROBE_DISTANCE ** 2 / 2) < 1)) return false;
    }
  }
  return true;
}

/** Each round draws from the last fit, so the points work their way out along the long tails. */
async function fitProposal(setting: Trials, modes: readonly Mode[], trialsPerRound: number) {
  const dimensions = modes[0].x.length;
  const count = Math.max(
    dimensions,
    Math.min(Math.ceil(trialsPerRound / 2), MOST_POINTS_PER_DIMENSION * dimensions),
  );
  const gaussians = mixtureAtModes(modes, DEGREES_PER_DIMENSION * dimensions);
  const fits = gaussians.map((gaussian) => new SkewFit(gaussian));
  let fitted = gaussians;
  for (let round = 1; round <= MOST_ROUNDS; round++) {
    const proposal = withHeavyTails(fitted, HEAVY_SHARE);
    const trials = await runRound(setting, proposal, count, 'withGradient');
    for (const point of asEvidence(trials)) fits[likeliest(fitted, point)].add(point);
    for (const [k, fit] of fits.entries()) {
      fitted = fitted.with(k, { ...fitted[k], ...(await fit.refit()) });
    }
    const { autocorrelationTime } = predict(proposal, trials);
    if (round >= LEAST_ROUNDS && autocorrelationTime < GOOD_FOR_SKEWED) break;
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
