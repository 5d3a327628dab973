// Sentences on a model of counts that the terminal and the report share.
import { counted } from '../../data/cells/wording.js';
import type { Values } from '../../model/parameters.js';
import { DISTANCES, type DistanceName } from '../../model/trigger/table.js';
import { formatPercent } from '../../support/format.js';
import type { CountEffect } from '../model/effects.js';

const EFFECT_WORDS: Record<CountEffect, string> = {
  overdispersion: 'overdispersion',
  seasons: 'yearly seasons in the background and in transmission',
  trend: 'a trend in the background',
  mixing: 'offspring that go anywhere on the map',
  pull: 'a pull towards populous regions',
  regions: 'effects by region',
};

/** Completes "a background that changes with …". */
export const IN_BACKGROUND: Partial<Record<CountEffect, string>> = {
  seasons: 'the season',
  trend: 'time',
  regions: 'the region',
};

/** These follow the sentence on the law of the distance. */
export const LINK_WORDS = {
  neighbours: 'It is rounded to whole steps from neighbour to neighbour.',
  travel:
    'Offspring that go over half a step leave their region, in proportion to the travel from it.',
};

/** Without a map, this says more than sigma_x does. */
export function describeStaying(distance: DistanceName, values: Values): string {
  const share = DISTANCES[distance].enclosed(values, (0.5 / values.sigma_x) ** 2).value;
  return `By that law, ${formatPercent(share)} of the offspring stay in their source's region.`;
}

export function describeEffects(effects: readonly CountEffect[]): string {
  const words = new Intl.ListFormat('en-GB').format(effects.map((effect) => EFFECT_WORDS[effect]));
  return `The counts are negative binomial, ${words ? `with ${words}` : 'with no further effects'}.`;
}

export function describeHeldOutCounts(
  test: Record<'cells' | 'loglik_per_cell' | 'poisson_loglik_per_cell', number>,
): string {
  return (
    `On ${counted(test.cells, 'held-out count')}, each predicted from all earlier periods, the mean ` +
    `log probability is ${test.loglik_per_cell.toFixed(4)}, against ` +
    `${test.poisson_loglik_per_cell.toFixed(4)} for Poisson counts that are level in time.`
  );
}
