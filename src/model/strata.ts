// Which events a model explains. All events excite later ones, but the history and the imported ones
// are not scored. The rest form a stratum for each type, and the log-likelihood is a sum over those.
import {
  countBefore,
  reorder,
  reorderEvents,
  sliceEvents,
  type Events,
} from '../data/events/events.js';
import { pickCoarse, sliceCoarse } from '../data/space/coarse-areas.js';
import { InputError } from '../support/errors.js';
import type { Observations } from './backgrounds/background.js';

/** Some events by their indices, in rising order. Undefined stands for all. */
export type Targets = Uint32Array | undefined;

/** The scored events of one type, or all of them if there are no types. */
export interface StratumEvents {
  /** An index into the domain's types. */
  type?: number;
  targets: Targets;
  /** Those events, in the scored period. */
  scored: Observations;
}

/** A background cannot be learned from fewer. */
export const LEAST_OF_A_TYPE = 2;

/** Those from the index `first` on that are not imported, and have this type if one is given. */
export function findTargets(events: Events, first: number, ofType?: number): Targets {
  const { t, imported, type } = events;
  if (first === 0 && !imported && ofType === undefined) return undefined;
  const targets = new Uint32Array(t.length - first);
  let count = 0;
  for (let i = first; i < t.length; i++) {
    if (!imported?.[i] && (ofType === undefined || type![i] === ofType)) targets[count++] = i;
  }
  return count < targets.length ? targets.slice(0, count) : targets;
}

/** How many of the sorted events come before the scored period. */
export function historyOf({ events, domain }: Pick<Observations, 'events' | 'domain'>): number {
  return countBefore(events.t, domain.fitFrom ?? -Infinity);
}

/** The targets' entries of a column. It may be a view of that. */
export function pick(column: Float64Array, targets: Targets): Float64Array {
  if (!targets) return column;
  const first = column.length - targets.length;
  return targets[0] === first ? column.subarray(first) : reorder(column, targets);
}

export function scoredEvents(all: Observations, type?: number): StratumEvents {
  const { events, coarse } = all;
  const { fitFrom, window } = all.domain;
  const targets = findTargets(events, historyOf(all), type);
  const domain = { ...all.domain, window: [fitFrom ?? window[0], window[1]] as const };
  if (!targets) return { type, targets, scored: { ...all, domain } };
  const first = events.t.length - targets.length;
  const part =
    targets[0] === first
      ? { events: sliceEvents(events, first), coarse: coarse && sliceCoarse(coarse, first) }
      : { events: reorderEvents(events, targets), coarse: coarse && pickCoarse(coarse, targets) };
  return { type, targets, scored: { ...all, ...part, domain } };
}

export function strataOf(all: Observations): StratumEvents[] {
  return all.domain.types?.map((_, type) => scoredEvents(all, type)) ?? [scoredEvents(all)];
}

export function checkStrata(strata: readonly StratumEvents[]): void {
  for (const { type, scored } of strata) {
    const count = scored.events.t.length;
    if (type === undefined && count === 0) {
      throw new InputError(
        'Every event of the fitted period is imported, so none is left to explain. Check the ' +
          'column of --imported.',
      );
    }
    if (type === undefined || count >= LEAST_OF_A_TYPE) continue;
    throw new InputError(
      `The type ${scored.domain.types![type]} has ${count === 0 ? 'no' : 'only one'} event in the ` +
        `fitted period${scored.events.imported ? ' that is not imported' : ''}, too few for a ` +
        'background of its own. Merge it with another type.',
    );
  }
}

/** A sample may lack a rare type, or local events. Its last few are then taken for such, in place. */
export function fillStrata(sample: Observations): void {
  const { events, domain } = sample;
  const isThin = ({ scored }: StratumEvents) => scored.events.t.length < LEAST_OF_A_TYPE;
  if (!(events.type || events.imported) || !strataOf(sample).some(isThin)) return;
  const count = domain.types?.length ?? 1;
  for (let k = 0, i = events.t.length - 1; k < LEAST_OF_A_TYPE * count; k++, i--) {
    if (events.imported) events.imported[i] = 0;
    if (events.type) events.type[i] = k % count;
  }
}
