// The series to be matched, placed on a scenario's days.
import { labelAt, type CountSeries } from '../../data/series/series.js';
import { InputError } from '../../support/errors.js';
import { addScaled, dot, sum } from '../../math/vectors.js';
import { dayOfDate } from '../lockdowns.js';
import { peakDay } from '../peak.js';

export interface ObservedCurve {
  counts: number[];
  period: number;
  /** The simulated day on which the first count begins. */
  firstDay: number;
}

/** A count at three quarters of the top has a tenth of its weight. */
const PEAK_SHARPNESS = 8;

/** Leaves out the counts before the start. Without dates, day 0 is the first of the series. */
export function placeSeries(series: CountSeries, startDate: string | null): ObservedCurve {
  const { counts, period, areDates } = series;
  const offset = areDates && startDate !== null ? dayOfDate(startDate, labelAt(series, 0)) : 0;
  if (!Number.isInteger(offset))
    throw new InputError('Calibration needs whole days. Give --from as a date.');
  const skipped = Math.max(0, Math.ceil(-offset / period));
  return { counts: counts.slice(skipped), period, firstDay: offset + skipped * period };
}

/** A simulated curve by day, added up over the target's periods. */
export function overPeriods(
  byDay: number[],
  { counts, period, firstDay }: ObservedCurve,
): number[] {
  return counts.map((_, k) => sum(byDay.slice(firstDay + k * period, firstDay + (k + 1) * period)));
}

/** The simulated day on which counts over the target's periods peak. */
export function peakOver(counts: number[], { period, firstDay }: ObservedCurve): number {
  return firstDay + peakDay(counts.flatMap((count) => new Array<number>(period).fill(count)));
}

/** The middle of a curve's top, in periods. Noise moves it far less than it does the highest point. */
export function centreOfPeak(counts: number[]): number {
  const weights = counts.map((count) => count ** PEAK_SHARPNESS);
  return dot(weights, [...counts.keys()]) / sum(weights);
}

/** Least squares between the curves scaled to one total, relative to the size of the observed. */
export function shapeDistance(simulated: number[], observed: number[]): number {
  const errors = addScaled(observed, -sum(observed) / sum(simulated), simulated);
  return dot(errors, errors) / dot(observed, observed);
}

/** The share of the cases that would have to move in time for the shapes to agree. */
export function misplacedShare(a: number[], b: number[]): number {
  const [totalA, totalB] = [sum(a), sum(b)];
  if (totalA * totalB === 0) return 1;
  return sum(a.map((value, k) => Math.abs(value / totalA - b[k] / totalB))) / 2;
}
