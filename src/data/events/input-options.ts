import { shown } from '../../support/arguments.js';
import { checkChoice, checkInteger, checkKnownKeys, checkPositive } from '../../support/checks.js';
import { InputError } from '../../support/errors.js';
import { LINK_KINDS } from '../regions/links.js';
import { MOST_EVENTS } from '../table/limits.js';
import { DECIMAL_MARKS, type TableOptions } from '../table/table.js';
import { TIME_FORMATS, type TimeFormat, DATE_MARKS, type DateMarks } from '../time/time-formats.js';
import type { Box } from './events.js';

export const PROJECTIONS = ['auto', 'none', 'equal-area'] as const;

/** The default comes first. */
export const BACKGROUND_NAMES = ['paper', 'level', 'population', 'learned'] as const;
export type BackgroundName = (typeof BACKGROUND_NAMES)[number];

export const COUNT_MODES = ['spread', 'direct'] as const;

export const EDGES = ['ignore', 'correct'] as const;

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
  /** `direct` keeps counts by region as they are, in `counts`. Default `spread`, which makes events. */
  counts?: (typeof COUNT_MODES)[number];
  /** Whether the counts are running totals in each place. Default: what their name and values show. */
  cumulative?: boolean;
  /** The days that each row covers. Default: the regular gap between the times. */
  period?: number;
  /** Which end of its period a date is. Default: what the column's name and the weekday suggest. */
  dateMarks?: DateMarks;
  timeFormat?: TimeFormat;
  /** `varying` needs a density for each event, and `etas` a magnitude. Default: `constant`. */
  model?: 'constant' | 'varying' | 'etas';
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
  /** For counts without a map: the path of a table of the pairs of regions that are neighbours. */
  neighbours?: string;
  /** Likewise, of how many travel from each region to each other. */
  travel?: string;
  /** The path of a table with a row for each region, or for each region and period. */
  regionTable?: string;
  /** With `regions`, keeps the events' own coordinates. */
  exactLocations?: boolean;
  /** Columns of the events that productivity depends on: a list, or names with commas between. */
  marks?: string | readonly string[];
  /** The column that sorts the events into types, each with its own offspring and background. */
  types?: string;
  /** The column that says whether a row's events come from outside, or how many of them do. */
  imported?: string;
  /** Columns of the region table that the background depends on, given likewise. */
  covariates?: string | readonly string[];
  /** The path of a map of the area observed. Events outside are left out. */
  boundary?: string;
  /** `correct` needs the domain's outline, even without `boundary`. */
  edge?: (typeof EDGES)[number];
  /** The column of magnitudes, where its name does not tell. */
  magnitude?: string;
  /** Smaller events are left out. Default: the least magnitude. */
  minMagnitude?: number;
  /** A number or a date. Earlier events excite later ones, but are not scored. */
  fitFrom?: number | string;
  /** A number or a date. Events from then on are held out, and shape none of the reader's choices. */
  testFrom?: number | string;
  /** Keeps this many events, drawn without replacement. */
  sample?: number;
  /** The step to which coordinates were rounded, or true to find it. */
  jitter?: number | boolean;
  /** Takes all the events of one time and place as one. */
  mergeDuplicates?: boolean;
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
  ...LINK_KINDS,
  'regionTable',
  'boundary',
  'magnitude',
  'types',
  'imported',
  'encoding',
  'sheet',
] as const;

/** The options that a flag sets directly. */
export const INPUT_OPTIONS = [
  ...TEXT_OPTIONS,
  ...(['cumulative', 'timeFormat', 'decimal', 'model', 'projection', 'area', 'window'] as const),
  ...(['bbox', 'period', 'sample', 'jitter', 'seed', 'background', 'meanDensity'] as const),
  ...(['marks', 'covariates', 'exactLocations', 'edge', 'minMagnitude'] as const),
  ...(['fitFrom', 'testFrom', 'dateMarks', 'counts', 'mergeDuplicates'] as const),
] as const;

