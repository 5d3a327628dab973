import { mean } from '../math/statistics.js';

const DAYS_EACH_SIDE = 3;

/** The top of the centred seven-day mean, which evens out both chance and the weekly rhythm. */
export function peakDay(byDay: readonly number[]): number {
  const smooth = byDay.map((_, day) =>
    mean(byDay.slice(Math.max(0, day - DAYS_EACH_SIDE), day + DAYS_EACH_SIDE + 1)),
  );
  return smooth.reduce((best, value, day) => (value > smooth[best] ? day : best), 0);
}

/** Within the last days the seven-day mean is cut short, and the curve may go on rising. */
export function isAtEnd(day: number, days: number): boolean {
  return day >= days - 1 - DAYS_EACH_SIDE;
}
