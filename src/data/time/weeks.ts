// Numbered weeks. The same year and number mean different days in ISO 8601 and in the CDC's MMWR.
import { InputError } from '../../support/errors.js';
import { plainName } from '../cells/columns.js';
import { distinctValues } from '../cells/labels.js';
import { quote } from '../cells/wording.js';
import { MS_PER_DAY, weekStart } from './dates.js';
import type { WeekFormat } from './time-formats.js';
import type { TimeOptions, Times } from './times.js';

const MS_PER_WEEK = 7 * MS_PER_DAY;
/** `names` leave no doubt. `hints` yield to where week 53 falls. The default comes first. */
const CALENDARS = [
  {
    format: 'iso-week',
    opens: 'monday',
    reading: 'ISO weeks, from Monday',
    names: /(^|_)(iso|kw)|woche/,
  },
  {
    format: 'mmwr-week',
    opens: 'sunday',
    reading: 'MMWR weeks, from Sunday',
    names: /mmwr|cdc/,
    hints: /(^|_)(epi|(se|ew)($|_))/,
  },
] satisfies Calendar[];

interface Calendar {
  format: WeekFormat;
  opens: 'monday' | 'sunday';
  reading: string;
  names: RegExp;
  hints?: RegExp;
}

/** In a sparser file, a week may be absent because it had no case. */
const NEARLY_ALL = 0.9;

function startOf(week: number, { opens }: Calendar): number {
  return weekStart(Math.floor(week / 100), week % 100, opens);
}

/** The weeks 53 of a calendar that a file of otherwise unbroken weeks passes over. */
function skippedWeeks(sorted: number[], calendar: Calendar): number[] {
  const span = (startOf(sorted.at(-1)!, calendar) - startOf(sorted[0], calendar)) / MS_PER_WEEK;
  if (sorted.length < NEARLY_ALL * span) return [];
  return sorted
    .filter((week, i) => week % 100 === 52 && sorted[i + 1] === week + 49)
    .map((week) => week + 1)
    .filter((week) => !Number.isNaN(startOf(week, calendar)));
}

function noSuchWeek(name: string, sorted: number[], allowed: Calendar[]): InputError {
  const lacks = allowed.map((calendar) => {
    const week = sorted.find((some) => Number.isNaN(startOf(some, calendar)))!;
    const kind = calendar.reading.split(' ')[0];
    return `${Math.floor(week / 100)} has no ${kind} week ${week % 100}`;
  });
  return new InputError(
    `The weeks in ${quote(name)} cannot be dated: ${lacks.join(', and ')}. Check that each year is that ` +
      "of its week, choose with --time-format iso-week or mmwr-week, or give the weeks' dates.",
  );
}

/** Takes weeks as numbers such as 202014, and gives the first day of each. `example` is one as written. */
export function datesOfWeeks(
  weeks: Float64Array,
  { name, format }: TimeOptions,
  example = '',
): Times {
  const words = plainName(`${name} ${example.replace(/\d/g, ' ')}`);
  const sorted = distinctValues(weeks.filter((week) => week > 0)).sort((a, b) => a - b);
  const stated =
    CALENDARS.find((calendar) => calendar.format === format) ??
    CALENDARS.find(({ names }) => names.test(words));
  const allowed: Calendar[] = stated ? [stated] : CALENDARS;
  const isHinted = ({ hints }: Calendar) => Number(hints?.test(words) ?? false);
  const skipped = (calendar: Calendar) => skippedWeeks(sorted, calendar);
  const [calendar] = allowed
    .filter((some) => sorted.every((week) => !Number.isNaN(startOf(week, some))))
    .sort((a, b) => skipped(a).length - skipped(b).length || isHinted(b) - isHinted(a));
  if (!calendar) throw noSuchWeek(name, sorted, allowed);

  // Some files give every year 52 weeks. Their latest dates are kept true, for a forecast's sake.
  const has53 = sorted.some((week) => week % 100 === 53);
  const leftOut = stated || has53 ? [] : skipped(calendar);
  const shiftOf = (week: number) => MS_PER_WEEK * leftOut.filter((other) => other > week).length;
  const starts = new Map(sorted.map((week) => [week, startOf(week, calendar) + shiftOf(week)]));
  const shifted = leftOut.length > 0 ? ', but 52 in every year, counted back from the last' : '';
  const other = CALENDARS.find((some) => some !== calendar)!;
  const remedy = stated
    ? ''
    : `; see --time-format ${leftOut.length > 0 ? calendar.format : other.format}`;
  return {
    values: weeks.map((week) => starts.get(week) ?? NaN),
    areDates: true,
    reading: calendar.reading + shifted + remedy,
    precision: 'week',
    weekFormat: calendar.format,
  };
}
