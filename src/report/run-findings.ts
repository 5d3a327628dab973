// What a posterior says, in plain words.
import { warnsOfUntoldDistance } from '../counts/findings/warnings.js';
import { counted } from '../data/cells/wording.js';
import { typicalLengthscale, type Interval, type Lengthscale } from '../findings/lengthscales.js';
import { describeDetection } from '../findings/missed-aftershocks.js';
import { describeBValue, describeScales, reproductionAt } from '../findings/result-text.js';
import { contagionIn, describeCorrection, OTHER_READING } from '../findings/refit/text.js';
import {
  describeOverstatement,
  failsShuffleCheck,
  isInconclusive,
  shuffleVerdict,
} from '../findings/shuffle-check.js';
import type { Summary } from '../findings/summary-types.js';
import { formatCount } from '../support/format.js';
import { DELAYS, DISTANCES } from '../model/trigger/table.js';
import type { Finding } from './page.js';
import { between, brief, percent, readableTime, type Format } from './phrases.js';

export function runHeadline(summary: Summary): string {
  const { contagion_share, shuffled, background, n, n_fitted = n } = summary;
  const triggered = `were triggered by earlier ones${background === 'learned' ? ' nearby, as local spread' : ''}`;
  const { median } = contagion_share;
  const events = counted(n_fitted, summary.counts ? 'case' : 'event');
  if (failsShuffleCheck(median, shuffled)) {
    return `The fitted share of ${percent(median)} of ${events} ${shuffleVerdict(median, shuffled)}`;
  }
  if (isInconclusive(contagion_share, n_fitted)) {
    return `From almost none to ${percent(contagion_share.q97_5)} of ${events} ${triggered}`;
  }
  return `An estimated ${percent(median)} of ${events} ${triggered}`;
}

export function runFindings(summary: Summary): Finding[] {
  const { contagion_share, n, n_fitted = n } = summary;
  const scales = [delay(summary), distance(summary)];
  if (isInconclusive(contagion_share, n_fitted)) {
    for (const scale of scales) scale.meaning += ', if there is contagion at all; do not quote it';
  }
  return [contagion(summary), offspring(summary), ...scales];
}

/** The summary's, and one more if the residuals show a misfit that is both sure and large. */
export function runWarnings({ warnings, residuals, counts }: Summary): string[] {
  if (!residuals || residuals.p_value > 0.01 || residuals.ks_statistic < 0.05) return warnings;
  const misfit =
    `The model fits the ${counts ? 'counts' : "events' times"} poorly (the residuals stray by up to ` +
    `${residuals.ks_statistic.toFixed(2)}), so the intervals may be too narrow.`;
  return [...warnings, misfit];
}

function contagion(summary: Summary): Finding {
  const { contagion_share: share, uncorrected_share, shuffled, counts, n, n_fitted = n } = summary;
  const rest = `The rest, about ${formatCount(n_fitted * (1 - share.median))}, belong to the background.`;
  const check = shuffled
    ? `With the times shuffled, which leaves no contagion, the model finds ${percent(shuffled.contagion_share)}.`
    : !counts && 'It has not been checked on shuffled times: --resume adds that.';
  const fails = failsShuffleCheck(share.median, shuffled);
  return {
    value: percent(share.median),
    meaning: fails
      ? 'of events are taken for contagion'
      : `of events are due to ${contagionIn(summary)}`,
    detail: sentences(
      certainty(share, percent),
      !fails && rest,
      summary.background === 'learned' && OTHER_READING,
      uncorrected_share && describeCorrection(uncorrected_share),
      check,
      shuffled && describeOverstatement(shuffled),
    ),
  };
}

function offspring(summary: Summary): Finding {
  const { branching_ratio: ratio, parameters, reproduction_every, b_value } = summary;
  const when = reproduction_every ? ' at a typical time' : '';
  if (!ratio) {
    const baseline = summary.mixing?.spectral_radius ?? parameters.xi0;
    return {
      value: brief(baseline.median),
      meaning: `further events follow from a baseline event${when}`,
      detail: sentences(
        certainty(baseline, brief),
        'A baseline event has marks of zero, and the least magnitude if there is one. The mean ' +
          'over all events comes when the run is finished.',
      ),
    };
  }
  return {
    value: brief(ratio.median),
    meaning: `further events follow from an average event${when}`,
    detail: sentences(
      certainty(ratio, brief),
      reproduction_every ? course(summary) : outlook(ratio),
      b_value && describeBValue(b_value),
      summary.detection && describeDetection(summary.detection, summary.units.time),
    ),
  };
}

