// Dates as milliseconds since 1970. One without a zone is taken as UTC, so that the machine's
// zone and locale change nothing.

export const MS_PER_DAY = 86_400_000;
export const MS_PER_HOUR = 3_600_000;
/** In days, over four years. */
export const MEAN_MONTH = 30.4375;
/** Between the two days from which Excel counts its serial numbers. */
export const DAYS_1900_TO_1904 = 1462;

export type DateOrder = 'dmy' | 'mdy';

const MONTH_LANGUAGES = ['en', 'de', 'fr', 'es', 'it', 'pt', 'nl'];
/** The zones' names by their hours ahead of UTC. As in RFC 5322, CST is US Central. */
const ZONES: [hours: number, names: string[]][] = [
  [-10, ['hst']],
  [-9, ['akst']],
  [-8, ['pst', 'akdt']],
  [-7, ['mst', 'pdt']],
  [-6, ['cst', 'mdt']],
  [-5, ['est', 'cdt']],
  [-4, ['edt']],
  [0, ['z', 'ut', 'utc', 'gmt', 'wet']],
  [1, ['cet', 'mez', 'bst', 'west']],
  [2, ['eet', 'cest', 'mesz']],
  [3, ['eest']],
  [9, ['jst', 'kst']],
  [10, ['aest']],
  [11, ['aedt']],
  [12, ['nzst']],
  [13, ['nzdt']],
];
const ZONE_HOURS: Record<string, number> = Object.fromEntries(
  ZONES.flatMap(([hours, names]) => names.map((name) => [name, hours])),
);

const ZERO = '0'.charCodeAt(0);
const PLAIN_ISO = /^\d{4}-\d\d-\d\d(?:[T ](?:[01]\d|2[0-3]):[0-5]\d:[0-5]\d(?:\.\d{3})?Z?)?$/;
const PLAIN_CLOCK = /^(?:[01]\d|2[0-3]):[0-5]\d:[0-5]\d$/;
// The last group of each is the time of day, if there is one.
const YEAR_FIRST = /^(\d{4})[-/.年] ?(\d\d?)[-/.月] ?(\d\d?)[.日]?(?:(?:T|_|,?\s+)(.+))?$/i;
const COMPACT = /^(\d{4})(\d\d)(\d\d)(?:[T ]?(\d.+))?$/;
const YEAR_LAST = /^(\d\d?)([-/.]) ?(\d\d?)\2 ?(\d{4}|\d\d)(?:(?:T|,?\s+)(.+))?$/;
const DAY_THEN_NAME =
  /^(\d\d?)(?:st|nd|rd|th|\.)?(?: de |[-/ ])?(\p{L}{3,10})\.?,?(?: de |[-/ ])?(\d{4}|\d\d)(?:(?::|,?\s+)(.+))?$/iu;
const NAME_THEN_DAY =
  /^([a-z]{3,9})\.?[-/ ]+(\d\d?)(?:st|nd|rd|th)?[-/, ]+(\d{4}|\d\d)(?:,?\s+(.+))?$/i;
const WEEKDAY = /^(mon|tue|wed|thu|fri|sat|sun)[a-z]*\.?,?\s+/i;
const ISO_WEEK = /^(\d{4})[- ]?W(\d\d?)(?:-?([1-7]))?$/i;
const WEEK_WORD = '(?:[kec]?w|wk|se?|(?:epi ?)?week|woche|sem(?:ana|aine)?)\\.?[-_ ]?';
const YEAR_THEN_WEEK = new RegExp(`^(\\d{4})[-_/., ]{0,2}${WEEK_WORD}(\\d\\d?)$`, 'i');
const WEEK_THEN_YEAR = new RegExp(`^${WEEK_WORD}(\\d\\d?)[-_/., ]{1,2}(\\d{4})$`, 'i');
const YEAR_THEN_MONTH = /^(\d{4})(?:[-/](\d\d)|[- ]?M(\d\d?)|[-/ ](\p{L}{3,10})\.?|年(\d\d?)月)$/u;
const MONTH_THEN_YEAR = /^(?:(\d\d?)[-/]|(\p{L}{3,10})\.?[-/ ]?)((?:1[89]|20)\d\d)$/u;
const CLOCK =
  /^(?:at )?(\d\d?)(?:[:.h]?(\d\d)(?:[:.]?(\d\d(?:[.,]\d+)?))?)?\s*(?:([ap])\.?m\.?)?\s*([a-z]{1,4})?\s*(?:([+-])(\d\d?):?(\d\d)?)?$/i;

