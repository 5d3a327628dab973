// --fit-from and --test-from: the events that only excite, those fitted, and those held out.
import { shown } from '../../support/arguments.js';
import { InputError } from '../../support/errors.js';
import { extent } from '../../math/statistics.js';
import type { Period } from '../counts/period.js';
import type { Dataset } from '../events/dataset.js';
import { MS_PER_DAY } from './dates.js';
import { countBefore, reorder, type Domain } from '../events/events.js';
import type { InputOptions } from '../events/input-options.js';
import type { Records } from '../events/records.js';
import { writtenFormat, type TimeFormat } from './time-formats.js';
import { parseTimes } from './values.js';
import {
  midnightBefore,
  modelTime,
  showModelTime,
  spanOf,
  timeOriginOf,
  windowOfDates,
  type Timeline,
} from './timeline.js';
import { counted } from '../cells/wording.js';

export type TimeSplit = Pick<Domain, 'fitFrom' | 'testFrom'>;

/**
 * A number is in the model's time already. A date means the start of that day, and needs data with
 * dates. `name` is what an error calls the value.
 */
export function toModelTime(
  when: number | string,
  { timeOrigin }: Pick<Dataset, 'timeOrigin'>,
  name: string,
  format?: TimeFormat,
): number {
  if (typeof when === 'number' && Number.isFinite(when)) return when;
  if (typeof when !== 'string' || when.trim() === '') {
    throw new InputError(`${name} must be a number or a date, but is ${shown(when)}.`);
  }
  if (Number.isFinite(Number(when))) return Number(when);
  if (timeOrigin === undefined) {
    throw new InputError(
      `The events' times are numbers, so ${name} must be a number too, but is ${shown(when)}.`,
    );
  }
  const { values, areDates } = parseTimes([when], name, writtenFormat(format));
  if (!areDates) throw new InputError(`${name} must be a number or a date, but is ${shown(when)}.`);
  return (values[0] - Date.parse(timeOrigin)) / MS_PER_DAY;
}

/**
 * The start of the test period in the unit of the records, or Infinity, for the choices that come
 * before the window's. Rows that are dropped later can only move the true start later.
 */
export function earliestTestTime(
  t: Float64Array,
  areDates: boolean,
  options: InputOptions,
): number {
  const { testFrom, window, timeFormat } = options;
  if (testFrom === undefined) return Infinity;
  if (!areDates) return toModelTime(testFrom, {}, '--test-from');
  const origin = window?.some((end) => typeof end === 'string')
    ? windowOfDates(window.map(String), timeFormat).origin
    : midnightBefore(extent(t)[0]);
  const timeOrigin = new Date(origin).toISOString();
  return origin + MS_PER_DAY * toModelTime(testFrom, { timeOrigin }, '--test-from', timeFormat);
}

export function findSplit(timeline: Timeline, options: InputOptions): TimeSplit {
  const [start, end] = [modelTime(timeline, timeline.start), modelTime(timeline, timeline.end)];
  const show = (time: number) => showModelTime(timeline, time);
  const timeOrigin = timeOriginOf(timeline);
  const split: TimeSplit = {};
  for (const [name, flag] of [
    ['fitFrom', '--fit-from'],
    ['testFrom', '--test-from'],
  ] as const) {
    const given = options[name];
    if (given === undefined) continue;
    const time = toModelTime(given, { timeOrigin }, flag, options.timeFormat);
    // Without a window, the fit can start no sooner than the first event.
    const isEarlyStart = name === 'fitFrom' && !options.window && time < start;
    if ((time < start && !isEarlyStart) || time >= end) {
      const isDays = timeline.areDates && Number.isFinite(Number(given));
      throw new InputError(
        `${flag} ${given} must lie within the window, from ${show(start)} to before ${show(end)}.` +
          (isDays ? ' A number counts days, so write a date in full, as 2020-03-01.' : ''),
      );
    }
    split[name] = Math.max(time, start);
  }
  if (split.fitFrom! >= split.testFrom!) {
    throw new InputError(
      `--fit-from ${options.fitFrom} must come before --test-from ${options.testFrom}.`,
    );
  }
  return split;
}

/**
 * Moves the records of the test period to the end, and returns a view of the others. All that the
 * reader chooses comes from that view, and its events take the first random numbers.
 */
export function separateTraining(
  records: Records,
  timeline: Timeline,
  period: Period | undefined,
  testFrom: number | undefined,
): Records {
  if (testFrom === undefined) return records;
  const { t } = records;
  const isHeldOut = new Uint8Array(t.length);
  for (let i = 0; i < t.length; i++) {
    const [first, last] = spanOf(t[i], period).map((time) => modelTime(timeline, time));
    if (first < testFrom && last >= testFrom) {
      const next = modelTime(timeline, spanOf(t[i], period)[1] + period!.day);
      throw new InputError(
        '--test-from falls within the period that a row covers, whose events would be both fitted ' +
          `and held out. Give ${showModelTime(timeline, first)} or ${showModelTime(timeline, next)}.`,
      );
    }
    isHeldOut[i] = Number(first >= testFrom);
  }
  const size = isHeldOut.reduce((count, held) => count + 1 - held, 0);
  const order = new Uint32Array(t.length);
  const next = [0, size];
  isHeldOut.forEach((held, i) => (order[next[held]++] = i));
  const training = { ...records };
  for (const name of Object.keys(records) as (keyof Records)[]) {
    records[name] = reorder(records[name]!, order);
    training[name] = records[name].subarray(0, size);
  }
  if (size === 0) {
    throw new InputError(
      'No rows come before --test-from, so nothing can be fitted. Make it later.',
    );
  }
  return training;
}

/** Takes the events' sorted model times. Checks that each part has some, and says how many. */
export function describeSplit(t: Float64Array, split: TimeSplit, timeline: Timeline): string[] {
  const { fitFrom, testFrom } = split;
  if (fitFrom === undefined && testFrom === undefined) return [];
  const early = countBefore(t, fitFrom ?? -Infinity);
  const heldOut = t.length - countBefore(t, testFrom ?? Infinity);
  const fitted = t.length - early - heldOut;
  if (fitted === 0) {
    const until = testFrom === undefined ? 'the end of the window' : '--test-from';
    throw new InputError(`No events lie between --fit-from and ${until}. Make --fit-from earlier.`);
  }
  if (testFrom !== undefined && heldOut === 0) {
    throw new InputError('No events are left from --test-from on. Make it earlier.');
  }
  const parts = [`Fitted: ${counted(fitted, 'event')}.`];
  if (fitFrom !== undefined) {
    const date = showModelTime(timeline, fitFrom);
    parts.push(`Sources only: ${counted(early, 'event')} before ${date}.`);
  }
  if (testFrom !== undefined) {
    const date = showModelTime(timeline, testFrom);
    parts.push(`Held out: ${counted(heldOut, 'event')} from ${date} on.`);
  }
  return [parts.join(' ')];
}
