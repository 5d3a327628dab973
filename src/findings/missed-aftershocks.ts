// What a catalogue missed after its large shocks, whether or not the model allowed for that.
import { formatCount, formatNumber } from '../support/format.js';
import { mean, standardDeviation } from '../math/statistics.js';
import { sum } from '../math/vectors.js';
import { lagUntil } from '../model/detection/law.js';
import { findWakes, leastShockOf, rankByHeight, shocksOf } from '../model/detection/shocks.js';
import type { Model } from '../model/model.js';
import { pick } from '../model/strata.js';
import { estimateBValue, type BValue } from './magnitudes.js';

/** A lag Δ after a shock M, half the events of magnitude M − offset − fall · log10 Δ are seen. */
export interface Detection {
  offset: number;
  fall: number;
  /** The standard deviation of that threshold. */
  width: number;
  /** Roughly, the events of the scored period that were missed. */
  missed: number;
  greatest_shock: number;
  /** For so long after that shock, the threshold is above the least magnitude. */
  blind_for: number;
}

/** So many events that came soonest after large shocks are larger by `excess` than the others. */
export interface SignsOfBlindness {
  count: number;
  excess: number;
}

/** Where at least this share is seen, the catalogue counts as complete. */
const COMPLETE = 0.99;
const LEAST_COMPARED = 20;
// The test is repeated for several counts, and magnitudes are skewed, so the limit is high.
const LEAST_STANDARD_ERRORS = 4;
const LEAST_MISSED_SHARE = 0.02;
/** For each that was seen. */
const MANY_MISSED = 0.25;

/** Of the scored events, but for those that came while the model takes the catalogue to be blind. */
export function bValueOf({ scored, targets, blindness }: Model): BValue | undefined {
  const { magnitude } = scored.events;
  const threshold = scored.domain.minMagnitude ?? 0;
  const ofAll = magnitude && estimateBValue(magnitude, threshold);
  if (!ofAll || !blindness) return ofAll;
  const logSeen = pick(blindness.logSeen, targets);
  const complete = magnitude.filter((_, i) => logSeen[i] >= Math.log(COMPLETE));
  const own = complete.length >= LEAST_COMPARED && estimateBValue(complete, threshold);
  if (own) return { ...own, greatest_magnitude: ofAll.greatest_magnitude };
  return { ...ofAll, estimate: blindness.law.beta / Math.LN10, incomplete: undefined };
}

/** Undefined unless the model allows for missed aftershocks. */
export function detectionOf({ blindness, targets }: Model): Detection | undefined {
  if (!blindness) return undefined;
  const { law } = blindness;
  return {
    offset: law.offset,
    fall: law.fall,
    width: law.width,
    missed: sum(pick(blindness.logSeen, targets).map((log) => Math.expm1(-log))),
    greatest_shock: law.greatest,
    blind_for: lagUntil(law, law.greatest, law.least),
  };
}

/**
 * Magnitudes do not depend on time, unless small events are missed. So the events are ranked by how
 * soon they follow how large a shock, and the first 20, 40, 80, … are compared with the rest.
 */
export function findSignsOfBlindness({ data }: Model): SignsOfBlindness | undefined {
  const { t, magnitude } = data.events;
  if (!magnitude || data.detection) return undefined;
  const n = t.length;
  const shocks = shocksOf({ t, magnitude }, leastShockOf(magnitude));
  const ranked = rankByHeight(findWakes({ t, magnitude }, shocks));
  const inOrder = Float64Array.from(ranked, (i) => magnitude[i]);
  let found: SignsOfBlindness | undefined;
  for (let count = LEAST_COMPARED, surest = LEAST_STANDARD_ERRORS; count <= n / 2; count *= 2) {
    const rest = inOrder.subarray(count);
    const excess = mean(inOrder.subarray(0, count)) - mean(rest);
    // An exponential's standard deviation is its mean too, and the reciprocal of its rate.
    const sd = standardDeviation(rest);
    const errors = excess / (sd * Math.sqrt(1 / count + 1 / rest.length));
    if (!(errors > surest && count * Math.expm1(excess / sd) > LEAST_MISSED_SHARE * n)) continue;
    [surest, found] = [errors, { count, excess }];
  }
  return found;
}

/** `n` events were scored. */
export function warnOfBlindness(
  n: number,
  signs?: SignsOfBlindness,
  detection?: Detection,
): string[] {
  if (detection && detection.missed > MANY_MISSED * n) {
    return [
      'So many events were missed that their offspring matter, and the fit takes those at their ' +
        'expected number. The intervals of alpha and xi0 may therefore be a little too narrow. ' +
        'Compare a fit with a higher --min-magnitude.',
    ];
  }
  if (!signs) return [];
  return [
    `The catalogue looks blind after large shocks: the ${formatCount(signs.count)} events that follow ` +
      `them most closely are ${signs.excess.toFixed(2)} larger in magnitude than the rest. That biases ` +
      'alpha, p and the b-value downwards. Add --missed-aftershocks.',
  ];
}

export function describeDetection(detection: Detection, timeUnit: string): string {
  const { missed, greatest_shock, blind_for } = detection;
  return (
    `About ${formatCount(Number(missed.toPrecision(2)))} events were missed after large shocks. After ` +
    `the greatest, of magnitude ${formatNumber(greatest_shock, 3)}, the catalogue was incomplete for ` +
    `${formatNumber(blind_for, 2)} ${timeUnit}.`
  );
}
