// Lesage's way with counts: each case gets a random time within its period.
import type { CountSeries } from '../../data/series/series.js';
import { InputError } from '../../support/errors.js';
import { formatCount } from '../../support/format.js';
import type { Random } from '../../math/random.js';
import { sortedCopy } from '../../math/statistics.js';
import { sum } from '../../math/vectors.js';
import { historyTimes } from '../history.js';
import type { ObservedTimes } from './events/timeline.js';

const MOST_SPREAD = 10_000_000;

export function spreadCounts(series: CountSeries, random: Random): ObservedTimes {
  const { counts, earlier, period } = series;
  const cases = sum(earlier) + sum(counts);
  if (cases > MOST_SPREAD) {
    throw new InputError(
      `${formatCount(cases)} cases are too many to spread: the limit is ` +
        `${formatCount(MOST_SPREAD)}. Leave out --counts spread, or set an earlier --until.`,
    );
  }
  const spread = (part: number[], first: number) =>
    historyTimes({ counts: Float64Array.from(part) }, random).map((at) => (at + first) * period);
  const outside = series.imported?.slice(earlier.length);
  const imported = outside && spread(outside, 0);
  const local = spread(
    counts.map((count, i) => count - (outside?.[i] ?? 0)),
    0,
  );
  return {
    times: imported ? sortedCopy([...local, ...imported]) : local,
    imported,
    earlier: spread(earlier, -earlier.length),
    end: counts.length * period,
  };
}
