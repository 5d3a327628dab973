// Figures in the words that the reports share.
import { formatCount, formatNumber } from '../support/format.js';

export interface CentralInterval {
  q2_5: number;
  q97_5: number;
}

export type Format = (value: number) => string;

const SECONDS_IN: Record<string, number> = { days: 86_400, hours: 3600, minutes: 60, seconds: 1 };

export const brief: Format = (value) => formatNumber(value, 3);

/** A setting, without the zeros that a measurement would keep. */
export function plain(value: number, digits = 4): string {
  return formatNumber(value, digits).replace(/(?:\.0+|(\.\d*[1-9])0+)(?=e|$)/, '$1');
}

/** A mean number of people or events: whole, unless it is small. */
export const amount: Format = (value) =>
  value < 1e12 && (value >= 10 || Number.isInteger(value))
    ? formatCount(value)
    : formatNumber(value, 2);

/** For a headline, which should claim no more than three digits. */
export const roughly: Format = (value) => amount(Number(value.toPrecision(3)));

/** Never rounds to none or to all. */
export const percent: Format = (share) => {
  if (share > 0 && share < 0.0005) return '<0.1%';
  if (share < 1 && share >= 0.9995) return '>99.9%';
  return `${(100 * share).toFixed(Number.isInteger(100 * share) ? 0 : 1)}%`;
};

export function between({ q2_5, q97_5 }: CentralInterval, format: Format): string {
  return `${format(q2_5)} to ${format(q97_5)}`;
}

export function pValue(p: number): string {
  return p < 0.001 ? 'p < 0.001' : `p = ${formatNumber(p, 2)}`;
}

/** A unit in which a duration reads well, such as minutes for 0.01 days, and the factor to it. */
export function readableTime(duration: number, unit: string): { unit: string; factor: number } {
  if (!Object.hasOwn(SECONDS_IN, unit) || duration >= 1) return { unit, factor: 1 };
  const seconds = duration * SECONDS_IN[unit];
  const best = Object.keys(SECONDS_IN).find((name) => seconds >= SECONDS_IN[name]) ?? 'seconds';
  return { unit: best, factor: SECONDS_IN[unit] / SECONDS_IN[best] };
}

/** As in 31 January 2018, in UTC. */
export function longDate(time: number): string {
  return new Date(time).toLocaleDateString('en-GB', { dateStyle: 'long', timeZone: 'UTC' });
}