function outlook({ q2_5, q97_5 }: Interval): string {
  if (q97_5 < 1)
    return 'That is below 1, so each local chain of recorded events dies out. Unrecorded events and wider spread are not counted.';
  if (q2_5 > 1) return 'That is above 1, so a chain of events can grow by itself.';
  return 'That includes 1, so chains of events may or may not die out by themselves.';
}

function course({ reproduction }: Summary): string | undefined {
  const medians = reproduction?.map((row) => reproductionAt(row).median);
  if (!medians) return undefined;
  const [least, most] = [Math.min(...medians), Math.max(...medians)].map(brief);
  return `Over time it runs from ${least} to ${most}; chains of events can grow while it is above 1.`;
}

function delay({ parameters, median_delay, delay: law, units }: Summary): Finding {
  const { span, tailOnset } = DELAYS[law];
  const shown = tailOnset ? median_delay : parameters[span];
  const { unit, factor } = readableTime(shown.median, units.time);
  const format = (value: number) => brief(factor * value);
  const more = tailOnset
    ? 'The tail is heavy, so many triggered events come far later than that.'
    : `Half of the triggered events come within ${format(median_delay.median)} ${unit} of their source.`;
  return {
    value: `${format(shown.median)} ${unit}`,
    meaning: tailOnset ? 'is the median delay' : 'is the mean delay',
    detail: sentences(certainty(shown, format, unit), more),
  };
}

function distance(summary: Summary): Finding {
  const { parameters, lengthscales = [], median_distance, model, units } = summary;
  if (warnsOfUntoldDistance(summary.warnings)) {
    const detail = 'The regions are too wide for these counts to measure it.';
    return { value: 'Unknown', meaning: 'triggering distance', detail };
  }
  const { hasTail } = DISTANCES[summary.distance];
  const typical = typicalLengthscale(lengthscales);
  const shown = hasTail ? median_distance : (typical ?? parameters.sigma_x);
  const length = ({ median }: Interval) => `${brief(median)} ${units.space}`;
  const lengthOf = (row: Lengthscale) => length((hasTail && row.median_distance) || row);
  const notes = [certainty(shown, brief, units.space)];
  let meaning = hasTail ? 'is the median distance' : 'is the triggering distance';
  if (!hasTail) {
    notes.push(
      `Half of the triggered events fall within ${length(median_distance)} of their source.`,
    );
  }
  const scales = describeScales(summary, ({ median }) => median);
  if (scales) {
    if (parameters.near_share) meaning = 'is the far scale of the distance';
    notes.push(scales);
  }
  if (model === 'varying' && typical) {
    const at = (row: Lengthscale) => `${lengthOf(row)} at a density of ${brief(row.density ?? 1)}`;
    meaning += ' at the median density';
    notes.push(
      `It is ${at(lengthscales[0])}, and ${at(lengthscales[2])}; 80% of events lie between those densities.`,
    );
  } else if (model === 'varying') {
    meaning += ' at a density of 1';
    notes.push('It falls with the square root of density.');
  }
  if ('gamma' in parameters) {
    const greatest = lengthscales.at(-1);
    meaning += ` from an event of ${typical ? `magnitude ${typical.magnitude}` : 'the least magnitude'}`;
    if (greatest)
      notes.push(`From one of magnitude ${greatest.magnitude} it is ${lengthOf(greatest)}.`);
  }
  if (hasTail) notes.push('The tail is heavy, so many triggered events fall much further away.');
  return { value: length(shown), meaning, detail: sentences(...notes) };
}

function certainty(interval: Interval, format: Format, unit?: string): string {
  if (interval.q2_5 === interval.q97_5) return 'This value was fixed, not estimated.';
  return `95% interval ${between(interval, format)}${unit ? ` ${unit}` : ''}.`;
}

function sentences(...parts: (string | false | undefined)[]): string {
  return parts.filter(Boolean).join(' ');
}
