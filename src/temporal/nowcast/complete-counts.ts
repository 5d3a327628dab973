// Late reports in a fit: the counts as they will probably be, and other ways in which they may end.
import type { CountSeries, Series } from '../../data/series/series.js';
import { Random } from '../../math/random.js';
import { median, quantileOfSorted, sortedCopy } from '../../math/statistics.js';
import { addToLast, sum } from '../../math/vectors.js';
import { formatCount } from '../../support/format.js';
import { learnUnreported } from './unreported.js';

export interface CompletedCounts {
  /** With the median of the unreported cases added to each count. */
  series: CountSeries;
  /** Draws of how far the last counts lie from those. Absent if no report is awaited. */
  revisions?: number[][];
  warnings: string[];
}

const DRAWS = 1000;
/** Each costs a search for the mode. */
const REVISIONS = 40;
const SETTLED_SHARE = 0.95;

export function completeCounts(series: CountSeries, seed: number): CompletedCounts {
  if (!series.reports) return { series, warnings: [] };
  const { shares, draw, warnings } = learnUnreported(series.reports, series.period);
  if (shares.length === 0) return { series, warnings };
  const random = Random.stream(seed, 'nowcast');
  // Sorted, so that a few of them, evenly spaced, span the tails. The latest periods matter most.
  const weight = (more: number[]) => sum(more.map((cases, i) => cases * (1 - shares[i])));
  const futures = Array.from({ length: DRAWS }, () => draw(random));
  futures.sort((a, b) => weight(a) - weight(b));
  const middle = shares.map((_, i) => Math.round(median(futures.map((more) => more[i]))));
  const revisions = Array.from({ length: REVISIONS }, (_, k) =>
    futures[Math.floor(((k + 0.5) * DRAWS) / REVISIONS)].map((cases, i) => cases - middle[i]),
  );

  const all = addToLast([...series.earlier, ...series.counts], middle);
  const [earlier, counts] = [all.slice(0, series.earlier.length), all.slice(series.earlier.length)];
  const totals = sortedCopy(futures.map((more) => sum(more)));
  const [about, low, high] = [0.5, 0.05, 0.95].map((p) => formatCount(quantileOfSorted(totals, p)));
  const notice =
    `The latest counts are completed with the cases still to be reported: about ${about} ` +
    `(90% interval ${low} to ${high}). The intervals allow for that doubt.`;
  return { series: { ...series, earlier, counts }, revisions, warnings: [notice, ...warnings] };
}

/** How many of the last counts lack too many reports to score a forecast against. */
export function unsettledPeriods(series: Series): number {
  if (series.kind !== 'counts' || !series.reports) return 0;
  const { shares } = learnUnreported(series.reports, series.period);
  return shares.filter((share) => share < SETTLED_SHARE).length;
}
