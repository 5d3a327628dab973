// Long daily series are fitted by whole weeks, since places differ too much in how they skip and
// bunch their daily reports. A week ahead is then shared out among its days.
import type { Random } from '../../math/random.js';
import { mean } from '../../math/statistics.js';
import { sum } from '../../math/vectors.js';
import { drawGamma } from '../../math/variates.js';
import { DAYS_PER_WEEK } from '../fit/counts/weekdays.js';

const RECENT_WEEKS = 4;
const HALF_WEEK = 3;
/** The weekday factors start from 1, as if this many cases had shown so. */
const PRIOR_CASES = 5;

/** Draws the shares of the days of a week that follows the counts, given its growth. */
export function dayShares(counts: number[], random: Random): (growth: number) => number[] {
  const days = Array.from({ length: RECENT_WEEKS * DAYS_PER_WEEK }, (_, k) => {
    const day = counts.length - 1 - HALF_WEEK - k;
    const level = mean(counts.slice(day - HALF_WEEK, day + HALF_WEEK + 1));
    const weekday = DAYS_PER_WEEK - 1 - ((HALF_WEEK + k) % DAYS_PER_WEEK);
    return { count: counts[day], level, weekday };
  });
  const factors = Array.from({ length: DAYS_PER_WEEK }, (_, weekday) => {
    const own = days.filter((day) => day.weekday === weekday);
    const total = (key: 'count' | 'level') => sum(own.map((day) => day[key])) + PRIOR_CASES;
    return total('count') / total('level');
  });
  // The variance beyond Poisson's, over factor · level². The factors have used up one week's worth.
  let [excess, scale] = [0, 1];
  for (const { count, level, weekday } of days) {
    const expected = factors[weekday] * level;
    excess += ((count - expected) ** 2 * (RECENT_WEEKS + 1)) / (RECENT_WEEKS - 1) - expected;
    scale += expected * level;
  }
  const dispersion = Math.min(1, Math.max(1e-4, excess / scale));
  return (growth) => {
    const weights = factors.map(
      (factor, day) =>
        drawGamma(random, factor / dispersion) * Math.exp((growth * day) / DAYS_PER_WEEK),
    );
    const total = sum(weights);
    return weights.map((weight) => weight / total);
  };
}
