// The model in words, part by part.
import { describeEffects, IN_BACKGROUND, LINK_WORDS } from '../counts/findings/text.js';
import { formatCount } from '../support/format.js';
import { COVARIATE_PREFIX } from '../model/backgrounds/covariates.js';
import { BACKGROUNDS } from '../model/backgrounds/table.js';
import { MARK_PREFIX } from '../model/trigger/productivity.js';
import { DELAYS, DISTANCES } from '../model/trigger/table.js';
import type { ModelSummary } from './model-summary.js';

/** A summary of a posterior or of a maximum. */
type Described = ModelSummary & { parameters: object; units: { time: string } };

/** The names of the marks or the covariates, by their parameters' prefix. */
export function termsWith(prefix: string, parameters: object): string[] {
  const names = Object.keys(parameters).filter((name) => name.startsWith(prefix));
  return names.map((name) => name.slice(prefix.length));
}

/** Completes "a background that …". */
export function describeBackground({ background, parameters, effects = [] }: Described): string {
  const covariates = [
    ...termsWith(COVARIATE_PREFIX, parameters),
    ...effects.flatMap((effect) => IN_BACKGROUND[effect] ?? []),
  ];
  const { description, besideCovariates } = BACKGROUNDS[background];
  if (covariates.length === 0) return description;
  const changes = `changes with ${listOf(covariates)}`;
  return besideCovariates ? `${besideCovariates}, and ${changes}` : changes;
}

/** Such as "636 events", or "500 of 636 events" if only some were scored. */
export function describeFitted({ n, n_fitted }: ModelSummary): string {
  return `${n_fitted === undefined ? '' : `${formatCount(n_fitted)} of `}${formatCount(n)} events`;
}

/** One sentence for each part. */
export function describeParts(summary: Described): string[] {
  const { model, delay, distance, edge, reproduction_every: every, parameters, units } = summary;
  const { types, n_imported } = summary;
  const drivers = termsWith(MARK_PREFIX, parameters);
  if ('alpha' in parameters) drivers.unshift('magnitude');
  const reach = [
    `The distance ${DISTANCES[distance].description}`,
    model === 'varying' && 'is shorter where the population is denser',
    'gamma' in parameters && 'grows with the magnitude of the source',
  ];
  return [
    `The background ${describeBackground(summary)}.`,
    drivers.length > 0
      ? `The number of events that one triggers depends on ${listOf(drivers)}.`
      : `All events${types ? ' of a type' : ''} are equally productive.`,
    types &&
      `Each of the types ${listOf([...types])} has its own background, and its own number of ` +
        'offspring of each type.',
    n_imported !== undefined &&
      `Imported events (${formatCount(n_imported)}) trigger others, but are not explained.`,
    summary.missed_aftershocks &&
      'Small events are missed for a while after large shocks, and trigger others all the same.',
    summary.effects && describeEffects(summary.effects),
    every && `Transmission changes over time, with knots ${every} ${units.time} apart.`,
    `The delay ${DELAYS[delay].description}.`,
    `${listOf(reach.filter((part) => part !== false))}.`,
    summary.links && LINK_WORDS[summary.links],
    edge === 'correct'
      ? 'Offspring that fall outside the boundary are not expected to be seen.'
      : 'No allowance is made for offspring that fall outside the area.',
  ].filter((sentence) => typeof sentence === 'string');
}

function listOf(items: string[]): string {
  return new Intl.ListFormat('en-GB').format(items);
}
