// First guesses at a proposal, from the modes alone.
import { withHeavyTails, withUnitWeight, type Mixture } from './mixture.js';
import type { Mode } from './modes.js';

/** A run of usual length would not visit a lighter mode even once. */
const LEAST_MODE_WEIGHT = 1e-4;
/**
 * Against a Gaussian in d dimensions, the log weights of a t with ν degrees of freedom have a
 * standard deviation of about d/ν. So the degrees grow with d, to keep that near 1/60.
 */
const DEGREES_PER_DIMENSION = 60;
const LEAST_DEGREES = 300;

/** Nearly a Gaussian at each mode. */
export function laplaceProposal(modes: readonly Mode[]): Mixture {
  const degrees = Math.max(LEAST_DEGREES, DEGREES_PER_DIMENSION * modes[0].x.length);
  return withHeavyTails(mixtureAtModes(modes, degrees), 0.02);
}

export function mixtureAtModes(modes: readonly Mode[], degrees: number): Mixture {
  return withUnitWeight(
    modesThatMatter(modes).map(({ x, factor, weight }) => ({ weight, centre: x, factor, degrees })),
  );
}

export function modesThatMatter(modes: readonly Mode[]): Mode[] {
  return modes.filter(({ weight }) => weight > LEAST_MODE_WEIGHT);
}
