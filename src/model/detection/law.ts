// The chance that an event is detected, fitted to the magnitudes alone. It is Φ((m − threshold) / width),
// with the threshold of shocks.ts. Under Gutenberg and Richter's law, the magnitudes that are seen at a
// time then show the threshold there, whatever the rate of events is.
import { withNumericGradient } from '../../math/numeric-gradient.js';
import { minimise } from '../../math/optimise.js';
import { normalCdf } from '../../math/special.js';
import { mean, sortedCopy } from '../../math/statistics.js';
import type { Vector } from '../../math/vectors.js';
import { InputError } from '../../support/errors.js';
import { findGrid } from '../simulation/magnitudes.js';
import {
  findWakes,
  heightOf,
  leastShockOf,
  rankByHeight,
  shocksOf,
  USUAL,
  type Catalogue,
  type Wakes,
} from './shocks.js';

export interface DetectionLaw {
  /** Gutenberg and Richter's law has the rate `beta`, and holds from `least` to `greatest`. */
  beta: number;
  least: number;
  greatest: number;
  leastShock: number;
  /** For lags in the unit of the times. */
  offset: number;
  fall: number;
  width: number;
}

/** So many widths above the threshold, every event is seen. */
export const SURE = 6;
const LEAST_WIDTH = 0.03;
/** Weak log-normal priors, for catalogues that say little. */
const FALL_PRIOR = { median: USUAL.fall, logSd: 0.3 };
const WIDTH_PRIOR = { median: 0.1, logSd: 1 };
/** The fit takes so many of the most hidden events, and as many that stand for the rest. */
const FITTED_EVENTS = 1500;
const LEAST_EVENTS = 50;
/** With this offset nothing is missed. It serves where no event follows a shock. */
const NO_OFFSET = 100;
/** An event so unlikely to be seen is a stray, and must not stand for more. */
const LEAST_CHANCE = 1e-12;

/** The magnitude of which half the events are seen, at one of the wakes' times. */
export function thresholdAt(law: DetectionLaw, wakes: Wakes, i: number): number {
  return heightOf(wakes, i, law.fall) - law.offset;
}

/** The logarithm of the share of all events that is seen, under this threshold. */
export function logSeen({ beta, least, width }: DetectionLaw, threshold: number): number {
  const excess = threshold - least;
  if (excess < -SURE * width) return 0;
  const above = Math.exp(beta * ((beta * width ** 2) / 2 - excess));
  const seen = normalCdf(-excess / width) + above * normalCdf(excess / width - beta * width);
  return Math.log(Math.max(seen, LEAST_CHANCE));
}

/** The lag after a shock at which the threshold has fallen to this. */
export function lagUntil({ offset, fall }: DetectionLaw, shock: number, threshold: number): number {
  return 10 ** ((shock - offset - threshold) / fall);
}

export async function fitDetection(catalogue: Catalogue): Promise<DetectionLaw> {
  const { t, magnitude } = catalogue;
  const sorted = sortedCopy(magnitude);
  const [n, greatest] = [t.length, sorted[t.length - 1]];
  if (n < LEAST_EVENTS || !(greatest > sorted[0])) {
    throw new InputError(
      `--missed-aftershocks learns what is missed from the magnitudes, and needs ${LEAST_EVENTS} or ` +
        'more that are not all the same. Leave it out, or lower --min-magnitude.',
    );
  }
  const { step } = findGrid(sorted);
  const known = { least: sorted[0] - step / 2, greatest, leastShock: leastShockOf(sorted) };
  const meanExcess = mean(magnitude) - known.least;
  const wakes = findWakes(catalogue, shocksOf(catalogue, known.leastShock));
  const ranked = rankByHeight(wakes);
  const stride = Math.max(1, Math.ceil(n / FITTED_EVENTS - 1));
  const fitted = ranked.filter((_, rank) => rank < FITTED_EVENTS || rank % stride === 0);

  const lawAt = ([logBeta, offset, fall, width]: Vector): DetectionLaw => ({
    ...known,
    beta: Math.exp(logBeta),
    offset,
    fall: FALL_PRIOR.median * Math.exp(FALL_PRIOR.logSd * fall),
    width:
      Math.max(LEAST_WIDTH, step / 2) + WIDTH_PRIOR.median * Math.exp(WIDTH_PRIOR.logSd * width),
  });
  const misfit = (x: Vector) => {
    const law = lawAt(x);
    let loglik = n * (x[0] - law.beta * meanExcess) - (x[2] ** 2 + x[3] ** 2) / 2;
    fitted.forEach((i, k) => {
      const threshold = thresholdAt(law, wakes, i);
      const z = (magnitude[i] - threshold) / law.width;
      const logChance = z > SURE ? 0 : Math.log(normalCdf(z) + LEAST_CHANCE ** 2);
      loglik += (k < FITTED_EVENTS ? 1 : stride) * (logChance - logSeen(law, threshold));
    });
    return -loglik;
  };
  // Each start has the threshold above the least magnitude at 1, 2, 4, … of the events.
  const starts: Vector[] = [];
  for (let rank = 1; rank < n; rank *= 2) {
    const offset = heightOf(wakes, ranked[rank - 1]) - known.least;
    if (Number.isFinite(offset)) starts.push([-Math.log(meanExcess), offset, 0, 0]);
  }
  if (starts.length === 0) return lawAt([-Math.log(meanExcess), NO_OFFSET, 0, 0]);
  const misfits = starts.map(misfit);
  const start = starts[misfits.indexOf(Math.min(...misfits))];
  const options = { tolerance: 1e-3, longestMove: 1, mostIterations: 60 };
  return lawAt((await minimise(withNumericGradient(misfit, 1e-4), start, options)).x);
}
