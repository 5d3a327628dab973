// One pass through the common curve, and one through a series' own departure from it.
import { negativeBinomialLogMass } from '../../math/negative-binomial.js';
import type { Vector } from '../../math/vectors.js';
import type { Member, Panel } from './panel.js';
import { Trend, type Dynamics } from './trend.js';

/** `seasons` is the standard deviation of the yearly wave's terms. */
export type CommonParameters = Dynamics & { seasons: number };
/** `clustering` is the variance of a count beyond Poisson's, as a multiple of its mean. */
export type OwnParameters = Dynamics & { clustering: number };

/** Called after each period, with the prediction that was made for it. */
export type Watcher = (trend: Trend, t: number, predicted: number) => void;

export const OWN_ROW = [1, 0, 1];
export const GROWTH_ROW = [0, 1, 0];
const DAYS_PER_YEAR = 365.25;
/** The variance of a harmonic falls with this power of its order, which still allows a sharp peak. */
const HARMONIC_DECAY = 3;
/** The chance that a report is irregular, and the variance of its logarithm if so. */
const IRREGULAR = { chance: 0.01, variance: 1 };
/** An irregular report counts as a surprise of at most this many standard deviations. */
const LARGEST_SURPRISE = 3;
/** Recent surprises fade by this factor in a period. The parameters weigh as much as `prior` of them. */
const VOLATILITY = { memory: 0.99, prior: 10 };

/** The design's row for the period that starts at `time`. */
export function commonRow(time: number, harmonics: number): number[] {
  const waves = Array.from({ length: harmonics }, (_, k) => {
    const angle = (2 * Math.PI * (k + 1) * time) / DAYS_PER_YEAR;
    return [Math.cos(angle), Math.sin(angle)];
  });
  return [...OWN_ROW, ...waves.flat()];
}

/** Of the level, the growth and the usual level: all wide. */
function firstVariances(period: number): number[] {
  return [1, Math.min(0.5, 0.1 * period) ** 2, 25];
}

export function followCommon(
  { common, period }: Panel,
  rows: readonly Vector[],
  parameters: CommonParameters,
  watch?: Watcher,
) {
  const waves = rows[0]
    .slice(OWN_ROW.length)
    .map((_, j) => parameters.seasons ** 2 / (Math.floor(j / 2) + 1) ** HARMONIC_DECAY);
  const trend = new Trend(parameters, [...firstVariances(period), ...waves]);
  let loglik = 0;
  common.forEach(({ value, variance: chance }, t) => {
    trend.advance();
    const predicted = trend.project(rows[t]);
    if (!Number.isNaN(value)) {
      const variance = predicted.variance + parameters.noise ** 2 + chance;
      const square = (value - predicted.mean) ** 2 / variance;
      loglik -= (Math.log(2 * Math.PI * variance) + square) / 2;
      trend.learn(value - predicted.mean, 1 / variance);
    }
    trend.latest = Number.isNaN(value) ? predicted.mean : value;
    watch?.(trend, t, predicted.mean);
  });
  return { trend, loglik };
}

/**
 * A count is Poisson, with a mean whose logarithm has a normal prediction. The gamma distribution
 * that matches this makes the count negative binomial, and gives the update in closed form.
 * `volatility` is the size of the series' surprises, relative to what the shared parameters promise.
 */
export function followOwn(
  { common, period }: Panel,
  { counts, size }: Member,
  parameters: OwnParameters,
  watch?: Watcher,
) {
  const trend = new Trend(parameters, firstVariances(period));
  let [loglik, squares, weight] = [0, 0, 0];
  for (let t = 0; t < counts.length; t++) {
    const count = counts[t];
    trend.advance();
    const predicted = trend.project(OWN_ROW);
    if (!Number.isNaN(count)) {
      const median = size * Math.exp(common[t].value + predicted.mean);
      const spread =
        predicted.variance + parameters.noise ** 2 + parameters.clustering / (median + 1);
      const regular = (1 - IRREGULAR.chance) * massOf(count, median, spread);
      const irregular = IRREGULAR.chance * massOf(count, median, spread + IRREGULAR.variance);
      const mass = regular + irregular + Number.MIN_VALUE;
      loglik += Math.log(mass);

      const shift = Math.log((1 + spread * count) / (1 + spread * median));
      const variance = spread + 1 / (median * Math.exp(shift));
      const surprise = (shift * variance) / spread;
      // An irregular report is cut down rather than ignored, so that a true jump is soon followed.
      const limit = LARGEST_SURPRISE * Math.sqrt(variance);
      const clipped = Math.max(-limit, Math.min(limit, surprise));
      trend.learn(clipped + (regular / mass) * (surprise - clipped), 1 / variance);
      squares = VOLATILITY.memory * squares + clipped ** 2 / variance;
      weight = VOLATILITY.memory * weight + 1;
    }
    watch?.(trend, t, predicted.mean);
  }
  const volatility = Math.sqrt((squares + VOLATILITY.prior) / (weight + VOLATILITY.prior));
  return { trend, loglik, volatility };
}

function massOf(count: number, median: number, spread: number): number {
  const mean = median * (1 + spread / 2);
  const excess = mean / (1 / spread + 0.5) + 1e-6;
  return Math.exp(negativeBinomialLogMass(count, mean, mean * (1 + excess)));
}
