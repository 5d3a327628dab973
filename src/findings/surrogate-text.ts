import { formatNumber, formatPercent } from '../support/format.js';
import type { Summary } from './summary-types.js';

/** A sentence on what stood in for the exact posterior, if anything did. */
export function describeSurrogate({
  name,
  acceptance,
  surrogate,
  interpolation,
}: Summary['sampler']): string[] {
  if (interpolation && name !== 'surrogate') {
    return [
      `The trigger's sums were interpolated. At ${interpolation.points} places that were checked, ` +
        `the log posterior was off by at most ${formatNumber(interpolation.error, 2)}.`,
    ];
  }
  if (name !== 'surrogate' || surrogate?.error === undefined) return [];
  const { error, points, redraw_error, correction } = surrogate;
  if (correction?.held_error !== undefined) {
    return [
      "A polynomial proposed the draws, and the real likelihood, with the trigger's sums held at " +
        `the mode, accepted ${formatPercent(acceptance)} of them. At ${points} unseen places, that ` +
        `left the log posterior typically off by ${formatNumber(correction.held_error, 2)}.`,
    ];
  }
  if (correction) {
    return [
      'A polynomial proposed the draws, and the real likelihood accepted or rejected each, so ' +
        `they are of the posterior itself. ${formatPercent(acceptance)} were accepted.`,
    ];
  }
  const redraws =
    redraw_error === undefined
      ? ''
      : `, and typically by ${formatNumber(redraw_error, 2)} after a redraw`;
  return [
    'The draws are of a polynomial that stands in for the log posterior. At ' +
      `${points} unseen places, tails included, it was off by at most ${formatNumber(error, 2)}${redraws}.`,
  ];
}
