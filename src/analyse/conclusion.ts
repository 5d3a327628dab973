// What a run says in plain words, given the other models that were tried.
import { counted } from '../data/cells/wording.js';
import { failsShuffleCheck, isInconclusive, isPartlyReal } from '../findings/shuffle-check.js';
import type { Summary } from '../findings/summary-types.js';
import { BACKGROUNDS } from '../model/backgrounds/table.js';
import { brief, readableTime } from '../report/phrases.js';
import type { Alternative, Plan } from './plan.js';

export interface Conclusion {
  verdict: 'contagion' | 'no clear contagion' | 'cannot tell';
  headline: string;
  /** The sentences that follow it. */
  text: string;
  /** Of the share, or for a series of alpha: how far it moves among the plausible models. */
  range: [number, number];
  /** Present if a common wave may be background or contagion: the share under each reading. */
  readings?: { local: number; waves_as_contagion: number };
}

/** Two shares that differ by more than this are two conclusions. */
const WIDE_GAP = 0.25;
const SHARED_CAUSE = 'A shared local cause would look the same.';

/** Whole, since the models differ by more than a decimal; but never rounded to none or all. */
const percent = (share: number) =>
  share < 0.01 ? 'under 1%' : share > 0.99 ? 'over 99%' : `${Math.round(100 * share)}%`;

/** The cheap fits saw other data than the run did, so only their differences are carried over. */
export function rangeOf(
  alternatives: Alternative[],
  key: 'contagion_share' | 'branching_ratio',
  estimate: number,
): [number, number] {
  const moved = alternatives
    .filter(({ is_plausible }) => is_plausible)
    .map((own) => Math.max(0, estimate + own[key]! - alternatives[0][key]!))
    .map((value) => (key === 'contagion_share' ? Math.min(1, value) : value));
  return [Math.min(...moved), Math.max(...moved)];
}

export function conclude(
  summary: Summary,
  { alternatives, other_reading, caveats }: Plan,
): Conclusion {
  const { contagion_share: share, model, shuffled, n, n_fitted = n } = summary;
  const isLocal = BACKGROUNDS[summary.background].followsTime;
  const events = counted(
    n_fitted,
    model === 'etas' ? 'earthquake' : summary.counts ? 'case' : 'event',
  );
  const range = rangeOf(alternatives, 'contagion_share', share.median);
  const [local, ofWaves] = isLocal ? [share.median, other_reading] : [other_reading, share.median];
  const readings =
    local === undefined || ofWaves === undefined
      ? undefined
      : { local, waves_as_contagion: ofWaves };
  const readingsDiffer = readings && readings.waves_as_contagion - readings.local > WIDE_GAP;
  const interval = `95% interval of ${percent(share.q2_5)} to ${percent(share.q97_5)}`;
  const followed =
    model === 'etas'
      ? 'were aftershocks of others'
      : `followed from earlier ones${isLocal ? ' nearby' : ''}`;

  let verdict: Conclusion['verdict'] = 'cannot tell';
  let headline: string;
  const sentences: (string | false | undefined)[] = [];
  if (readingsDiffer && !isLocal) {
    headline = `If this outbreak spread from case to case, ${percent(share.q2_5)} or more of its ${events} ${followed}`;
    sentences.push(
      `The model finds ${percent(share.median)} (${interval}), and leaves to the background whatever it cannot link.`,
      'These data cannot tell such spread from a common source that rose and fell; what you know of the cause must decide.',
      `If a common source explains both when and where cases were frequent, only about ${percent(readings.local)} are left for contagion.`,
    );
  } else if (isInconclusive(share, n_fitted)) {
    if (share.q97_5 < WIDE_GAP) verdict = 'no clear contagion';
    headline =
      share.q97_5 < WIDE_GAP
        ? `There is no clear sign of ${isLocal ? 'local ' : ''}contagion among these ${events}`
        : `These data cannot tell whether any of the ${events} ${followed}`;
    sentences.push(`The share may be anything from none to ${percent(share.q97_5)}.`);
  } else if (failsShuffleCheck(share.median, shuffled)) {
    if (isPartlyReal(share.median, shuffled)) verdict = 'contagion';
    headline =
      verdict === 'contagion'
        ? `Some of the ${events} ${followed}, but perhaps fewer than ${percent(share.median)}`
        : `These data cannot tell how many of the ${events} ${followed}`;
    sentences.push(
      `The model finds ${percent(share.median)} (${interval}), but it also finds ${percent(shuffled!.contagion_share)} with the times shuffled, which leaves no contagion.`,
    );
  } else if (range[1] - range[0] > WIDE_GAP) {
    headline = `These data cannot tell whether ${percent(range[0])} or ${percent(range[1])} of the ${events} ${followed}`;
    sentences.push(`The chosen model finds ${percent(share.median)} (${interval}).`);
  } else {
    verdict = 'contagion';
    headline = `About ${percent(share.median)} of the ${events} ${followed}`;
    sentences.push(`That share has a ${interval}.`, describeOffspring(summary, alternatives));
  }
  if (readingsDiffer && isLocal) {
    sentences.push(
      'The events also come in waves across the map, and these data cannot tell whether those are contagion too. ' +
        `A model that takes them so, and busy places with them, finds ${percent(readings.waves_as_contagion)}.`,
    );
  }
  sentences.push(describeRange(alternatives, range.map(percent), 'the share'), ...caveats);
  return { verdict, headline, text: sentences.filter(Boolean).join(' '), range, readings };
}

function describeOffspring(
  { median_delay, median_distance, units, counts }: Summary,
  alternatives: Alternative[],
): string {
  const delays = alternatives.filter((own) => own.is_plausible).map((own) => own.median_delay);
  if (Math.max(...delays) > 2 * Math.min(...delays))
    return `The plausible models disagree on the delay, so do not quote it. ${SHARED_CAUSE}`;
  const { unit, factor } = readableTime(median_delay.median, units.time);
  // Counts seldom tell a distance.
  const where = counts ? '' : `, and half within ${brief(median_distance.median)} ${units.space}`;
  return `Half of them came within ${brief(factor * median_delay.median)} ${unit} of their source${where}. ${SHARED_CAUSE}`;
}

export function describeRange(
  alternatives: Alternative[],
  [low, high]: string[],
  quantity: string,
) {
  const rivals = alternatives.filter(({ is_plausible }) => is_plausible).length - 1;
  if (rivals === 0)
    return alternatives.length > 1 && 'The other models that were tried fit clearly worse.';
  const moves = low === high ? `stays at ${low}` : `runs from ${low} to ${high}`;
  return `Among the ${rivals + 1} plausible models, ${quantity} ${moves}.`;
}