const CLOCK_WORD = /\s*(uhr|uur|hrs?|h)$/i;

/** NaN if there is no such day. */
export function dayAt(year: number, month: number, day: number): number {
  if (!(year >= 100 && month >= 1 && month <= 12 && day >= 1)) return NaN;
  const time = Date.UTC(year, month - 1, day);
  return day <= 28 || time < Date.UTC(year, month, 1) ? time : NaN;
}

/**
 * Week 1 is the one with 4 January. It starts on a Monday in ISO 8601, and on a Sunday in the CDC's
 * MMWR. NaN if the year has no such week.
 */
export function weekStart(year: number, week: number, opens: 'monday' | 'sunday'): number {
  const firstOf = (some: number) => {
    const fourth = new Date(Date.UTC(some, 0, 4));
    return +fourth - ((fourth.getUTCDay() + (opens === 'monday' ? 6 : 0)) % 7) * MS_PER_DAY;
  };
  const start = firstOf(year) + 7 * (week - 1) * MS_PER_DAY;
  return week >= 1 && start < firstOf(year + 1) ? start : NaN;
}

/** Two digits mean 1969 to 2068, as in POSIX. */
export const withCentury = (year: number) => year + (year < 69 ? 2000 : 1900);
const fullYear = (digits: string) =>
  digits.length > 2 ? Number(digits) : withCentury(Number(digits));

let monthNames: string[][] | undefined;

/** From 1, or 0 if no month has a name that starts so. */
export function monthNamed(name: string): number {
  monthNames ??= MONTH_LANGUAGES.map((language) => {
    const format = new Intl.DateTimeFormat(language, { month: 'long', timeZone: 'UTC' });
    return Array.from({ length: 12 }, (_, i) => format.format(Date.UTC(2000, i)).toLowerCase());
  });
  const start = name.toLowerCase();
  if (start.length < 3) return 0;
  for (const names of monthNames) {
    const index = names.findIndex((month) => month.startsWith(start));
    if (index >= 0) return index + 1;
  }
  return 0;
}

/** The first day of a month that is written without one, as in 2020-03 or March 2020; else NaN. */
export function parseMonth(text: string): number {
  const monthOf = (parts: string[]) => {
    const month = parts.find((part) => part !== undefined)!;
    return Number(month) || monthNamed(month);
  };
  let parts = YEAR_THEN_MONTH.exec(text);
  if (parts) return dayAt(+parts[1], monthOf(parts.slice(2)), 1);
  parts = MONTH_THEN_YEAR.exec(text);
  return parts ? dayAt(+parts[3], monthOf(parts.slice(1, 3)), 1) : NaN;
}

/** A week such as 2020-W14 or KW 14/2020 as the number 202014; else NaN. */
export function parseWeek(text: string): number {
  const parts =
    YEAR_THEN_WEEK.exec(text)?.slice(1) ?? WEEK_THEN_YEAR.exec(text)?.slice(1).reverse();
  return parts ? 100 * Number(parts[0]) + Number(parts[1]) : NaN;
}

/** Milliseconds after midnight UTC. */
export function parseClock(text: string | undefined): number {
  if (text === undefined) return 0;
  if (PLAIN_CLOCK.test(text)) return 1000 * secondsAt(text, 0);
  const parts = CLOCK.exec(text.replace(CLOCK_WORD, ''));
  if (!parts) return NaN;
  const [, hours, minutes = '0', seconds = '0', half, zone, sign, zoneHours, zoneMinutes = '0'] =
    parts;
  let hour = Number(hours);
  const [minute, second] = [Number(minutes), Number(seconds.replace(',', '.'))];
  const latestHour = half ? 12 : minute + second === 0 ? 24 : 23;
  if (hour > latestHour || minute > 59 || second >= 61) return NaN;
  if (half) hour = (hour % 12) + (half.toLowerCase() === 'p' ? 12 : 0);
  let offset = zone ? 60 * ZONE_HOURS[zone.toLowerCase()] : 0;
  if (sign) offset = (sign === '-' ? -1 : 1) * (60 * Number(zoneHours) + Number(zoneMinutes));
  return (60 * hour + minute - offset) * 60_000 + second * 1000;
}

