// The Gutenberg–Richter law of a catalogue: magnitudes above a threshold are exponential, with the
// rate β = b ln 10. Where small events are missed, the b-value rises with the threshold.
import { countBefore } from '../data/events/events.js';
import { mean, sortedCopy, standardDeviation } from '../math/statistics.js';
import { findGrid, meanRatio, SLACK } from '../model/simulation/magnitudes.js';

export interface BValue {
  estimate: number;
  se: number;
  /** The step to which the magnitudes are rounded, or 0. */
  magnitude_step: number;
  /** The least magnitude that can occur: the threshold, or the first step from it up. */
  least_magnitude: number;
  greatest_magnitude: number;
  /** Present if the catalogue looks incomplete at the threshold. */
  incomplete?: {
    /** The magnitude from which it looks complete. */
    completeness: number;
    /** The b-value from there up. */
    b_value: number;
    /** The share of the events above the threshold that this b-value says were missed. */
    missing_share: number;
  };
}

/** The law as fitted to the `count` magnitudes from `least` up. */
type LawAbove = Record<'least' | 'count' | 'b' | 'se', number>;

// The stability of the b-value (Cao and Gao 2002, as refined by Woessner and Wiemer 2005): the
// catalogue is complete from the first cut-off whose b-value is within its error of the mean over
// the next half unit of magnitude. Cao and Gao's tolerance, 0.03 at a b-value near 1, serves where the
// error is smaller. A mixture of networks can have a stable b-value by accident, so the law must also
// pass Wiemer and Wyss's (2000) test there, and explain 95% of the cumulative counts, or failing that 90%.
const CUT_OFF_STEP = 0.1;
const STABLE_RANGE = 0.5;
const LEAST_TOLERANCE = 0.03;
const LEAST_EXPLAINED = [0.95, 0.9];
const LEAST_EVENTS = 50;
// By chance that method passes over the threshold of one complete catalogue in four or so. A warning
// therefore needs a rise in the b-value that is both sure and large.
const LEAST_STANDARD_ERRORS = 3;
const LEAST_MISSING_SHARE = 0.1;

/** Undefined if the magnitudes are all the same. */
export function estimateBValue(magnitudes: Float64Array, threshold: number): BValue | undefined {
  const sorted = sortedCopy(magnitudes);
  const greatest = sorted[sorted.length - 1];
  if (!(greatest > sorted[0])) return undefined;
  const { step, origin } = findGrid(sorted);
  const steps = Math.ceil((threshold - origin) / step - SLACK);
  const least = tidy(step > 0 ? Math.min(sorted[0], origin + step * steps) : threshold);
  const { b, se } = fitAbove(sorted, least, step);
  return {
    estimate: b,
    se,
    magnitude_step: step,
    least_magnitude: least,
    greatest_magnitude: greatest,
    incomplete: checkCompleteness(sorted, least, step),
  };
}

/**
 * Aki's (1965) maximum-likelihood estimate is β = 1/excess, with `excess` the mean magnitude above
 * the least. Rounded magnitudes are geometric, which makes it log(1 + step/excess)/step. The error
 * is that of the mean, carried through by the delta method, as Shi and Bolt (1982) do.
 */
function fitAbove(sorted: Float64Array, least: number, step: number): LawAbove {
  const above = sorted.subarray(countBefore(sorted, least - SLACK * step));
  const excess = mean(above) - least;
  const beta = step > 0 ? Math.log1p(step / excess) / step : 1 / excess;
  const error = standardDeviation(above) / Math.sqrt(above.length) / (excess * (excess + step));
  return { least, count: above.length, b: beta / Math.LN10, se: error / Math.LN10 };
}

function checkCompleteness(sorted: Float64Array, least: number, step: number) {
  const stride = Math.max(step, CUT_OFF_STEP);
  const fits: LawAbove[] = [];
  for (;;) {
    const fit = fitAbove(sorted, tidy(least + fits.length * stride), step);
    if (fit.count < LEAST_EVENTS || !Number.isFinite(fit.b)) break;
    fits.push(fit);
  }
  const span = Math.max(2, Math.round(STABLE_RANGE / stride));
  const isStable = ({ b, se }: LawAbove, k: number) =>
    Math.abs(mean(fits.slice(k, k + span).map((fit) => fit.b)) - b) <=
    Math.max(se, LEAST_TOLERANCE * b);
  const passing = LEAST_EXPLAINED.flatMap((share) =>
    fits.filter((fit, k) => isStable(fit, k) && explainedShare(fits.slice(k)) >= share),
  );
  const [all, complete] = [fits[0], passing.at(0)];
  if (!complete) return undefined;
  // One estimate is of a part of the other's events, so their difference has this variance.
  const noise = Math.sqrt(all.b ** 2 * (1 / complete.count - 1 / all.count));
  const missing = 1 - all.count / (complete.count * 10 ** (complete.b * (complete.least - least)));
  if (complete.b - all.b <= LEAST_STANDARD_ERRORS * noise || missing < LEAST_MISSING_SHARE) {
    return undefined;
  }
  return { completeness: complete.least, b_value: complete.b, missing_share: missing };
}

/** Of the counts above these cut-offs, by the law of the first. */
function explainedShare(fits: LawAbove[]): number {
  const [{ least, count, b }] = fits;
  const misses = fits.map((fit) => Math.abs(fit.count - count * 10 ** (b * (least - fit.least))));
  return 1 - mean(misses) / mean(fits.map((fit) => fit.count));
}

/**
 * The mean of exp(alpha · (magnitude − threshold)) under the law with the rate `beta`, which ends at
 * `greatest`. Without an end it is infinite unless alpha is below beta.
 */
export function meanMagnitudeRatio(
  { least_magnitude: least, magnitude_step: step }: BValue,
  { alpha, beta, threshold, greatest }: Record<'alpha' | 'beta' | 'threshold' | 'greatest', number>,
): number {
  const law = { bValue: beta / Math.LN10, least, greatest, step };
  return Math.exp(alpha * (least - threshold)) * meanRatio(law, alpha);
}

function tidy(magnitude: number): number {
  return Number(magnitude.toFixed(9));
}
