import { shown } from '../../support/arguments.js';
import { checkChoice, checkInteger, checkKnownKeys } from '../../support/checks.js';
import { InputError } from '../../support/errors.js';
import { DECIMAL_MARKS, type TableOptions } from '../table/table.js';
import { TIME_FORMATS, type TimeFormat, DATE_MARKS, type DateMarks } from '../time/time-formats.js';

export const GAP_RULES = ['auto', 'zero', 'interpolate', 'spread'] as const;
export type GapRule = (typeof GAP_RULES)[number];

/** Each option is the command line's flag of the same name. */
export interface SeriesOptions extends TableOptions {
  /** The place to read: `France`, `Jiangxi`, `Canada/Ontario`, or `all` for the sum. */
  series?: string;
  /** The column that names the places, where its name does not tell; or several, the widest first. */
  seriesColumn?: string;
  time?: string;
  /** The column of counts, or `none` if each row is one case. */
  count?: string;
  /** The column with the date or the delay of each report; `delay` for a reporting triangle. */
  reportedOn?: string;
  /** The column that says how many of a row's cases came from outside, or yes or no. */
  imported?: string;
  /** Whether the counts are running totals. Default: what their name and values show. */
  cumulative?: boolean;
  /** The days that each count covers. Default: the regular gap between the times. */
  period?: number;
  /** Which end of its period a date is. Default: what the column's name and the weekday suggest. */
  dateMarks?: DateMarks;
  /** What a period without a count of new cases stands for. */
  gaps?: GapRule;
  /** A date or a number, as the file's times are. Both ends count. */
  from?: string | number;
  until?: string | number;
  timeFormat?: TimeFormat;
}

const TEXT_OPTIONS = [
  'series',
  'seriesColumn',
  'time',
  'count',
  'reportedOn',
  'imported',
  'encoding',
  'sheet',
] as const;

/** The options that a flag sets directly. */
export const SERIES_OPTIONS = [
  ...TEXT_OPTIONS,
  ...([
    'cumulative',
    'period',
    'dateMarks',
    'gaps',
    'from',
    'until',
    'timeFormat',
    'decimal',
  ] as const),
] as const;

export function checkSeriesOptions(options: SeriesOptions): void {
  checkKnownKeys('option', options, [...SERIES_OPTIONS, 'signal']);
  const checkType = (name: keyof SeriesOptions, ...types: string[]) => {
    if (options[name] === undefined || types.includes(typeof options[name])) return;
    throw new InputError(
      `${name} must be a ${types.join(' or a ')}, but is ${shown(options[name])}.`,
    );
  };
  for (const name of TEXT_OPTIONS) checkType(name, 'string');
  checkType('cumulative', 'boolean');
  checkType('from', 'string', 'number');
  checkType('until', 'string', 'number');
  checkChoice('gaps', options.gaps ?? 'auto', GAP_RULES);
  checkChoice('dateMarks', options.dateMarks ?? 'start', DATE_MARKS);
  checkChoice('timeFormat', options.timeFormat ?? 'auto', TIME_FORMATS);
  checkChoice('decimal', options.decimal ?? 'point', DECIMAL_MARKS);
  if (options.period !== undefined) checkInteger('period', options.period, 1, 10_000);
}
