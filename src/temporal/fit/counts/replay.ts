// Takes the count model through the counts that are known.
import type { CountSeries } from '../../../data/series/series.js';
import { addToLast } from '../../../math/vectors.js';
import { CountFilter, type CountParameters } from './filter.js';
import { Lags } from './lags.js';
import { weighRange } from './censored.js';
import type { CountRange } from '../../../data/counts/withheld.js';

/** Plain data, so that it can go to a worker. */
export interface CountHistory {
  /** Those before `first` only excite later ones. */
  counts: number[];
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

/** Fits the last `recent` periods. */
export function historyOf(series: CountSeries, recent: number): CountHistory {
  const all = [...series.earlier, ...series.counts];
  const fitted = Math.min(recent, series.counts.length);
  const counts = all.slice(-(fitted + MOST_EARLIER));
  const first = counts.length - fitted;
  const estimated = new Set(series.estimated.map((i) => i + counts.length - series.counts.length));
  const scored = counts.map((_, i) => i >= first && !estimated.has(i));
  const shift = counts.length - series.counts.length;
  const ranges =
    series.censored && Object.fromEntries(series.censored.map((own) => [own.index + shift, own]));
  return { counts, first, scored, ranges, period: series.period };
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
  const filter = new CountFilter(parameters, lags, counts.length + ahead);
  let loglik = 0;
  for (let i = 0; i < counts.length; i++) {
    if (i < first - RUN_IN) {
      filter.pass(counts[i]);
      continue;
    }
    filter.predict();
    // A constant alpha need not suit the earlier counts, so it cannot tell their outliers.
    const isWeighed = i >= first || parameters.drift > 0;
    const range = isWeighed ? history.ranges?.[i] : undefined;
    const censored = range && weighRange(filter, range);
    const logMass = censored?.logMass ?? (isWeighed ? filter.weigh(counts[i]) : 0);
    if (scored[i]) loglik += logMass;
    if (i >= first) visit?.(filter, i);
    filter.learn(censored?.mean ?? counts[i], censored?.variance);
  }
  return { filter, loglik };
}
