// Under late reports, each run of a forecast has its own past as well as its own future.
import { sum } from '../../math/vectors.js';
import type { FittedModel } from '../fit/fit.js';
import type { PeriodsAhead } from '../forecast/periods.js';

/** The cases so far, and those of the first week ahead, as this run takes them to be. */
export function pastOfRun(known: number, ahead: PeriodsAhead, model: FittedModel, run: number) {
  const revision = model.likelihood === 'counts' && model.draws[run % model.draws.length].revision;
  if (!revision) return { known, ahead };
  const inFirst = ahead.elapsedSteps > 0 ? sum(revision.slice(-ahead.elapsedSteps)) : 0;
  return {
    known: known + sum(revision),
    ahead: { ...ahead, knownInFirst: ahead.knownInFirst + inFirst },
  };
}
