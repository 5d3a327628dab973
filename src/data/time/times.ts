import type { DecimalMark } from '../table/table.js';
import type { TimeFormat, WeekFormat } from './time-formats.js';

export type TimeResolution = 'week' | 'month';

export interface Times {
  /** Milliseconds since 1970 if `areDates`, else the numbers as given. NaN where missing. */
  values: Float64Array;
  areDates: boolean;
  /** How the values were read, where the user might doubt it: `epoch seconds`, `day first`. */
  reading?: string;
  /** Set if the dates are written without a day. Each value is then the first day. */
  precision?: TimeResolution;
  /** Set if they are numbered weeks. */
  weekFormat?: WeekFormat;
}

export interface TimeOptions {
  /** The column's name. Under `date`, 43891 is an Excel serial; under `week`, 2020-10 is a week. */
  name: string;
  format?: TimeFormat;
  decimal?: DecimalMark;
  countsFrom1904?: boolean;
  /** Makes the error for a bad value, adding the file, the line and the column. */
  fail(text: string, line: number, problem: string): Error;
}
