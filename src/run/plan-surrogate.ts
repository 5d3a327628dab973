// A surrogate for a model's posterior: what it is fitted to, and the target that chains then see.
import type { Target } from '../inference/density.js';
import { fitSurrogate, type SurrogateCheck } from '../inference/fit-surrogate.js';
import { withIntegratedValues } from '../inference/integrate-gradient.js';
import { conditionalCovariance, invert } from '../inference/matrices.js';
import { measureModes, type Mode } from '../inference/modes.js';
import { modesThatMatter } from '../inference/proposals.js';
import { surrogateTarget, type Surrogate } from '../inference/surrogate.js';
import type { Coordinates } from '../model/coordinates.js';
import { HeldSmoothness } from '../model/held-smoothness.js';
import type { SampledLikelihood, SampledModel } from '../model/sampled-model.js';
import { posteriorTarget } from '../model/posterior.js';
import { SIGMA_R } from '../model/trigger/reproduction.js';
import { climbFrom } from './find-modes.js';
import { ROUGH_EVENTS } from './thresholds.js';

export interface SurrogatePlan {
  coordinates: Coordinates;
  /** If present, the chains move on this in place of the posterior. */
  surrogate?: Surrogate;
  /** Present if a surrogate was tried. */
  surrogateCheck?: SurrogateCheck;
  /** If present, the surrogate is of the posterior with sigma_r held at this. */
  heldSigmaR?: number;
}

/** So far above the mode, in sds, sigma_r allows nearly every course that the posterior does. */
const HELD_SMOOTHNESS = { sds: 2, mostLogRise: 1.5 };

/** `copies` of the likelihood share the evaluations. */
export async function planSurrogate(
  copies: readonly SampledLikelihood[],
  coordinates: Coordinates,
  modes: readonly Mode[],
  seed: number,
): Promise<SurrogatePlan> {
  const [{ model, engine }] = copies;
  const held = await holdSmoothness(copies[0], coordinates, modes);
  const fitted = held ?? { coordinates, modes };
  let targets = copies.map((copy) => posteriorTarget(copy, fitted.coordinates));
  if (engine.precision === 'single' && model.n > ROUGH_EVENTS) {
    const origin = await targets[0].withGradient(fitted.modes[0].x);
    targets = targets.map((target) => withIntegratedValues(target, origin));
  }
  const { surrogate, check } = await fitSurrogate(targets, fitted.modes, seed);
  return { coordinates, surrogate, surrogateCheck: check, heldSigmaR: surrogate && held?.sigma };
}

/** The plan's surrogate, as chains see it. Without a likelihood it is never redrawn or corrected. */
export function standInTarget(
  { coordinates, heldSigmaR }: SurrogatePlan,
  surrogate: Surrogate,
  model: SampledModel,
  likelihood?: SampledLikelihood,
): Target {
  const held = heldSigmaR && new HeldSmoothness(model.reproduction!, coordinates, heldSigmaR);
  const exact = likelihood && posteriorTarget(likelihood, held ? held.coordinates : coordinates);
  const target = surrogateTarget(surrogate, exact);
  return held ? held.release(target) : target;
}

/** The modes with sigma_r held. Undefined if it is not estimated, or if no surrogate could serve. */
async function holdSmoothness(
  likelihood: SampledLikelihood,
  whole: Coordinates,
  modes: readonly Mode[],
) {
  const axis = whole.free.findIndex(({ name }) => name === SIGMA_R.name);
  if (axis < 0 || modesThatMatter(modes).length > 1) return undefined;
  const [{ x, covariance }] = modes;
  const { sds, mostLogRise } = HELD_SMOOTHNESS;
  const rise = Math.min(mostLogRise, sds * Math.sqrt(covariance[axis][axis]));
  const sigma = Math.exp(x[axis] + rise);
  const held = new HeldSmoothness(likelihood.model.reproduction!, whole, sigma);
  const { coordinates } = held;
  const others = [...x.keys()].toSpliced(axis, 1);
  const start = { x: held.hold(x), covariance: conditionalCovariance(invert(covariance), others) };
  const peaks = await climbFrom(likelihood, coordinates, [start]);
  const target = posteriorTarget(likelihood, coordinates);
  return { sigma, coordinates, modes: await measureModes(target, peaks) };
}
