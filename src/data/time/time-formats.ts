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
] as const;
export type TimeFormat = (typeof TIME_FORMATS)[number];
