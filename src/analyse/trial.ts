// Cheap fits of events: the posterior's mode alone, and on a part of the data where they are many.
import { reorderEvents } from '../data/events/events.js';
import { pickCoarse } from '../data/space/coarse-areas.js';
import { ringOfBox } from '../data/space/rings.js';
import { findingsAt } from '../findings/mle-findings.js';
import { extent, quantileOfSorted, sortedCopy } from '../math/statistics.js';
import { locate } from '../model/coordinates.js';
import { scoreHeldOut } from '../model/held-out.js';
import { pickValues } from '../model/parameters.js';
import { logPriorOfAll } from '../model/posterior.js';
import { findPeaks } from '../run/find-modes.js';
import { LocalExecutor } from '../run/local-executor.js';
import { describeRequest } from '../run/mcmc.js';
import { observed } from '../support/observed.js';
import { withoutHeldOut, type McmcData } from '../run/record.js';
import { SAMPLING_OPTION_NAMES } from '../run/option-names.js';
import { estimatedNames } from '../run/settings.js';
import { useAndDispose } from '../support/disposal.js';
import { formatCount } from '../support/format.js';
import { schwarz, type Trial } from './compare.js';
import type { Decisions, RunSettings } from './plan.js';

/** With fewer events, a fifth of them is too few to tell models apart. */
const LEAST_TO_HOLD_OUT = 1000;
const FITTED_SHARE = 0.8;

export async function fitCheaply(
  data: McmcData,
  options: RunSettings,
  { signal, onProgress, ...hardware }: Decisions['controls'],
): Promise<Trial> {
  const { settings } = describeRequest(data, pickValues(options, SAMPLING_OPTION_NAMES));
  const executor = new LocalExecutor(hardware, () => Promise.resolve(data));
  await executor.read({ model: settings.model });
  await executor.setUp(settings);
  const compute = { engine: executor.soleEngine, signal };
  const likelihood = observed(await executor.open(), () =>
    onProgress?.({ stage: 'Comparing models', done: 0 }),
  );
  return useAndDispose(likelihood, signal, async () => {
    const { model } = likelihood;
    const { coordinates, peaks } = await findPeaks(likelihood, settings, compute);
    const { values } = locate(model, coordinates, peaks[0].x);
    const { loglik } = await likelihood.evaluate(values);
    // A stated prior is knowledge, and a model that strains it must pay for that.
    const stated = coordinates.free.filter(({ name }) => name in Object(options.priors));
    const test = await scoreHeldOut(model, values, data, compute);
    const findings = findingsAt(model, values);
    return {
      values,
      fitted: schwarz(loglik + logPriorOfAll(stated, values), estimatedNames(settings), model.n),
      heldOut: test && test.n * test.loglik_per_event,
      estimates: {
        contagion_share: model.contagionShare(values),
        branching_ratio: findings.branchingRatio,
        median_delay: findings.medianDelay,
        median_distance: findings.medianDistance,
      },
    };
  });
}

/** What the cheap fits see, and that in words. The user's own held-out events are no part of it. */
export function partToCompare(all: McmcData, most: number, { background }: RunSettings) {
  const training = withoutHeldOut(all);
  const count = training.events.t.length;
  // These backgrounds are integrated over the whole map.
  const isCut = count > most && background !== 'population' && !all.domain.covariates;
  const { events, domain, coarse } = isCut ? middleOfMap(training, most) : training;
  const { t } = events;
  const split = t[Math.floor(FITTED_SHARE * t.length)];
  const holdsOut = t.length >= LEAST_TO_HOLD_OUT && split > (domain.fitFrom ?? t[0]);
  const part: McmcData = {
    events,
    coarse,
    domain: { ...domain, testFrom: holdsOut ? split : undefined },
  };
  const which = isCut
    ? `the ${formatCount(t.length)} events in the middle of the map`
    : 'all the events';
  const description = holdsOut
    ? `the first four fifths of ${which}, and scored on the rest`
    : `${which}, and scored by Schwarz's criterion`;
  return { part, description };
}

/** A box keeps each source near its offspring, where a random sample would part them. */
function middleOfMap({ events, domain, coarse }: McmcData, most: number): McmcData {
  let kept = Uint32Array.from(events.t.keys());
  const along = (axis: Float64Array) => Float64Array.from(kept, (i) => axis[i]);
  const width = (axis: Float64Array) => extent(along(axis)).reduce((low, high) => high - low);
  while (kept.length > most) {
    const axis = width(events.x) > width(events.y) ? events.x : events.y;
    const sorted = sortedCopy(along(axis));
    const cut = Math.min(0.25, 0.501 - most / kept.length / 2);
    const [low, high] = [cut, 1 - cut].map((share) => quantileOfSorted(sorted, share));
    const inner = kept.filter((i) => axis[i] >= low && axis[i] <= high);
    if (inner.length === kept.length) break;
    kept = inner;
  }
  const [[x0, x1], [y0, y1]] = [events.x, events.y].map((axis) => extent(along(axis)));
  const box = { area: (x1 - x0) * (y1 - y0), boundary: [ringOfBox([x0, y0, x1, y1])] };
  return {
    events: reorderEvents(events, kept),
    coarse: coarse && pickCoarse(coarse, kept),
    domain: { ...domain, ...box, meanDensity: undefined },
  };
}
