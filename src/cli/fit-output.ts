// A fit as text and as JSON.
import { counted } from '../data/cells/wording.js';
import { formatCount, formatNumber } from '../support/format.js';
import { delayQuantile } from '../model/laws/delay.js';
import { assumptionsOf } from '../temporal/fit/assumptions.js';
import { meaningOf } from '../temporal/fit/parameters.js';
import type { SeriesFit } from '../temporal/fit/result.js';
import { createKernel } from '../temporal/kernels.js';
import { formatTable } from './output.js';

const METHOD_NAMES = {
  ml: 'event times, by maximum likelihood',
  em: 'event times, by EM',
  posterior: 'the counts, at the posterior mode',
};
const MOST_OUTLIERS_LISTED = 5;
const ISO_DAY = /^\d{4}-\d\d-\d\d/;
const WEEKDAY_NAMES = new Intl.DateTimeFormat('en', { weekday: 'short', timeZone: 'UTC' });

export function fitJson({ residuals, ...fit }: SeriesFit) {
  const { distribution, ks, autocorrelation, qq } = residuals;
  return {
    ...fit,
    ks: { statistic: ks.statistic, p_value: ks.pValue },
    autocorrelation,
    qq: { distribution, ...qq },
  };
}

export function describeFit(fit: SeriesFit): string {
  const { ks, autocorrelation } = fit.residuals;
  const [low, high] = [1 - fit.level, 1 + fit.level].map((p) => `${+(50 * p).toFixed(2)}%`);
  const rows = Object.entries(fit.parameters).map(([name, { estimate, lower, upper }]) => [
    name,
    meaningOf(name, fit.kernel),
    formatNumber(estimate),
    ...[lower, upper].map((bound) => (lower === upper ? 'fixed' : formatNumber(bound))),
  ]);
  return [
    `Fitted ${counted(fit.n, 'case')} from ${fit.curve.date[0]} as ${METHOD_NAMES[fit.method]}; ` +
      `${fit.kernel.family} kernel, delays in ${fit.unit}, seed ${fit.seed}.`,
    ...describeEffects(fit),
    '',
    formatTable([['parameter', 'meaning', 'estimate', low, high], ...rows], 2),
    '',
    describeDelay(fit),
    `Log-likelihood ${fit.loglik.toFixed(2)}. Residuals: KS distance ` +
      `${formatNumber(ks.statistic, 3)} (p = ${formatNumber(ks.pValue, 2)}), ` +
      `autocorrelation ${formatNumber(autocorrelation, 2)}.`,
  ].join('\n');
}

function describeDelay({ kernel, unit }: SeriesFit): string {
  const [median, most] = [0.5, 0.9].map((share) =>
    formatNumber(delayQuantile(createKernel(kernel), share), 3),
  );
  return `At these estimates, half of the delays are under ${median} ${unit}, and nine in ten under ${most}.`;
}

function describeEffects(fit: SeriesFit): string[] {
  const { likelihood, effects, weekdays, outliers = [] } = fit;
  const isPlain = likelihood === 'events' && effects.length === 0;
  const lines = [
    ...(isPlain ? [] : [`Effects: ${effects.join(', ') || 'none'}.`]),
    ...assumptionsOf(fit),
  ];
  if (weekdays)
    lines.push(`The latest reporting factors of the weekdays: ${listWeekdays(weekdays)}.`);
  if (outliers.length === 0) return lines;
  const unlisted = outliers.length - MOST_OUTLIERS_LISTED;
  const more = unlisted > 0 ? ` and ${formatCount(unlisted)} earlier` : '';
  const latest = outliers.slice(-MOST_OUTLIERS_LISTED).join(', ');
  return [...lines, `Irregular reports: ${latest}${more}.`];
}

/** A series without dates has day numbers in their place. */
function listWeekdays(weekdays: NonNullable<SeriesFit['weekdays']>): string {
  const nameOf = (date: string) =>
    ISO_DAY.test(date) ? WEEKDAY_NAMES.format(Date.parse(date.slice(0, 10))) : `day ${date}`;
  return weekdays.map(({ date, factor }) => `${nameOf(date)} ${factor.toFixed(2)}`).join(', ');
}