export function checkInputOptions(options: InputOptions): void {
  checkKnownKeys('option', options, [...INPUT_OPTIONS, 'signal']);
  for (const name of TEXT_OPTIONS) {
    if (!['undefined', 'string'].includes(typeof options[name])) {
      throw new InputError(`${name} must be a string, but is ${shown(options[name])}.`);
    }
  }
  checkChoice('model', options.model ?? 'constant', ['constant', 'varying', 'etas']);
  checkChoice('counts', options.counts ?? 'spread', COUNT_MODES);
  checkChoice('edge', options.edge ?? 'ignore', EDGES);
  checkChoice('background', options.background ?? 'paper', BACKGROUND_NAMES);
  if (options.meanDensity !== undefined) checkPositive('meanDensity', options.meanDensity);
  checkChoice('projection', options.projection ?? 'auto', PROJECTIONS);
  checkChoice('dateMarks', options.dateMarks ?? 'start', DATE_MARKS);
  checkChoice('timeFormat', options.timeFormat ?? 'auto', TIME_FORMATS);
  checkChoice('decimal', options.decimal ?? 'point', DECIMAL_MARKS);
  const { area, sample, jitter, seed, window, bbox, period, minMagnitude } = options;
  for (const name of ['cumulative', 'exactLocations', 'mergeDuplicates'] as const) {
    if (typeof (options[name] ?? false) !== 'boolean') {
      throw new InputError(`${name} must be true or false, but is ${shown(options[name])}.`);
    }
  }
  for (const name of ['marks', 'covariates'] as const) checkNames(name, options[name]);
  if (minMagnitude !== undefined && !Number.isFinite(minMagnitude)) {
    throw new InputError(`minMagnitude must be a number, but is ${shown(minMagnitude)}.`);
  }
  if (area !== undefined) checkPositive('area', area);
  if (sample !== undefined) checkInteger('sample', sample, 1, MOST_EVENTS);
  if (period !== undefined) checkInteger('period', period, 1, 10_000);
  if (seed !== undefined) checkInteger('seed', seed, 0);
  if (jitter !== undefined && typeof jitter !== 'boolean') checkPositive('jitter', jitter);
  checkCombination(options);
  const isEnd = (end: unknown) => typeof end === 'string' || Number.isFinite(end);
  if (window !== undefined && !isListOf(window, 2, isEnd)) {
    throw new InputError(`window must be two numbers or two dates, but is ${shown(window)}.`);
  }
  if (bbox !== undefined && !isListOf(bbox, 4, Number.isFinite)) {
    throw new InputError(`bbox must be four numbers, X0,Y0,X1,Y1, but is ${shown(bbox)}.`);
  }
}

function checkNames(option: string, list: unknown): void {
  if (list === undefined) return;
  const names: unknown = typeof list === 'string' ? list.split(',') : list;
  const isName = (name: unknown) => typeof name === 'string' && name.trim() !== '';
  if (Array.isArray(names) && names.every(isName)) return;
  throw new InputError(`${option} must be names of columns, as in a,b, but is ${shown(list)}.`);
}

function checkCombination(options: InputOptions): void {
  const { regions, regionTable, exactLocations, covariates } = options;
  const links = LINK_KINDS.find((name) => options[name] !== undefined);
  if (links && options.counts !== 'direct') {
    throw new InputError(`--${links} is for counts by region. Add --counts direct.`);
  }
  if (options.jitter && regions !== undefined && !exactLocations) {
    throw new InputError('--regions already draws the locations afresh. Leave out --jitter.');
  }
  if (options.mergeDuplicates && regions !== undefined && !exactLocations) {
    throw new InputError(
      '--merge-duplicates needs coordinates. Add --exact-locations, or leave it out.',
    );
  }
  if (exactLocations && regions === undefined) {
    throw new InputError(
      'Without a map the events keep their coordinates anyway. Give --regions, or leave out --exact-locations.',
    );
  }
  if (options.boundary !== undefined && options.bbox) {
    throw new InputError('--boundary and --bbox both say what area was observed. Keep one.');
  }
  if (covariates?.length && ((regions ?? links) === undefined || regionTable === undefined)) {
    throw new InputError(
      "--covariates are columns of --region-table, and need the regions' areas from the map of --regions. " +
        'Give both, with --exact-locations if the events have coordinates. For columns of the events, use --marks.',
    );
  }
}

function isListOf(list: unknown, length: number, isItem: (item: unknown) => boolean): boolean {
  return Array.isArray(list) && list.length === length && list.every(isItem);
}
