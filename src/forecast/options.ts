// The options of a forecast in space and time, checked, and in the model's own unit of time.
import { shown } from '../support/arguments.js';
import { checkInteger, checkKnownKeys, checkPositive, checkRange } from '../support/checks.js';
import { formatDate, MS_PER_DAY, parseDate } from '../data/time/dates.js';
import { InputError } from '../support/errors.js';
import { freshSeed } from '../math/random.js';
import { cellsAround, countZones, type Zones } from '../model/zones.js';
import { FORECAST_DEFAULTS, MOST_DAYS } from '../temporal/names.js';
import { dayIn, MAP_DEFAULTS } from './defaults.js';
import type { Origin as WholeOrigin } from './origin-types.js';

type Origin = Pick<
  WholeOrigin,
  'units' | 'timeOrigin' | 'start' | 'choice' | 'regions' | 'box' | 'magnitudes'
>;

export interface MapForecastOptions {
  /** Days ahead, or units of time if the data do not name theirs. Default 14. */
  days?: number;
  /** Sums the totals by seven days from the start, in place of by day. */
  weekly?: boolean;
  /** Simulated catalogues for each scenario. Default 2,000. */
  runs?: number;
  /** A scenario for each, in which it divides transmission. */
  rho?: readonly number[];
  /** When the scenarios start, as the data's times are written. Default: at once. */
  start?: string | number;
  /** The days in which R(t) returns halfway to balance. Default: twice `reproductionEvery`. */
  halfLife?: number;
  /** Square cells along the longer side. Default: the map's regions, or else 20. */
  cells?: number;
  /** Default: 1 above the greatest that was fitted, but at most 9.5. */
  maxMagnitude?: number;
  /** A catalogue with more events has exploded. Default 2,000,000. */
  maxEvents?: number;
  /** Default: a fresh one. */
  seed?: number;
  signal?: AbortSignal;
  onProgress?: (stage: string, done: number, total: number) => void;
}

export type MapSettings = ReturnType<typeof checkMapOptions>;

export const MAP_OPTION_NAMES = [
  'days',
  'weekly',
  'runs',
  'rho',
  'start',
  'halfLife',
  'cells',
  'maxMagnitude',
  'maxEvents',
  'seed',
  'signal',
  'onProgress',
] as (keyof MapForecastOptions)[];

const GREATEST_MAGNITUDE = 9.5;
const MOST_EVENTS = 10_000_000;
/** Runs times zones and periods. Each takes four bytes. */
const MOST_COUNTS = 200_000_000;

export function checkMapOptions(options: MapForecastOptions, origin: Origin) {
  checkKnownKeys('option', options, MAP_OPTION_NAMES);
  const { weekly = false, rho = [] } = options;
  if (typeof weekly !== 'boolean') throw new InputError('weekly must be true or false.');
  const isList: boolean = Array.isArray(rho);
  if (!isList) throw new InputError(`rho must be a list, such as [1.5], but is ${shown(rho)}.`);
  const days = checkInteger('days', options.days ?? FORECAST_DEFAULTS.days, 1, MOST_DAYS);
  const runs = checkInteger('runs', options.runs ?? FORECAST_DEFAULTS.runs, 1);
  const zones = chooseZones(options.cells, origin);
  if (runs * (countZones(zones) + days) > MOST_COUNTS) {
    throw new InputError(
      'So many counts would not fit in memory. Lower --runs, --cells or --days.',
    );
  }
  const day = dayIn(origin.units.time);
  const end = origin.start + days * day;
  return {
    days,
    /** In the model's time, as are the three after it. */
    day,
    end,
    scenarioStart: checkStart(options, origin, end),
    halfLife: checkHalfLife(options.halfLife, origin, day),
    periodDays: weekly ? 7 : 1,
    runs,
    zones,
    rho: [...new Set([1, ...rho.map((factor) => checkRange('rho', factor, 1, 1e6))])],
    maxMagnitude: checkMaxMagnitude(options.maxMagnitude, origin),
    maxEvents: checkInteger(
      'maxEvents',
      options.maxEvents ?? MAP_DEFAULTS.maxEvents,
      1,
      MOST_EVENTS,
    ),
    seed: checkInteger('seed', options.seed ?? freshSeed(), 0),
  };
}

/** As the data's times are written: a date, or a number. */
export function labelOf({ timeOrigin }: Pick<Origin, 'timeOrigin'>, time: number): string {
  if (timeOrigin === undefined) return String(Number(time.toPrecision(13)));
  return formatDate(Math.round(Date.parse(timeOrigin) + time * MS_PER_DAY));
}

function chooseZones(cells: number | undefined, { regions, box }: Origin): Zones {
  if (regions && cells === undefined) return regions;
  const corners = { x: Float64Array.of(box[0], box[2]), y: Float64Array.of(box[1], box[3]) };
  return cellsAround(corners, checkInteger('cells', cells ?? MAP_DEFAULTS.cells, 1, 1000));
}

function checkStart({ start, rho }: MapForecastOptions, origin: Origin, end: number): number {
  if (start === undefined) return origin.start;
  if (!rho?.length) throw new InputError('--start is when a scenario starts. Give one with --rho.');
  const { timeOrigin } = origin;
  const time =
    timeOrigin === undefined
      ? Number(start)
      : (parseDate(String(start)) - Date.parse(timeOrigin)) / MS_PER_DAY;
  if (time >= origin.start && time < end) return time;
  throw new InputError(
    `--start must lie in the forecast, from ${labelOf(origin, origin.start)} up to ` +
      `${labelOf(origin, end)}, but is ${start}.`,
  );
}

function checkHalfLife(days: number | undefined, { choice }: Origin, day: number) {
  const every = choice.reproductionEvery;
  if (days === undefined) return every && MAP_DEFAULTS.halfLifeInKnots * every;
  if (every) return day * checkPositive('halfLife', days);
  throw new InputError(
    '--half-life shapes R(t), but this run has a constant one. Leave it out, or fit with ' +
      '--reproduction-every.',
  );
}

function checkMaxMagnitude(given: number | undefined, { magnitudes }: Origin) {
  if (!magnitudes) {
    if (given === undefined) return undefined;
    throw new InputError('This run has no magnitudes. Leave out --max-magnitude.');
  }
  const { greatest, law, threshold } = magnitudes;
  const usual = Math.max(
    greatest,
    Math.min(GREATEST_MAGNITUDE, Math.round(10 * greatest + 10) / 10),
  );
  const least = law?.least_magnitude ?? threshold;
  return given === undefined
    ? usual
    : checkRange('maxMagnitude', given, least, Math.max(12, usual));
}
