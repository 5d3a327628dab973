import { shown } from '../arguments.js';
import { checkChoice, checkInteger, checkKnownKeys, checkPositive } from '../checks.js';
import { InputError } from '../errors.js';
import { BACKGROUND_NAMES, type BackgroundName } from '../model/backgrounds/table.js';
import { MOST_EVENTS } from './limits.js';
import { DECIMAL_MARKS, type TableOptions } from './table/table.js';
import { TIME_FORMATS, type TimeFormat } from './time-formats.js';

export const PROJECTIONS = ['auto', 'none', 'equal-area'] as const;

export type Box = readonly [x0: number, y0: number, x1: number, y1: number];

/** Each option is the command line's flag of the same name. */
export interface InputOptions extends TableOptions {
  /** Names of columns, where the names do not tell. `time` can list several: `date,clock`. */
  time?: string;
  x?: string;
  y?: string;
  density?: string;
  /** `COLUMN`, or `COLUMN=PROPERTY` to name the key in the map too. */
  region?: string;
  /** The column of counts, or `none` if each row is one event. */
  count?: string;
  /** Whether the counts are running totals in each place. Default: what their name and values show. */
  cumulative?: boolean;
  /** The days that each row covers. Default: the regular gap between the times. */
  period?: number;
  timeFormat?: TimeFormat;
  /** `varying` needs a density for each event; `constant`, the default, reads none. */
  model?: 'constant' | 'varying';
  /** `population` needs the densities and their mean over the area, and `learned` can use them. */
  background?: BackgroundName;
  /** The mean of the densities over the area. Default: that of the map's regions. */
  meanDensity?: number;
  /** `auto` projects columns named as longitude and latitude; `equal-area` projects any. */
  projection?: (typeof PROJECTIONS)[number];
  /** In the square of the model's unit: km² if the coordinates are projected. */
  area?: number;
  /** Two numbers or two dates. Events outside are left out. */
  window?: readonly [start: number | string, end: number | string];
  /** In the file's coordinates. Events outside are left out. */
  bbox?: Box;
  /** `us-counties`, or the path of a GeoJSON, TopoJSON or zipped Shapefile. */
  regions?: string;
  /** The path of a table with each region's density. */
  regionTable?: string;
  /** Keeps this many events, drawn without replacement. */
  sample?: number;
  /** The step to which coordinates were rounded, or true to find it. */
  jitter?: number | boolean;
  seed?: number;
}

const TEXT_OPTIONS = [
  'time',
  'x',
  'y',
  'density',
  'region',
  'count',
  'regions',
  'regionTable',
  'encoding',
  'sheet',
] as const;

/** The options that a flag sets directly. */
export const INPUT_OPTIONS = [
  ...TEXT_OPTIONS,
  ...(['cumulative', 'timeFormat', 'decimal', 'model', 'projection', 'area', 'window'] as const),
  ...(['bbox', 'period', 'sample', 'jitter', 'seed', 'background', 'meanDensity'] as const),
] as const;

export function checkInputOptions(options: InputOptions): void {
  checkKnownKeys('option', options, [...INPUT_OPTIONS, 'signal']);
  for (const name of TEXT_OPTIONS) {
    if (!['undefined', 'string'].includes(typeof options[name])) {
      throw new InputError(`${name} must be a string, but is ${shown(options[name])}.`);
    }
  }
  checkChoice('model', options.model ?? 'constant', ['constant', 'varying']);
  checkChoice('background', options.background ?? 'paper', BACKGROUND_NAMES);
  if (options.meanDensity !== undefined) checkPositive('meanDensity', options.meanDensity);
  checkChoice('projection', options.projection ?? 'auto', PROJECTIONS);
  checkChoice('timeFormat', options.timeFormat ?? 'auto', TIME_FORMATS);
  checkChoice('decimal', options.decimal ?? 'point', DECIMAL_MARKS);
  const { area, sample, jitter, seed, window, bbox, cumulative, period } = options;
  if (typeof (cumulative ?? false) !== 'boolean') {
    throw new InputError(`cumulative must be true or false, but is ${shown(cumulative)}.`);
  }
  if (area !== undefined) checkPositive('area', area);
  if (sample !== undefined) checkInteger('sample', sample, 1, MOST_EVENTS);
  if (period !== undefined) checkInteger('period', period, 1, 10_000);
  if (seed !== undefined) checkInteger('seed', seed, 0);
  if (jitter !== undefined && typeof jitter !== 'boolean') checkPositive('jitter', jitter);
  if (jitter && options.regions !== undefined) {
    throw new InputError('--regions already draws the locations afresh. Leave out --jitter.');
  }
  const isEnd = (end: unknown) => typeof end === 'string' || Number.isFinite(end);
  if (window !== undefined && !isListOf(window, 2, isEnd)) {
    throw new InputError(`window must be two numbers or two dates, but is ${shown(window)}.`);
  }
  if (bbox !== undefined && !isListOf(bbox, 4, Number.isFinite)) {
    throw new InputError(`bbox must be four numbers, X0,Y0,X1,Y1, but is ${shown(bbox)}.`);
  }
}

function isListOf(list: unknown, length: number, isItem: (item: unknown) => boolean): boolean {
  return Array.isArray(list) && list.length === length && list.every(isItem);
}
