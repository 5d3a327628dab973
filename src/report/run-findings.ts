// What a posterior says, in plain words.
import { counted } from '../data/wording.js';
import { failsShuffleCheck } from '../findings/shuffle-check.js';
import { formatCount } from '../format.js';
import type { Interval, Lengthscale } from '../findings/lengthscales.js';
import type { Summary } from '../findings/summary-types.js';
import type { Finding } from './page.js';
import { between, brief, percent, readableTime, type Format } from './phrases.js';

/** Half of a round Gaussian lies within this many standard deviations of its centre. */
const MEDIAN_RADIUS = Math.sqrt(2 * Math.LN2);

export function runHeadline({ contagion_share: { median }, shuffled, n }: Summary): string {
  const events = counted(n, 'event');
  return failsShuffleCheck(median, shuffled)
    ? `The fitted share of ${percent(median)} of ${events} does not show contagion`
    : `An estimated ${percent(median)} of ${events} were triggered by earlier ones`;
}

export function runFindings(summary: Summary): Finding[] {
  const { parameters } = summary;
  return [
    contagion(summary),
    {
      value: brief(parameters.xi0.median),
      meaning: 'further events follow from each one',
      detail: `${certainty(parameters.xi0, brief)} ${outlook(parameters.xi0)}`,
    },
    delay(summary),
    distance(summary),
  ];
}

/** The summary's, and one more if the residuals show a misfit that is both sure and large. */
export function runWarnings({ warnings, residuals }: Summary): string[] {
  if (!residuals || residuals.p_value > 0.01 || residuals.ks_statistic < 0.05) return warnings;
  const misfit =
    `The model fits the events' times poorly (the residuals stray by up to ` +
    `${residuals.ks_statistic.toFixed(2)}), so the intervals may be too narrow.`;
  return [...warnings, misfit];
}

function contagion({ contagion_share: share, shuffled, n }: Summary): Finding {
  const rest = `The rest, about ${formatCount(n * (1 - share.median))}, belong to the background.`;
  const check = shuffled
    ? `With the times shuffled, which leaves no contagion, the model finds ${percent(shuffled.contagion_share)}.`
    : 'It has not been checked on shuffled times: --resume adds that.';
  const fails = failsShuffleCheck(share.median, shuffled);
  return {
    value: percent(share.median),
    meaning: fails ? 'of events are taken for contagion' : 'of events are due to contagion',
    detail: [certainty(share, percent), !fails && rest, check].filter(Boolean).join(' '),
  };
}

function certainty(interval: Interval, format: Format, unit?: string): string {
  if (interval.q2_5 === interval.q97_5) return 'This value was fixed, not estimated.';
  return `95% interval ${between(interval, format)}${unit ? ` ${unit}` : ''}.`;
}

function outlook({ q2_5, q97_5 }: Interval): string {
  if (q97_5 < 1) return 'That is below 1, so each chain of events dies out by itself.';
  if (q2_5 > 1) return 'That is above 1, so a chain of events can grow by itself.';
  return 'That includes 1, so chains of events may or may not die out by themselves.';
}

function delay({ parameters: { sigma_t }, units }: Summary): Finding {
  const { unit, factor } = readableTime(sigma_t.median, units.time);
  const format = (value: number) => brief(factor * value);
  return {
    value: `${format(sigma_t.median)} ${unit}`,
    meaning: 'is the mean delay',
    detail:
      `${certainty(sigma_t, format, unit)} Half of the triggered events come ` +
      `within ${format(Math.LN2 * sigma_t.median)} ${unit} of their source.`,
  };
}

function distance({ parameters: { sigma_x }, lengthscales, model, units }: Summary): Finding {
  const length = (value: number) => `${brief(value)} ${units.space}`;
  const describe = (scale: Lengthscale, where: string, more: string): Finding => ({
    value: length(scale.median),
    meaning: `is the triggering distance${where}`,
    detail: `${certainty(scale, brief, units.space)} ${more}`,
  });
  if (model === 'constant') {
    const radius = length(MEDIAN_RADIUS * sigma_x.median);
    const half = `Half of the triggered events fall within ${radius} of their source.`;
    return describe(sigma_x, '', half);
  }
  if (lengthscales?.length !== 3) {
    return describe(sigma_x, ' at a density of 1', 'It falls with the square root of density.');
  }
  const [sparse, middling, dense] = lengthscales;
  const at = ({ median, density = 1 }: Lengthscale) =>
    `${length(median)} at a density of ${brief(density)}`;
  const extremes = `It is ${at(sparse)}, and ${at(dense)}; 80% of events lie between those densities.`;
  return describe(middling, ' at the median density', extremes);
}
