// What makes a b-value or a branching ratio misleading.
import { formatNumber, formatPercent } from '../support/format.js';
import type { BValue } from './magnitudes.js';

/** Complete catalogues of one region have b-values near 1, and seldom less than this. */
const LEAST_USUAL_B = 0.5;

export function warnOfMagnitudes(bValue?: BValue, magnitudeLimit?: number): string[] {
  const warnings: string[] = [];
  if (bValue?.incomplete) {
    const { completeness, b_value, missing_share } = bValue.incomplete;
    warnings.push(
      `The catalogue looks incomplete at magnitude ${bValue.least_magnitude}: the b-value rises from ` +
        `${bValue.estimate.toFixed(2)} there to ${b_value.toFixed(2)} at ${completeness}, as if ` +
        `${formatPercent(missing_share)} of the events were missed. That biases the b-value, alpha and ` +
        `the branching ratio. Try --min-magnitude ${completeness}.`,
    );
  }
  const b = bValue?.incomplete?.b_value ?? bValue?.estimate ?? 1;
  if (bValue && b + 2 * bValue.se < LEAST_USUAL_B) {
    warnings.push(
      `A b-value of ${b.toFixed(2)} is far below the usual 1. The catalogue may mix regions that are ` +
        'watched down to different magnitudes. Raise --min-magnitude well above ' +
        `${bValue.incomplete?.completeness ?? bValue.least_magnitude}, or keep one region with --bbox.`,
    );
  }
  if (bValue && magnitudeLimit !== undefined) {
    warnings.push(
      `alpha is not clearly below b ln 10 = ${formatNumber(Math.LN10 * bValue.estimate, 3)}, so the ` +
        'branching ratio would be infinite if magnitudes had no limit. It is given for magnitudes up ' +
        `to ${magnitudeLimit}, the greatest seen, and a higher limit would raise it.`,
    );
  }
  return warnings;
}
