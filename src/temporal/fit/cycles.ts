// Cycles of the calendar, for counts and for event times. A cycle multiplies the background, or
// transmission, by a factor whose logarithm is a sum of harmonics, and whose mean is one. The factor
// is constant within each bin: a half-hour of the day, a day of the week or a day of the year.
import type { Series } from '../../data/series/series.js';
import { MS_PER_DAY } from '../../data/time/dates.js';
import { dayIn } from '../../forecast/defaults.js';
import { extent, mean, midpoints, variance } from '../../math/statistics.js';
import { sum, type Rows, type Vector } from '../../math/vectors.js';

/** `days` is the length. `harmonics` are the fewest and the most that a fit tries. */
export const CYCLES = {
  day: { effect: 'day', days: 1, bins: 48, harmonics: [2, 8], priorSd: 1 },
  week: { effect: 'week', days: 7, bins: 7, harmonics: [3, 3], priorSd: 1 },
  season: { effect: 'seasons', days: 365.2425, bins: 365, harmonics: [1, 4], priorSd: 1 },
  /** The season of transmission. All others are of the background. */
  spread: { effect: 'seasons', days: 365.2425, bins: 365, harmonics: [1, 1], priorSd: 0.5 },
} as const;

export type CycleName = keyof typeof CYCLES;

export interface Cycle {
  name: CycleName;
  /** Of the sine and the cosine of each harmonic in turn. */
  coefficients: Vector;
}

/** Time t is `offset + t · daysPerUnit` days after 1970 began, or after a file's own zero. */
export interface Clock {
  offset: number;
  daysPerUnit: number;
}

export interface Factors {
  background: number;
  transmission: number;
}

/** A clock that reads 0 at the time `from` of the series. An unknown unit is taken for days. */
export function clockOf({ areDates, origin, unit }: Series, from = 0): Clock {
  const daysPerUnit = 1 / dayIn(unit);
  return { offset: ((areDates ? origin / MS_PER_DAY : origin) + from) * daysPerUnit, daysPerUnit };
}

export function dayAt({ offset, daysPerUnit }: Clock, time: number): number {
  return offset + time * daysPerUnit;
}

export function binAt(name: CycleName, day: number): number {
  const { days, bins } = CYCLES[name];
  const turns = (name === 'day' ? day : Math.floor(day) + 0.5) / days;
  return Math.floor((turns - Math.floor(turns)) * bins) % bins;
}

const harmonicsByName: Partial<Record<CycleName, Rows>> = {};

/** By bin: the sine and the cosine of each harmonic. */
export function harmonicsOf(name: CycleName): Rows {
  const { bins, harmonics } = CYCLES[name];
  const wave = (turns: number, k: number) =>
    (k % 2 === 0 ? Math.sin : Math.cos)(2 * Math.PI * turns * (1 + (k >> 1)));
  return (harmonicsByName[name] ??= midpoints(bins).map((turns) =>
    Array.from({ length: 2 * harmonics[1] }, (_, k) => wave(turns, k)),
  ));
}

export function factorsByBin({ name, coefficients }: Cycle): number[] {
  const harmonics = harmonicsOf(name);
  const factors: number[] = [];
  let total = 0;
  for (let bin = 0; bin < harmonics.length; bin++) {
    let log = 0;
    for (let k = 0; k < coefficients.length; k++) log += coefficients[k] * harmonics[bin][k];
    factors.push(Math.exp(log));
    total += factors[bin];
  }
  for (let bin = 0; bin < factors.length; bin++) factors[bin] *= factors.length / total;
  return factors;
}

/** What all the cycles together do on a given day, which may have a fraction. */
export function calendarOf(cycles: readonly Cycle[]): (day: number) => Factors {
  const tables = cycles.map(factorsByBin);
  return (day) => {
    const factors = { background: 1, transmission: 1 };
    for (let i = 0; i < cycles.length; i++) {
      const { name } = cycles[i];
      if (name === 'spread') factors.transmission *= tables[i][binAt(name, day)];
      else factors.background *= tables[i][binAt(name, day)];
    }
    return factors;
  };
}

/** The coefficients of all the cycles in one list, each with its prior standard deviation. */
export function coefficientsOf(cycles: readonly Cycle[]) {
  return cycles.flatMap(({ name, coefficients }) =>
    coefficients.map((value, k) => ({ name: `${name}_${k}`, value, sd: CYCLES[name].priorSd })),
  );
}

/** Cycles of the same sizes, whose coefficients are the last entries of `x`. */
export function cyclesAt(cycles: readonly Cycle[], x: Vector): Cycle[] {
  let next = x.length - cycles.reduce((size, { coefficients }) => size + coefficients.length, 0);
  return cycles.map(({ name, coefficients }) => ({
    name,
    coefficients: coefficients.map(() => x[next++]),
  }));
}

/** Each cycle's peak over its trough, by the name under which that is reported. */
export function peakRatios(cycles: readonly Cycle[]): Record<string, number> {
  const entries = cycles.map((cycle) => {
    const [trough, peak] = extent(factorsByBin(cycle));
    return [`${cycle.name}_ratio`, peak / trough] as const;
  });
  return Object.fromEntries(entries);
}

/**
 * A ratio is above one in every draw, so its interval cannot show that a season is absent. This
 * names the ratios of the seasons whose first harmonic may be zero, by a χ² test of its two terms.
 */
export function ratiosThatMayBeOne(draws: { cycles?: readonly Cycle[] }[], level: number) {
  return (draws[0].cycles ?? []).flatMap(({ name }, i) => {
    const terms = [0, 1].map((k) => draws.map(({ cycles }) => cycles![i].coefficients[k]));
    const distance = sum(terms.map((values) => mean(values) ** 2 / variance(values)));
    const isSeason = name === 'season' || name === 'spread';
    return isSeason && distance < -2 * Math.log(1 - level) ? `${name}_ratio` : [];
  });
}

const PEAK_FORMATS: Record<CycleName, Intl.DateTimeFormatOptions> = {
  day: { timeStyle: 'short' },
  week: { weekday: 'long' },
  season: { day: 'numeric', month: 'long' },
  spread: { day: 'numeric', month: 'long' },
};

/** The factors start at midnight, on Thursday and on 1 January; or, without dates, at time 0. */
export function describeCycle(cycle: Cycle, { areDates, unit }: Series) {
  const { name, coefficients } = cycle;
  const factors = factorsByBin(cycle);
  const day = ((factors.indexOf(Math.max(...factors)) + 0.5) * CYCLES[name].days) / factors.length;
  const inUnits = (days: number) => Number((days * dayIn(unit)).toPrecision(4));
  const peak = areDates
    ? new Date(day * MS_PER_DAY).toLocaleString('en-GB', { ...PEAK_FORMATS[name], timeZone: 'UTC' })
    : `${inUnits(day)} of every ${inUnits(CYCLES[name].days)} ${unit}`;
  return { name, harmonics: coefficients.length / 2, peak, factors };
}
