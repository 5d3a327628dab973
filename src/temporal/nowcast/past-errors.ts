// How far to trust a nowcast: as far as those of earlier days have held against the reports since.
//
// Beyond chance, the reports to come are off by a factor that all periods share, as when the delay
// drifts, and by one of each period's own. The size of each is learnt for bands of age.
import { negativeBinomialLogMass } from '../../math/negative-binomial.js';
import type { Random } from '../../math/random.js';
import { midpoints } from '../../math/statistics.js';
import { normalQuantile } from '../../math/special.js';
import { runningTotals, sum } from '../../math/vectors.js';

/** Reports that an earlier nowcast expected by now, and those that came. */
export interface Outcome {
  expected: number;
  /** Of the expectation, from the uncertain rate. */
  variance: number;
  came: number;
  /** The part of all the reports then awaited that was due by now. */
  due: number;
}

/** One earlier nowcast: how many periods ago it was made, and its outcome at each age. */
export interface Trial {
  ago: number;
  byAge: (Outcome | undefined)[];
}

/** For one band of ages, the running totals of the posterior weights of `SIZES`. */
export interface ErrorSizes {
  shared: number[];
  own: number[];
}

/** Equally likely beforehand: standard deviations of a log factor, about 0.09 within a factor of 2.5. */
const SIZES = midpoints(24).map((p) => 0.09 * Math.exp(0.9 * normalQuantile(p)));
const HALF_LIFE = 60;
/** Nowcasts of neighbouring days err alike, so it takes about this many to make one independent trial. */
const TRIALS_ALIKE = 7;
const LATEST_TRIALS = 28;
const NOTABLE_BIAS = 0.1;

/** Bands are the first week of age, the second, the next two, the next four, and so on. `week` is in periods. */
export function bandOf(age: number, week: number): number {
  return age < week ? 0 : 1 + Math.floor(Math.log2(age / week));
}

export function learnErrorSizes(trials: Trial[], oldest: number, week: number): ErrorSizes[] {
  return Array.from({ length: bandOf(oldest, week) + 1 }, (_, band) => {
    const [shared, own] = [SIZES.map(() => 0), SIZES.map(() => 0)];
    for (const { ago, byAge } of trials) {
      const outcomes = byAge.flatMap((one, age) => (one && bandOf(age, week) === band ? one : []));
      const total = (key: keyof Outcome) => sum(outcomes.map((outcome) => outcome[key]));
      const [expected, came] = [total('expected'), total('came')];
      if (!(expected > 0)) continue;
      const due = total('due') / outcomes.length;
      const weight = (due * 0.5 ** (ago / HALF_LIFE)) / Math.min(week + 1, TRIALS_ALIKE);
      addEvidence(shared, { expected, came, variance: total('variance'), due }, weight);
      if (outcomes.length < 2 || came === 0) continue;
      // One period of each trial, in turn, against what the band's error leaves of it.
      const one = outcomes[ago % outcomes.length];
      addEvidence(own, { ...one, expected: (one.expected * came) / expected }, weight * week);
    }
    return { shared: weightsOf(shared), own: weightsOf(own) };
  });
}

/** The factor on the reports to come at each age, in one possible future. */
export function drawErrors(bands: ErrorSizes[], ages: number[], week: number, random: Random) {
  const [shock, rank] = [random.normal(), random.uniform()];
  const sizeOf = (weights: number[]) => SIZES[weights.findIndex((upTo) => upTo >= rank)];
  const sizes = bands.map(({ shared, own }) => ({ shared: sizeOf(shared), own: sizeOf(own) }));
  return ages.map((age) => {
    const { shared, own } = sizes[bandOf(age, week)];
    return Math.exp(shared * shock + own * random.normal() - own ** 2 / 2);
  });
}

/** A warning, if the latest nowcasts have clearly erred to one side. */
export function describeBias(trials: Trial[]): string[] {
  const outcomes = trials
    .slice(-LATEST_TRIALS)
    .flatMap(({ byAge }) => byAge.filter((one) => !!one));
  const expected = sum(outcomes.map((one) => one.expected));
  const excess = sum(outcomes.map((one) => one.came)) - expected;
  const byChance = 3 * Math.sqrt(TRIALS_ALIKE * expected);
  if (Math.abs(excess) <= Math.max(byChance, NOTABLE_BIAS * expected)) return [];
  const [more, slower, low] = excess > 0 ? ['more', 'slower', 'low'] : ['fewer', 'faster', 'high'];
  return [
    `Of late, ${Math.round((100 * Math.abs(excess)) / expected)}% ${more} reports have come than ` +
      `earlier nowcasts expected. If reporting is still getting ${slower}, this one is too ${low} as well.`,
  ];
}

function addEvidence(logliks: number[], { expected, variance, came }: Outcome, weight: number) {
  if (expected < 1e-3) return;
  for (const [i, size] of SIZES.entries()) {
    const spread = expected + variance + (size * expected) ** 2;
    logliks[i] += weight * negativeBinomialLogMass(came, expected, spread);
  }
}

function weightsOf(logliks: number[]): number[] {
  const highest = Math.max(...logliks);
  const totals = runningTotals(logliks.map((loglik) => Math.exp(loglik - highest)));
  return totals.map((total) => total / totals[totals.length - 1]);
}
