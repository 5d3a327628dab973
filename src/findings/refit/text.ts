// What the terminal, the report and the warnings say of the share's meaning and of its bias.
import type { Values } from '../../model/parameters.js';
import type { Settings } from '../../run/settings.js';
import { formatPercent } from '../../support/format.js';
import type { Interval } from '../lengthscales.js';
import { isCorrectable } from './correction.js';

type Choices = Pick<Settings, 'background' | 'fix' | 'delay' | 'missedAftershocks'>;

/** Of all events. A smaller bias is within the doubt of its own measurement. */
const NOTABLE_BIAS = 0.02;

export const OTHER_READING =
  'A wave as wide as the map counts as background here, even if its events triggered each ' +
  'other. hawkes analyse also gives the reading in which such waves are contagion.';

/** A learned background takes all that is as wide as the map. */
export function contagionIn({ background }: Pick<Choices, 'background'>): string {
  return background === 'learned' ? 'local contagion' : 'contagion';
}

export function describeCorrection(uncorrected: Interval): string {
  return (
    'The estimates allow for the measured bias of the learned background. Without that the share ' +
    `would read ${formatPercent(uncorrected.median)}.`
  );
}

export function warnOfUnmeasuredBias(choices: Choices): string[] {
  const { background, fix } = choices;
  if (background !== 'learned' || fix?.xi0 !== undefined) return [];
  const why = isCorrectable(choices)
    ? 'The bias is measured when a run finishes. For a run of an earlier release, --resume measures it.'
    : 'The bias cannot be measured under a long-tailed delay, or with missed aftershocks.';
  return [
    'A learned background can bias the share, and xi0 with it, by 10 percentage points or more, ' +
      `and these estimates do not allow for that. ${why}`,
  ];
}

export function warnOfBiasAtMaximum(choices: Choices, share: number, corrected?: Values): string[] {
  if (!corrected) return warnOfUnmeasuredBias(choices);
  if (Math.abs(corrected.contagion_share - share) < NOTABLE_BIAS) return [];
  return [
    `The learned background biases this maximum: the share of ${formatPercent(share)} is about ` +
      `${formatPercent(corrected.contagion_share)} without that bias, which the standard errors ` +
      'leave out. Sample the posterior for intervals that allow for it.',
  ];
}
