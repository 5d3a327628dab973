// What the reports of a fit and of a forecast share.
import { instantAt, periodInWords, type Series } from '../data/series/series.js';
import { formatNumber } from '../support/format.js';
import { extent } from '../math/statistics.js';
import { runningTotals } from '../math/vectors.js';
import { delayQuantile } from '../model/laws/delay.js';
import { assumptionsOf } from '../temporal/fit/assumptions.js';
import { endOf } from '../temporal/fit/check-series.js';
import { meaningOf } from '../temporal/fit/parameters.js';
import type { IntervalEstimate, SeriesFit } from '../temporal/fit/result.js';
import { createKernel } from '../temporal/kernels.js';
import { bars, COLOURS, line, rule } from './chart.js';
import { describeKernel } from './epidemic-parts.js';
import { qqPlot, timeAxis, type TimeAxis } from './figures.js';
import type { Fact, Figure, Finding, Section } from './page.js';
import { brief, longDate, percent, plain, pValue, readableTime } from './phrases.js';

const METHODS = {
  ml: 'Maximum likelihood on the times of the cases',
  em: 'The EM algorithm on the times of the cases',
  posterior: 'The posterior mode of a model of the counts',
};
const DELAY_POINTS = 100;
const MOST_OUTLIERS_LISTED = 20;

export function seriesAxis(series: Series): TimeAxis {
  const { areDates, origin, unit } = series;
  if (areDates) {
    const { axis } = timeAxis(new Date(origin).toISOString());
    return { axis, at: (time) => instantAt(series, time) };
  }
  return { axis: timeAxis(undefined, unit).axis, at: (time) => origin + time };
}

export function describeTime(series: Series, time: number): string {
  if (series.areDates) return longDate(instantAt(series, time));
  return `${series.unit === 'days' ? 'day' : 'time'} ${plain(series.origin + time, 6)}`;
}

/** A time at midnight ends the day before. */
export function describeEnd(series: Series, end: number): string {
  if (series.areDates) return describeTime(series, end - 1e-6);
  return describeTime(series, series.kind === 'counts' ? end - 1 : end);
}

export function describeSpan({ curve }: SeriesFit, series: Series): string {
  return `from ${describeTime(series, curve.time[0])} to ${describeEnd(series, endOf(series))}`;
}

export function describeEstimate({ lower, upper }: IntervalEstimate, { level }: SeriesFit): string {
  return `${percent(level)} interval ${brief(lower)} to ${brief(upper)}.`;
}

export function glossaryOf(warnings: string[]): string | undefined {
  const isUsed = warnings.some((warning) => warning.includes('alpha'));
  return isUsed ? 'alpha: the number of cases that a case causes.' : undefined;
}

export function delayFinding(fit: SeriesFit): Finding {
  const kernel = createKernel(fit.kernel);
  const [median, most] = [0.5, 0.9].map((share) => delayQuantile(kernel, share));
  const { unit, factor } = readableTime(median, fit.unit);
  const isGiven = Object.keys(fit.kernel).every(
    (name) => name === 'family' || fit.parameters[name].lower === fit.parameters[name].upper,
  );
  return {
    value: `${brief(factor * median)} ${unit}`,
    meaning: 'is the median delay between cases',
    detail:
      `Nine in ten follow their source within ${brief(factor * most)} ${unit}. ` +
      (isGiven
        ? 'The delay was given, not estimated.'
        : 'The estimates below show how sure this is.'),
  };
}

export function fittedCurveFigure({ curve }: SeriesFit, series: Series): Figure {
  const { axis, at } = seriesAxis(series);
  const edges = [...curve.time, endOf(series)];
  const middles = curve.time.map((start, k) => (start + edges[k + 1]) / 2);
  const fitted = { colour: COLOURS.ink, size: 1.6, label: 'Expected from the cases before' };
  return {
    title: 'Observed and fitted cases',
    chart: {
      x: axis,
      y: { title: casesPer(edges[1] - edges[0], series) },
      layers: [
        bars(edges.map(at), curve.observed, { colour: COLOURS.sky, label: 'Observed' }),
        line(middles.map(at), curve.fitted, fitted),
      ],
    },
  };
}

export function casesPer(period: number, { unit, byMonth }: Series): string {
  if (byMonth) return `Cases in each period of ${periodInWords({ period, byMonth })}`;
  if (period === 1) return unit === 'days' ? 'Cases a day' : 'Cases per unit of time';
  return `Cases in each period of ${plain(period, 3)} ${unit}`;
}

