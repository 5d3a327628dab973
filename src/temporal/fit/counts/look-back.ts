// How far back a fit looks. A forecast rests on the latest counts, unless past years show seasons.
import type { CountSeries } from '../../../data/series/series.js';
import { sum } from '../../../math/vectors.js';
import { possibleCycles } from '../choose-cycles.js';
import type { FitSettings } from '../options.js';
import { chooseEffects } from './choose-effects.js';
import { historyOf } from './replay.js';
import { DAYS_PER_WEEK } from './weekdays.js';

/** Six years. */
const MOST_DAYS_FOR_SEASONS = 2191;

export async function periodsToFit(series: CountSeries, settings: FitSettings): Promise<number> {
  const { recent, effects, mayLookFurther, reportedShare } = settings;
  const { counts, period } = series;
  const longer = Math.min(counts.length, Math.ceil(MOST_DAYS_FOR_SEASONS / period));
  if (!mayLookFurther || longer <= recent) return recent;
  if (effects !== 'auto') return effects.includes('seasons') ? longer : recent;
  if (!possibleCycles(longer * period, period).includes('seasons')) return recent;
  // Weeks show the seasons as well as days do, at a seventh of the cost.
  const coarse = period === 1 ? byWeek(series) : series;
  const history = historyOf(coarse, Math.floor((longer * period) / coarse.period), reportedShare);
  return (await chooseEffects(history, settings)).cycles.length > 0 ? longer : recent;
}

function byWeek(series: CountSeries): CountSeries {
  const length = Math.floor(series.counts.length / DAYS_PER_WEEK);
  const lastWeeks = (days: number[]) => {
    const kept = days.slice(-length * DAYS_PER_WEEK);
    return Array.from({ length }, (_, k) =>
      sum(kept.slice(k * DAYS_PER_WEEK, (k + 1) * DAYS_PER_WEEK)),
    );
  };
  const [counts, imported] = [
    lastWeeks(series.counts),
    series.imported && lastWeeks(series.imported),
  ];
  return {
    ...series,
    period: DAYS_PER_WEEK,
    counts,
    imported,
    earlier: [],
    estimated: [],
    censored: [],
  };
}
