// Takes the count model through the counts that are known.
import type { CountSeries } from '../../../data/series/series.js';
import { mean } from '../../../math/statistics.js';
import { addToLast, sum } from '../../../math/vectors.js';
import { clockOf } from '../cycles.js';
import { CountFilter, type CountParameters, type Opening } from './filter.js';
import { Lags } from './lags.js';
import { weighRange } from './censored.js';
import type { CountRange } from '../../../data/counts/withheld.js';

/** Plain data, so that it can go to a worker. */
export interface CountHistory {
  /** Without the imports. Those before `first` only excite later ones. */
  counts: number[];
  /** By period: the imports that were reported, and those that are taken to excite. */
  imports?: { reported: number[]; exciting: number[] };
  opening: Opening;
  first: number;
  /** Whether each count is scored: it is fitted, and not the reader's filling of a gap. */
  scored: boolean[];
  /** By index: the range of a count that is known only to lie in it. */
  ranges?: Partial<Record<number, CountRange>>;
  period: number;
  /** Under late reports: draws of how far the last counts lie from those given. */
  revisions?: number[][];
}

/** Called for each fitted period, between predicting its count and learning from it. */
export type Visit = (filter: CountFilter, index: number) => void;

/** The earlier periods that are kept to excite the fitted ones: far more than a serial interval. */
export const MOST_EARLIER = 120;
/**
 * Earlier periods from which the drift and the weekdays are learnt. For daily counts, that is four
 * reports of each weekday and two default half-lives.
 */
const RUN_IN = 28;
/** The rate of imports is their mean over this many days to either side. */
const IMPORTS_REACH = 3;

/** Fits the last `recent` periods. */
export function historyOf(series: CountSeries, recent: number, reportedShare = 1): CountHistory {
  const { imported, period } = series;
  const all = [...series.earlier, ...series.counts].map((count, i) => count - (imported?.[i] ?? 0));
  const fitted = Math.min(recent, series.counts.length);
  const counts = all.slice(-(fitted + MOST_EARLIER));
  const first = counts.length - fitted;
  const estimated = new Set(series.estimated.map((i) => i + counts.length - series.counts.length));
  const scored = counts.map((_, i) => i >= first && !estimated.has(i));
  const shift = counts.length - series.counts.length;
  const reported = imported?.slice(-counts.length);
  const imports = reported && {
    reported,
    exciting: withUnreported(reported, reportedShare, period),
  };
  const ranges = series.censored?.map(({ index, least, most }) => {
    const outside = reported?.[index + shift] ?? 0;
    return [index + shift, { least: Math.max(0, least - outside), most: most - outside }] as const;
  });
  const opening = {
    day: clockOf(series, -shift * period).offset,
    cases: series.backlog + sum(all) - sum(counts),
  };
  return {
    counts,
    imports,
    opening,
    first,
    scored,
    ranges: ranges && Object.fromEntries(ranges),
    period,
  };
}

/** Of the imports that go unreported only the rate is known. They are scaled as reports are. */
function withUnreported(reported: number[], share: number, period: number): number[] {
  const reach = Math.ceil(IMPORTS_REACH / period);
  const rateAt = (i: number) => mean(reported.slice(Math.max(0, i - reach), i + reach + 1));
  return reported.map((count, i) => share * count + (1 - share) * rateAt(i));
}

interface ReplayOptions {
  /** Leaves room for this many more periods. */
  ahead?: number;
  visit?: Visit;
  /** The kernel's weights, if they are at hand. */
  lags?: Lags;
}

/** The filter at the end of the history, and the log-likelihood. */
export function replay(
  history: CountHistory,
  parameters: CountParameters,
  options: ReplayOptions = {},
) {
  const { first, scored, period } = history;
  const { revision } = parameters;
  const counts = revision ? addToLast(history.counts, revision) : history.counts;
  const { ahead = 0, visit, lags = new Lags(parameters.kernel, period) } = options;
  const filter = new CountFilter(parameters, lags, counts.length + ahead, history.opening);
  let loglik = 0;
  for (let i = 0; i < counts.length; i++) {
    const imports = history.imports?.exciting[i];
    if (i < first - RUN_IN) {
      filter.pass(counts[i], imports);
      continue;
    }
    filter.predict(undefined, imports);
    // A constant alpha need not suit the earlier counts, so it cannot tell their outliers.
    const isWeighed = i >= first || parameters.drift > 0;
    const range = isWeighed ? history.ranges?.[i] : undefined;
    const censored = range && weighRange(filter, range);
    const logMass = censored?.logMass ?? (isWeighed ? filter.weigh(counts[i]) : 0);
    if (scored[i]) loglik += logMass;
    if (i >= first) visit?.(filter, i);
    filter.learn(censored?.mean ?? counts[i], censored?.variance, imports);
  }
  return { filter, loglik };
}
