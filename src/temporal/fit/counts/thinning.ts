// Counts of which only a share p is reported.
//
// Chance in the reporting moves a count, but not the cases that transmit, so only a part of each
// surprise should excite later periods. For each case reported, the true epidemic adds the variance
// q and the reporting 1 − p. If the offspring of a case are spread over the lags as H(ω), the reports
// have the spectrum (q + (1 − p) |1 − H|²) / |1 − H|². A filter that drops the part b of each
// surprise, whose variance is v, implies v |1 − bH|² / |1 − H|². Here b and v make the numerators
// agree at ω = 0 and on average over ω, which for an exponential delay makes them agree everywhere.
import type { Lags } from './lags.js';

/** `offspring` are those of a case in later periods; `ownVariance` is q. */
export function thinned(share: number, ownVariance: number, offspring: number, lags: Lags) {
  // In a growing epidemic the older cases count for less, as if the offspring were one.
  const total = Math.min(1, offspring);
  const squares = total ** 2 * lags.concentration();
  const average = ownVariance + (1 - share) * (1 + squares);
  const ratio = (ownVariance + (1 - share) * (1 - total) ** 2) / average;
  // The smaller root of (1 − b · total)² = ratio · (1 + b² · squares).
  const root = Math.sqrt(ratio * (total ** 2 + squares * (1 - ratio)));
  const dropped = (1 - ratio) / (total + root) || 0;
  return { kept: 1 - dropped, variance: average / (1 + dropped ** 2 * squares) };
}