export function fitSections(fit: SeriesFit, series: Series): Section[] {
  const rows = Object.entries(fit.parameters).map(([name, { estimate, lower, upper }]) => [
    `${meaningOf(name, fit.kernel)} (${name})`,
    formatNumber(estimate),
    lower === upper ? 'fixed' : `${formatNumber(lower)} to ${formatNumber(upper)}`,
  ]);
  const header = ['Quantity', 'Estimate', `${percent(fit.level)} interval`];
  return [
    {
      title: 'Estimates',
      text: `Delays and rates are in ${fit.unit}.`,
      table: { header, rows, textColumns: 1 },
      figures: [delays(fit), ...(fit.curve.alpha ? [drift(fit, fit.curve.alpha, series)] : [])],
    },
    { title: 'How well the model fits', figures: [residuals(fit), totalsFigure(fit, series)] },
  ];
}

function delays(fit: SeriesFit): Figure {
  const kernel = createKernel(fit.kernel);
  const longest = delayQuantile(kernel, 0.95);
  const { unit, factor } = readableTime(longest, fit.unit);
  const grid = Array.from({ length: DELAY_POINTS + 1 }, (_, k) => (k * longest) / DELAY_POINTS);
  const shares = grid.map((delay) => 1 - kernel.survival(delay));
  return {
    title: 'The delay from a case to those that it causes',
    chart: {
      x: { title: `Delay (${unit})` },
      y: { title: 'Share that have followed', kind: 'percent', domain: [0, 1] },
      layers: [
        line(
          grid.map((delay) => factor * delay),
          shares,
          { colour: COLOURS.blue },
        ),
      ],
    },
  };
}

function drift({ curve }: SeriesFit, alpha: number[], series: Series): Figure {
  const { axis, at } = seriesAxis(series);
  return {
    title: 'Transmission over time',
    chart: {
      x: axis,
      y: { title: 'Cases that a case causes' },
      layers: [
        rule({ y: 1 }, { colour: COLOURS.grey }),
        line(curve.time.map(at), alpha, { colour: COLOURS.red }),
      ],
    },
    note: 'Each value is estimated from the counts up to that time. Above 1, cases grow.',
  };
}

function residuals({ residuals: { qq, ks, distribution, autocorrelation } }: SeriesFit): Figure {
  const kind =
    distribution === 'normal' ? 'Quantile residuals of the counts' : 'Rescaled waiting times';
  const note =
    `${kind}, which are ${distribution} and follow the diagonal if the model holds. ` +
    `Kolmogorov–Smirnov distance ${ks.statistic.toFixed(3)}, ${pValue(ks.pValue)}; ` +
    `correlation of each with the next ${autocorrelation.toFixed(2)}.`;
  return qqPlot(qq.theoretical, qq.observed, note, extent(qq.theoretical));
}

function totalsFigure({ curve }: SeriesFit, series: Series): Figure {
  const { axis, at } = seriesAxis(series);
  const edges = [...curve.time, endOf(series)].map(at);
  const totals = (counts: number[]) => [0, ...runningTotals(counts)];
  return {
    title: 'Running totals',
    chart: {
      x: axis,
      y: { title: 'Cases' },
      layers: [
        line(edges, totals(curve.observed), { colour: COLOURS.sky, size: 3, label: 'Observed' }),
        line(edges, totals(curve.fitted), {
          colour: COLOURS.ink,
          size: 1.4,
          dashed: true,
          label: 'Fitted',
        }),
      ],
    },
    note: 'A gap that opens shows when the model expected too many cases, or too few.',
  };
}

export function fitFacts(fit: SeriesFit, series: Series): Fact[] {
  const { effects, outliers = [] } = fit;
  const earlier = outliers.length > MOST_OUTLIERS_LISTED ? ', and earlier ones' : '';
  const facts: Fact[] = [
    ['Data', series.notes],
    [
      'Method',
      `${METHODS[fit.method]}; log-likelihood ${fit.loglik.toFixed(2)}, seed ${fit.seed}.`,
    ],
    ['Delay', `In ${fit.unit}: ${describeKernel(fit.kernel)}.`],
    ['Effects', effects.join(', ')],
    ['Model', assumptionsOf(fit)],
    ['Irregular reports', outliers.slice(-MOST_OUTLIERS_LISTED).join(', ') + earlier],
  ];
  return facts.filter(([, value]) => value.length > 0);
}
