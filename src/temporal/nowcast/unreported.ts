// Draws of the cases that have occurred and are not yet reported.
import type { Triangle } from '../../data/reports/triangle.js';
import type { Random } from '../../math/random.js';
import { drawPoisson } from '../../math/variates.js';
import { sum } from '../../math/vectors.js';
import { InputError } from '../../support/errors.js';
import { DAYS_PER_WEEK } from '../fit/counts/weekdays.js';
import { learnDelay, type ReportedShare } from './delay.js';
import { describeBias, drawErrors, learnErrorSizes, type Trial } from './past-errors.js';
import { bestTrend, drawRates, followTrend } from './trend.js';
import type { Roughness, Sighting, Trend } from './trend.js';

export interface Unreported {
  /** The share of the cases that should be known by now, in each of the last periods that await any. */
  shares: number[];
  /** The share of the cases that is now reported within 0, 1, … periods, over all weekdays. */
  reportedWithin: number[];
  /** The unreported cases of the periods of `shares`, in one possible future. */
  draw: (random: Random) => number[];
  warnings: string[];
}

/** The complete periods from which the trend is learnt, besides those that await reports. */
const TREND_PERIODS = 60;
const MOST_TRIALS = 120;
/** In fewer weeks of reports, one busy day would pass for a habit of its weekday. */
const LEAST_WEEKS = 3;
const FEW_LATE_REPORTS = 50;
const FEW_CASES = 10;
const AWAITED_PER_KNOWN = { doubted: 1.5, refused: 10 };

/** `period` is in days. */
export function learnUnreported(triangle: Triangle, period: number): Unreported {
  const { totals, longestDelay, opened, now } = triangle;
  const hasWeekdays = period === 1 && now - opened >= LEAST_WEEKS * DAYS_PER_WEEK;
  const cycle = hasWeekdays ? DAYS_PER_WEEK : 1;
  const week = period === 1 ? DAYS_PER_WEEK : 1;
  const shareOf = learnDelay(triangle, now, cycle);
  const sightings = sightingsAt(triangle, now, shareOf);
  const trend = bestTrend(sightings, cycle);
  const ages = [...totals.keys()].map((t) => now - t).filter((age) => age < longestDelay);
  const shares = ages.map((age) => shareOf(now - age, age));

  const doubts = checkEnoughKnown(triangle, trend, shares);

  // A nowcast is a fair trial only once the reports have run for long enough to show most delays.
  const reportedWithin = Array.from({ length: longestDelay + 1 }, (_, age) => {
    const weekdays = Array.from({ length: cycle }, (_, weekday) => shareOf(weekday, age));
    return sum(weekdays) / cycle;
  });
  const usualDelay = reportedWithin.findIndex((share) => share >= 0.9);
  const earliest = Math.max(now - MOST_TRIALS, opened + week, 2 * usualDelay);
  const trials: Trial[] = [];
  for (let then = earliest; then < now; then++) {
    trials.push(trialAt(triangle, then, cycle, trend.roughness));
  }
  const errorSizes = learnErrorSizes(trials, longestDelay, week);

  const draw = (random: Random) => {
    const errors = drawErrors(errorSizes, ages, week, random);
    return drawRates(trend, ages.length, random).map((rate, i) =>
      drawPoisson(random, rate * (1 - shares[i]) * errors[i]),
    );
  };
  const warnings = [...doubts, ...warningsOf(triangle, usualDelay), ...describeBias(trials)];
  return { shares, reportedWithin, draw, warnings };
}

/** Where next to nothing is reported early, the estimate is a ratio of two guesses. */
function checkEnoughKnown({ totals, asOf }: Triangle, { periods }: Trend, shares: number[]) {
  const awaited = sum(shares.map((share, i) => (1 - share) * periods.at(i - shares.length)!.mean));
  const known = sum(shares.map((_, i) => totals.at(i - shares.length)!.at(-1)!));
  const ratio = awaited / (known + FEW_CASES);
  if (ratio <= AWAITED_PER_KNOWN.doubted) return [];
  const fact = `By the delays seen up to ${asOf}, most of the recent cases are still unreported`;
  const cause = 'If reporting has just begun or sped up, those delays are too long';
  if (ratio <= AWAITED_PER_KNOWN.refused) return [`${fact}. ${cause}, and the estimate too high.`];
  throw new InputError(`${fact}: too many to estimate. ${cause}. Wait for more reports.`);
}

/** The last periods as they were known at `now`. */
function sightingsAt({ totals, longestDelay }: Triangle, now: number, shareOf: ReportedShare) {
  const first = Math.max(0, Math.min(now, totals.length) - longestDelay - TREND_PERIODS);
  return totals.slice(first, now + 1).map((row, i): Sighting => {
    const age = Math.min(longestDelay, now - first - i);
    return { cases: row[age], share: shareOf(first + i, age) };
  });
}

/** Nowcasts from what was known `then`, and compares with the reports since. */
function trialAt(triangle: Triangle, then: number, cycle: number, roughness: Roughness): Trial {
  const { totals, longestDelay, now } = triangle;
  const shareOf = learnDelay(triangle, then, cycle);
  const { periods } = followTrend(sightingsAt(triangle, then, shareOf), cycle, roughness);
  const last = Math.min(then, totals.length - 1);
  const byAge = Array.from({ length: Math.min(longestDelay, then + 1) }, (_, age) => {
    const period = then - age;
    if (period > last) return undefined;
    const { mean, shape } = periods[periods.length - 1 - (last - period)];
    const row = totals[period];
    const [before, after] = [shareOf(period, age), shareOf(period, row.length - 1)];
    if (after === before) return undefined;
    const expected = mean * (after - before);
    const came = row[row.length - 1] - row[age];
    return {
      expected,
      variance: expected ** 2 / shape,
      came,
      due: (after - before) / (1 - before),
    };
  });
  return { ago: now - then, byAge };
}

function warningsOf({ totals, longestDelay, opened, now }: Triangle, usualDelay: number) {
  const warnings: string[] = [];
  const late = sum(totals.map((row) => row[row.length - 1] - row[0]));
  if (now === opened && totals.length > 1) {
    warnings.push('All reports are of one date, so they show no delay, and nothing is corrected.');
  }
  if (longestDelay === 0) return warnings;
  if (now < 3 * usualDelay) {
    warnings.push(
      'The series is short beside its delays. Longer ones, or a change in reporting, cannot have ' +
        'shown yet, so the intervals may be too narrow.',
    );
  }
  if (late < FEW_LATE_REPORTS)
    warnings.push('The delay rests on few late reports, so it is rough.');
  return warnings;
}
