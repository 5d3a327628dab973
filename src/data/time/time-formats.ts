/** How a time column is written. `auto` tells from the values, and refuses to guess. */
export const TIME_FORMATS = [
  'auto',
  'number',
  'dmy',
  'mdy',
  'epoch-s',
  'epoch-ms',
  'excel',
  'decimal-year',
  'iso-week',
  'mmwr-week',
] as const;
export type TimeFormat = (typeof TIME_FORMATS)[number];
export type WeekFormat = 'iso-week' | 'mmwr-week';

export function isWeekFormat(format?: TimeFormat): format is WeekFormat {
  return format === 'iso-week' || format === 'mmwr-week';
}

/** What a file's format says of the dates that are written out, as those of flags are. */
export function writtenFormat(format?: TimeFormat): TimeFormat | undefined {
  return format === 'dmy' || format === 'mdy' || isWeekFormat(format) ? format : undefined;
}

export const DATE_MARKS = ['start', 'end'] as const;
/** Which end of its period a date is. */
export type DateMarks = (typeof DATE_MARKS)[number];
