// The scorer of the paper's trigger, for which the engine itself does all the work on each event.
import type { Events } from '../../data/events/events.js';
import {
  INTENSITY_FLOOR,
  type Baseline,
  type Engine,
  type EventSums,
  type Query,
} from '../../engine/engine.js';
import { openEngine } from '../../engine/open-engine.js';
import type { EngineOptions, Shard } from '../../engine/options.js';
import type { Model } from '../model.js';
import type { Values } from '../parameters.js';
import type { Scorer } from './scorer.js';

export async function openPlainScorer(
  { data: { events, domain, isVarying } }: Model,
  options: EngineOptions,
  shard: Shard,
): Promise<Scorer> {
  // Densities shape the trigger only under `varying`, whatever else they are there for.
  const sourcesOf = ({ t, x, y, density }: Events) =>
    isVarying ? { t, x, y, density } : { t, x, y };
  const problem = { events: sourcesOf(events), window: domain.window, shard };
  const engine: Engine = await openEngine(problem, options);
  return {
    info: engine.info,
    massError: engine.massError,
    async score(values, baseline, { gradient, afresh, shares }) {
      const query = { ...queryAt(values, baseline), gradient, afresh, eventSums: shares };
      const score = await engine.score(query);
      const { logIntensity, errorBound, slopes, smootherMass, triggerMass, sums } = score;
      const offspring = values.xi0 * triggerMass.value;
      return {
        logIntensity,
        offspring,
        errorBound,
        baseline: { slopes, smootherMass, shares: sums && sharesOf(query, sums) },
        gradient: {
          xi0: slopes.trigger - offspring,
          sigma_x: slopes.sigmaX,
          sigma_t: slopes.sigmaT - values.xi0 * triggerMass.slope,
        },
      };
    },
    async intensities(values, baseline) {
      const query = queryAt(values, baseline);
      const sums = (await engine.score({ ...query, eventSums: true })).sums as EventSums;
      return {
        background: scaleUp(sums.baseline, baseline.logFactor),
        triggered: scaleUp(sums.trigger, query.trigger.logFactor),
      };
    },
    setLocations: (x, y) => engine.setLocations(x, y),
    setEvents: (drawn) => engine.setEvents(sourcesOf(drawn)),
    dispose: () => engine.dispose(),
  };
}

function queryAt({ xi0, sigma_x, sigma_t }: Values, baseline: Baseline): Query {
  const logFactor =
    Math.log(xi0) - Math.log(sigma_t) - 2 * Math.log(sigma_x) - Math.log(2 * Math.PI);
  return { baseline, trigger: { logFactor, sigmaX: sigma_x, sigmaT: sigma_t } };
}

/** The baseline's share of each intensity, written over its sums. On the floor it is zero. */
function sharesOf(query: Query, { baseline, trigger }: EventSums): Float64Array {
  const baselineFactor = Math.exp(query.baseline.logFactor);
  const triggerFactor = Math.exp(query.trigger.logFactor);
  for (let i = 0; i < baseline.length; i++) {
    const part = baselineFactor * baseline[i];
    const intensity = part + triggerFactor * trigger[i];
    baseline[i] = intensity > INTENSITY_FLOOR ? part / intensity : 0;
  }
  return baseline;
}

/** In place, and through logarithms, since the factor alone may overflow. */
function scaleUp(sums: Float64Array, logFactor: number): Float64Array {
  for (let i = 0; i < sums.length; i++) sums[i] = Math.exp(logFactor + Math.log(sums[i]));
  return sums;
}
