// Rank-normalised R-hat and effective sample sizes: Vehtari, Gelman, Simpson, Carpenter and
// Bürkner (2021). Each function takes chains of equal length, and gives NaN when it cannot judge.
import { normalQuantile } from '../math/special.js';
import { mean, median, quantileOfSorted, sortedCopy, variance } from '../math/statistics.js';
import { autocovariance } from './autocovariance.js';

export type Chains = readonly Float64Array[];

/** Half of a shorter chain has too few lags for an autocorrelation time. */
export const LEAST_DRAWS = 12;
/** Above this, the chains disagree. */
export const MOST_RHAT = 1.01;

export function rhat(chains: Chains): number {
  if (!canJudge(chains)) return NaN;
  const centre = median(pool(chains));
  const folded = chains.map((chain) => chain.map((value) => Math.abs(value - centre)));
  return Math.max(...[chains, folded].map((set) => plainRhat(normalScores(halves(set)))));
}

export function bulkEss(chains: Chains): number {
  return canJudge(chains) ? plainEss(normalScores(halves(chains))) : NaN;
}

/** For the error of a mean, which ranks would understate where the values have a long tail. */
export function meanEss(chains: Chains): number {
  return canJudge(chains) ? plainEss(halves(chains)) : NaN;
}

export function tailEss(chains: Chains): number {
  if (!canJudge(chains)) return NaN;
  const sorted = sortedCopy(pool(chains));
  const essOfQuantile = (probability: number) => {
    const quantile = quantileOfSorted(sorted, probability);
    return plainEss(halves(chains.map((chain) => chain.map((value) => Number(value <= quantile)))));
  };
  return Math.min(essOfQuantile(0.05), essOfQuantile(0.95));
}

/** Mirrored proposals make the centre of a posterior known far better than its tails. */
export function leastEss(chains: Chains): number {
  return Math.min(bulkEss(chains), tailEss(chains));
}

export function pool(chains: Chains): Float64Array {
  const pooled = new Float64Array(chains.length * chains[0].length);
  chains.forEach((chain, k) => pooled.set(chain, k * chain.length));
  return pooled;
}

/** The formulas can give a good score when one chain is stuck near the others' centre. */
function canJudge(chains: Chains): boolean {
  const moves = (half: Float64Array) => half.some((value) => value !== half[0]);
  return (
    chains[0].length >= LEAST_DRAWS &&
    chains.every((chain) => chain.every(Number.isFinite)) &&
    halves(chains).every(moves)
  );
}

/** The middle draw of a chain of odd length is left out. */
function halves(chains: Chains): Chains {
  const half = Math.floor(chains[0].length / 2);
  return chains.flatMap((chain) => [chain.subarray(0, half), chain.subarray(-half)]);
}

/** Replaces each value by the normal quantile of its rank; ties share their mean rank. */
function normalScores(chains: Chains): Chains {
  const sorted = sortedCopy(pool(chains));
  const scores = new Map<number, number>();
  for (let first = 0, end = 0; first < sorted.length; first = end) {
    while (sorted[end] === sorted[first]) end++;
    const rank = (first + 1 + end) / 2;
    scores.set(sorted[first], normalQuantile((rank - 3 / 8) / (sorted.length + 1 / 4)));
  }
  return chains.map((chain) => chain.map((value) => scores.get(value) ?? NaN));
}

function plainRhat(chains: Chains): number {
  const n = chains[0].length;
  return Math.sqrt(variance(chains.map(mean)) / mean(chains.map(variance)) + (n - 1) / n);
}

/** Sums autocorrelations in pairs while these are positive, and makes them fall (Geyer 1992). */
function plainEss(chains: Chains): number {
  const n = chains[0].length;
  const covariances = chains.map(autocovariance);
  const atLag = (lag: number) => mean(covariances.map((covariance) => covariance[lag]));
  const within = (atLag(0) * n) / (n - 1);
  const overall = atLag(0) + variance(chains.map(mean));
  if (!(overall > 0)) return NaN;
  const correlation = (lag: number) => (lag === 0 ? 1 : 1 - (within - atLag(lag)) / overall);
  const pair = (lag: number) => correlation(lag) + correlation(lag + 1);

  let time = -1;
  let ceiling = Infinity;
  let lag = 0;
  for (; lag < n - 5 && pair(lag) > 0; lag += 2) {
    ceiling = Math.min(ceiling, pair(lag));
    time += 2 * ceiling;
  }
  // Half of the next pair steadies the estimate for chains that alternate.
  if (pair(lag) >= 0 || correlation(lag) > 0) time += correlation(lag);
  const total = n * chains.length;
  return total / Math.max(time, 1 / Math.log10(total));
}
