// Sizes far above real use. Past them a file is refused before it can exhaust the memory.
import { InputError } from '../../support/errors.js';
import { formatCount } from '../../support/format.js';

export const MOST_LINES = 100_000_000;
export const MOST_EVENTS = 1_000_000_000;
export const MOST_COLUMNS = 20_000;
export const LONGEST_LINE = 1_000_000;
/** Of a format that is read piece by piece, after decompression. */
export const MOST_STREAMED_BYTES = 20e9;
/** Of a format that must be held whole, after decompression. V8's longest string is near this. */
export const MOST_WHOLE_BYTES = 500e6;

export function overLimit(subject: string, limit: number, unit: string, remedy: string) {
  return new InputError(`${subject} is over the limit of ${formatCount(limit)} ${unit}. ${remedy}`);
}

/**
 * In standard deviations of a mark or covariate. Any further, as years are, the rate at zero could
 * pass what a double holds, and that limit would bend the column's slope.
 */
export const FARTHEST_FROM_ZERO = 25;
