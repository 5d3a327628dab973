// Times such as 2014.25. Programs write months and weeks as even fractions of the year.
import { MS_PER_DAY } from './dates.js';

/** Of a step: what rounding to a few decimals may add. */
const TOLERANCE = 0.1;
/** Fewer distinct values may come near a grid by chance, and so must lie exactly on it. */
const LEAST_ROUNDED = 8;
const EXACT = 1e-6;
const WEEKS_IN_YEAR = 52;
const DAYS_IN_YEAR = [365, 365.25];

/** The instant that this share of its own year has passed. */
export function fromDecimalYear(value: number): number {
  const year = Math.floor(value);
  const [start, end] = [Date.UTC(year, 0, 1), Date.UTC(year + 1, 0, 1)];
  return Math.round(start + (value - year) * (end - start));
}

const dayAround = (time: number) => Math.floor(time / MS_PER_DAY + TOLERANCE) * MS_PER_DAY;

/** The dates, if the years fall on whole months, weeks or days. */
export function datesOnGrid(years: Float64Array): Float64Array | undefined {
  const distinct = [...new Set(years)].filter((year) => !Number.isNaN(year)).sort((a, b) => a - b);
  const [first] = distinct;
  const tolerance = distinct.length < LEAST_ROUNDED ? EXACT : TOLERANCE;
  const stepsFrom = (year: number, perYear: number) => (year - first) * perYear;
  const isWhole = (steps: number) => Math.abs(steps - Math.round(steps)) < tolerance;
  const fits = (perYear: number) => distinct.every((year) => isWhole(stepsFrom(year, perYear)));
  if (distinct.length < 2) return undefined;

  if (fits(12)) {
    const firstMonth = Math.floor(12 * (first - 1970) + TOLERANCE);
    return years.map((year) => Date.UTC(1970, firstMonth + Math.round(stepsFrom(year, 12)), 1));
  }
  const start = fromDecimalYear(first);
  const evenly = (perYear: number, days: number) =>
    years.map(
      (year) => dayAround(start) + Math.round(stepsFrom(year, perYear)) * days * MS_PER_DAY,
    );
  if (fits(WEEKS_IN_YEAR)) return evenly(WEEKS_IN_YEAR, 7);
  if (distinct.every((year) => isWhole((fromDecimalYear(year) - start) / MS_PER_DAY))) {
    return years.map((year) => dayAround(fromDecimalYear(year)));
  }
  const perYear = DAYS_IN_YEAR.find(fits);
  return perYear === undefined ? undefined : evenly(perYear, 1);
}