function twoDigits(text: string, at: number): number {
  return 10 * text.charCodeAt(at) + text.charCodeAt(at + 1) - 11 * ZERO;
}

/** Of a time written as 14:05:09. */
function secondsAt(text: string, at: number): number {
  return 3600 * twoDigits(text, at) + 60 * twoDigits(text, at + 3) + twoDigits(text, at + 6);
}

/** Takes text that matches PLAIN_ISO, which most large files use, several times faster. */
function parsePlainIso(text: string): number {
  const day = dayAt(
    100 * twoDigits(text, 0) + twoDigits(text, 2),
    twoDigits(text, 5),
    twoDigits(text, 8),
  );
  if (text.length === 10) return day;
  const milliseconds = text.length > 20 ? 10 * twoDigits(text, 20) + text.charCodeAt(22) - ZERO : 0;
  return day + 1000 * secondsAt(text, 11) + milliseconds;
}

/** NaN if the text is no date. `order` is for dates that end with the year, such as 1/2/2020. */
export function parseDate(cell: string, order: DateOrder = 'mdy'): number {
  if (PLAIN_ISO.test(cell)) return parsePlainIso(cell);
  const text = cell.trim();
  let parts = YEAR_FIRST.exec(text) ?? COMPACT.exec(text);
  if (parts) return dayAt(+parts[1], +parts[2], +parts[3]) + parseClock(parts[4]);
  parts = YEAR_LAST.exec(text);
  if (parts) {
    const [month, day] = order === 'mdy' ? [parts[1], parts[3]] : [parts[3], parts[1]];
    return dayAt(fullYear(parts[4]), +month, +day) + parseClock(parts[5]);
  }
  parts = DAY_THEN_NAME.exec(text);
  if (parts)
    return dayAt(fullYear(parts[3]), monthNamed(parts[2]), +parts[1]) + parseClock(parts[4]);
  if (WEEKDAY.test(text)) return parseDate(text.replace(WEEKDAY, ''), order);
  parts = NAME_THEN_DAY.exec(text);
  if (parts)
    return dayAt(fullYear(parts[3]), monthNamed(parts[1]), +parts[2]) + parseClock(parts[4]);
  parts = ISO_WEEK.exec(text);
  if (parts)
    return weekStart(+parts[1], +parts[2], 'monday') + (Number(parts[3] ?? 1) - 1) * MS_PER_DAY;
  return parseMonth(text);
}

/** Whether the reading of a date depends on the order of day and month. */
export function endsWithYear(text: string): boolean {
  return !PLAIN_ISO.test(text) && YEAR_LAST.test(text.trim().replace(WEEKDAY, ''));
}

export function isDate(text: string): boolean {
  const isDay = (order: DateOrder) => !Number.isNaN(parseDate(text, order));
  return isDay('mdy') || isDay('dmy') || parseWeek(text.trim()) > 0;
}

/** A time of day alone, such as `14:05` or `2 PM`. */
export function isClock(text: string): boolean {
  return /:|\dh\d\d\s*$|(m\.?|uhr)\s*$/i.test(text) && !Number.isNaN(parseClock(text.trim()));
}

/** ISO form, without the time of day at midnight. */
export function formatDate(time: number): string {
  return new Date(time).toISOString().replace(/T00:00:00\.000Z|\.000(?=Z)/, '');
}

/** A time of a file, as a date or as the number that it is. */
export function formatTime(time: number, areDates: boolean): string {
  return areDates ? formatDate(time) : String(time);
}

/** The months since January 1970. */
export function monthNumber(time: number): number {
  const date = new Date(time);
  return 12 * (date.getUTCFullYear() - 1970) + date.getUTCMonth();
}

export function monthStart(number: number): number {
  return Date.UTC(1970, number, 1);
}
