// What a law of the delay gives on a grid of periods, each of which is cut into slices.
import { innerProduct } from '../../math/columns.js';
import { sum, type Vector } from '../../math/vectors.js';
import { shareFromLag, type Delay } from '../../model/laws/delay.js';
import { asShares } from './tables.js';

/** Those followed within a period. With more, no count can tell the delay from zero. */
export const GENERATIONS = 48;
const SLICES = 8;
/** Beyond these, it hardly matters when in its period a source fell. */
const NEAR_LAGS = 4;
/**
 * A pattern on the map hands only a share of its offspring on to itself. Over the patterns of a
 * Gaussian, weighted by what they tell of the lags, that share is at least this.
 */
const SHARE_IN_PATTERN = 2 / 3;
/** The correction is derived for families that die out. */
const MOST_BRANCHING = 0.9;
/** No lag may weigh less than nothing, so it bends away from zero at this share of its plain weight. */
const SOFT_FLOOR = 0.1;

/**
 * For each k, the chance that k delays in a row end within the period: first for fresh cases, and
 * then for the offspring of earlier periods. The weights of so many lags follow for each type,
 * whose cases have these `offspring` of their own type.
 */
export function tabulateDelay(delay: Delay, period: number, lagCount: number, offspring: Vector) {
  const table = new Float64Array(2 * GENERATIONS + offspring.length * lagCount);
  const fromSlice = sharesFromLags(delay, (NEAR_LAGS + 1) * SLICES + 1, period / SLICES);
  const bySlice = sharesBetween(fromSlice);
  followWithin(bySlice, new Float64Array(SLICES).fill(1), table.subarray(0, GENERATIONS));
  // The offspring of earlier periods crowd at this one's start, and are its first generation.
  const arrivals = asShares(fromSlice.subarray(1, SLICES + 1));
  followWithin(bySlice, arrivals.slice(), table.subarray(GENERATIONS + 1, 2 * GENERATIONS));
  const lags = sharesBetween(
    sharesFromLags(delay, Math.max(lagCount, NEAR_LAGS) + 2, period),
  ).subarray(1);
  const plain = lags.slice(0, NEAR_LAGS);
  offspring.forEach((own, type) => {
    lags.set(nearLags(plain, bySlice, arrivals, Math.min(MOST_BRANCHING, SHARE_IN_PATTERN * own)));
    table.set(lags.subarray(0, lagCount), 2 * GENERATIONS + type * lagCount);
  });
  return table;
}

/**
 * The `plain` weights take a source to be anywhere in its period. But the cases that earlier counts
 * foretold fall early in it, and those beyond them fall late, since families grow as it goes on.
 * So a count says more of the next one, and those before it less. The weights keep their sum.
 */
function nearLags(
  plain: Float64Array,
  bySlice: Float64Array,
  arrivals: Float64Array,
  branching: number,
): Float64Array {
  const withDescendants = (founders: Float64Array) => {
    const cases = founders.slice();
    for (let to = 0; to < SLICES; to++) {
      for (let from = 0; from < to; from++)
        cases[to] += branching * bySlice[to - from] * cases[from];
      cases[to] /= 1 - branching * bySlice[0];
    }
    return cases;
  };
  const lagsOf = (cases: Float64Array) =>
    plain.map((_, k) => {
      const start = (k + 1) * SLICES;
      const ofSlice = cases.map((_, from) =>
        sum(bySlice.subarray(start - from).subarray(0, SLICES)),
      );
      return innerProduct(asShares(cases), ofSlice);
    });
  const foretold = withDescendants(arrivals);
  // A slice's covariance with the whole count: each founder weighs as much as its family's size.
  const familySizes = withDescendants(arrivals.map(() => 1)).reverse();
  const [ofForetold, ofSurprise] = [foretold, withDescendants(familySizes)].map(lagsOf);
  const gain = branching * sum(foretold);
  const lags = ofSurprise.slice();
  for (let k = 0; k < NEAR_LAGS; k++) {
    for (let j = 0; j < k; j++)
      lags[k] -= gain * lags[j] * (ofSurprise[k - j - 1] - ofForetold[k - j - 1]);
    lags[k] = (lags[k] + Math.hypot(lags[k], SOFT_FLOOR * plain[k])) / 2;
  }
  return asShares(lags).map((share) => share * sum(plain));
}

function sharesFromLags(delay: Delay, count: number, step: number): Float64Array {
  return new Float64Array(count).map((_, lag) => shareFromLag(delay, lag, step));
}

/** From `shareFromLag` to `stepWeight`, at half of the calls. */
function sharesBetween(shares: Float64Array): Float64Array {
  return shares.slice(1).map((later, lag) => Math.max(0, shares[lag] - later));
}

/** Writes the chance for each k. `mass` says in which slices the delays start, and is used up. */
function followWithin(weights: Float64Array, mass: Float64Array, chances: Float64Array): void {
  const total = sum(mass);
  for (let generation = 0; generation < chances.length; generation++) {
    for (let to = SLICES - 1; to >= 0; to--) {
      chances[generation] += mass[to] / total;
      mass[to] *= weights[0];
      for (let from = 0; from < to; from++) mass[to] += mass[from] * weights[to - from];
    }
  }
}
