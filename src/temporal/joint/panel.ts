// Several series on one calendar, and the curve that they have in common.
import { counted, quote } from '../../data/cells/wording.js';
import {
  asCounts,
  labelAt,
  timeAt,
  type Calendar,
  type CountSeries,
} from '../../data/series/series.js';
import { parseDate } from '../../data/time/dates.js';
import { extent, mean } from '../../math/statistics.js';
import { sum } from '../../math/vectors.js';
import { shown } from '../../support/arguments.js';
import { InputError } from '../../support/errors.js';
import { checkSeries, type SeriesInput } from '../fit/check-series.js';
import { DAYS_PER_WEEK } from '../fit/counts/weekdays.js';
import { LEAST_PERIODS } from '../fit/options.js';

export interface Member {
  /** On the panel's calendar, with its gaps filled. */
  series: CountSeries;
  /** By the panel's periods. NaN marks one without a report. */
  counts: number[];
  /** The mean count. */
  size: number;
}

export interface Panel {
  /** The calendar and the length that all members share. */
  frame: CountSeries;
  /** In days: that of the series, or a week for long daily series. */
  period: number;
  members: Member[];
  /** By period: the logarithm of the typical count / size, and its variance from Poisson chance. */
  common: { value: number; variance: number }[];
}

/** In the common curve, series weigh by their cases until they have about this many, and then alike. */
const AMPLE_CASES = 10;
const LEAST_DAYS_BY_WEEK = 42;
const NEWTON_STEPS = 8;

/** Plain counts are named by their place in the list. */
export function checkEachSeries(inputs: readonly SeriesInput[]): CountSeries[] {
  if (!Array.isArray(inputs) || inputs.length < 2) {
    throw new InputError(
      `A joint fit needs a list of at least two series, but was given ${shown(inputs)}.`,
    );
  }
  return inputs.map((input: SeriesInput, i) => {
    const series = asCounts(checkSeries(input));
    return 'kind' in input ? series : { ...series, name: `series ${i + 1}` };
  });
}

export function originOf({ areDates }: Calendar, label: string): number {
  return areDates ? parseDate(label) : Number(label);
}

export function panelOf(all: CountSeries[], recent: number): Panel {
  const earliest = all.reduce((a, b) => (b.origin < a.origin ? b : a));
  const starts = all.map((series) => periodsBetween(earliest, series));
  const [, end] = extent(all.map(({ counts }, i) => starts[i] + counts.length));
  const isByWeek = earliest.period === 1 && Math.min(end, recent) >= LEAST_DAYS_BY_WEEK;
  const block = isByWeek ? DAYS_PER_WEEK : 1;
  const length = Math.floor(Math.min(end, recent) / block);
  const first = end - length * block;
  const origin = originOf(earliest, labelAt(earliest, first * earliest.period));

  const members = all.map((series, i): Member => {
    const estimated = new Set(series.estimated);
    const blocks = Array.from({ length }, (_, t) =>
      Array.from({ length: block }, (_, k) => first + t * block + k - starts[i]),
    );
    const counts = blocks.map((indices) => {
      const given = indices.filter((index) => index in series.counts);
      const isKnown = given.length > block / 2 && !given.every((index) => estimated.has(index));
      return isKnown ? Math.round(block * mean(given.map((index) => series.counts[index]))) : NaN;
    });
    const known = counts.filter(Number.isFinite);
    // The nearest count stands in beyond a series' ends.
    const nearest = (index: number) =>
      series.counts[Math.max(0, index)] ?? series.counts.at(-1) ?? 0;
    return {
      series: { ...series, origin, counts: blocks.flat().map(nearest) },
      counts,
      size: (sum(known) + 0.5) / Math.max(1, known.length),
    };
  });
  const common = commonCurve(members, length);
  const reported = common.filter(({ value }) => Number.isFinite(value)).length;
  if (reported < LEAST_PERIODS || members.every(({ counts }) => !counts.some((n) => n > 0))) {
    throw new InputError(
      `A fit needs some cases, and at least ${counted(LEAST_PERIODS, 'period')} with a report. ` +
        'Choose a longer part.',
    );
  }
  return { frame: members[0].series, period: block * earliest.period, members, common };
}

export function periodsBetween(first: CountSeries, series: CountSeries): number {
  const time = first.areDates ? timeAt(first, series.origin) : series.origin - first.origin;
  const periods = time / first.period;
  const isAlike = series.period === first.period && series.areDates === first.areDates;
  if (isAlike && Math.abs(periods - Math.round(periods)) < 1e-6) return Math.round(periods);
  throw new InputError(
    `${quote(series.name)} and ${quote(first.name)} are not counted by the same periods. ` +
      'Give the length of all periods with --period, or fit them apart.',
  );
}

/**
 * Solves Σ log((count + AMPLE_CASES) / (size · exp(value) + AMPLE_CASES)) = 0 in each period: a
 * geometric mean of large counts, and a plain one of small counts. A series without a report keeps
 * its last term, and one that starts late joins at the curve's height, so that neither makes it jump.
 */
function commonCurve(members: Member[], length: number): Panel['common'] {
  const terms = members.map(() => 0);
  const scales: number[] = [];
  let before = NaN;
  return Array.from({ length }, (_, t) => {
    const present = [...members.keys()].filter((i) => !Number.isNaN(members[i].counts[t]));
    const sizes = present.map((i) => {
      const { size, counts } = members[i];
      return (scales[i] ??= Number.isNaN(before) ? size : (counts[t] + 0.5) / Math.exp(before));
    });
    // Half a case, shared out, keeps the logarithm finite.
    const half = 0.5 / sum(sizes);
    const counts = present.map((i, k) => members[i].counts[t] + half * sizes[k]);
    let value = Math.log(sum(counts) / sum(sizes));
    let variance = NaN;
    for (let step = 0; step < NEWTON_STEPS && present.length > 0; step++) {
      let [slope, chance] = [0, 0];
      present.forEach((i, k) => {
        const expected = sizes[k] * Math.exp(value);
        terms[i] = Math.log((counts[k] + AMPLE_CASES) / (expected + AMPLE_CASES));
        slope += expected / (expected + AMPLE_CASES);
        chance += expected / (expected + AMPLE_CASES) ** 2;
      });
      value += Math.max(-1, Math.min(1, sum(terms) / slope));
      variance = chance / slope ** 2;
    }
    if (present.length > 0) before = value;
    return { value, variance };
  });
}
