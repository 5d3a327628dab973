// How well the fitted rate, summed over space, explains the times of the events.
import type { Random } from '../math/random.js';
import { rescaledWaits } from '../math/residuals.js';
import type { Model } from '../model/model.js';
import type { Values } from '../model/parameters.js';
import { spreadTimes } from '../model/rounded-times.js';
import { pick } from '../model/strata.js';

export interface CountsByPeriod {
  /** Period k runs from `edges[k]` to just before `edges[k + 1]`. The last includes its end. */
  edges: number[];
  observed: number[];
  fitted: number[];
  /** The background's part of the fitted counts. Format 1 does not have it. */
  background?: number[];
}

/** The events' times, sorted, with each rounded one at a random moment of the step that it starts. */
export function eventMoments({ data, history }: Model, random: Random): Float64Array {
  return spreadTimes(data.events.t, data.timeStep, random, history).sort();
}

/** Time-rescaling residuals, uniform on [0, 1] if the model holds. */
export function rescaledResiduals(
  model: Model,
  values: Values,
  moments: Float64Array,
): Float64Array {
  const { background, triggered } = model.cumulativeRate(
    values,
    moments,
    pick(moments, model.targets),
  );
  return rescaledWaits(background.map((value, i) => value + triggered[i]));
}

export function countsByPeriod(
  model: Model,
  values: Values,
  moments: Float64Array,
  periods: number,
): CountsByPeriod {
  const { events, domain, timeStep } = model.scored;
  const [start] = domain.window;
  const end = Math.max(domain.window[1], events.t[events.t.length - 1] + timeStep);
  // Whole numbers of steps, or some periods would hold one more day than others.
  const even = (end - start) / periods;
  const width = timeStep > 0 ? Math.ceil(even / timeStep) * timeStep : even;
  const count = Math.ceil((end - start) / width - 1e-9);
  const edges = Float64Array.from({ length: count + 1 }, (_, k) => start + k * width);
  edges[count] = end;
  const observed = new Array<number>(count).fill(0);
  for (const time of pick(moments, model.targets))
    observed[Math.min(count - 1, Math.floor((time - start) / width))]++;
  const cumulative = model.cumulativeRate(values, moments, edges);
  const [background, triggered] = [cumulative.background, cumulative.triggered].map((totals) =>
    observed.map((_, k) => totals[k + 1] - totals[k]),
  );
  const fitted = background.map((value, k) => value + triggered[k]);
  return { edges: [...edges], observed, fitted, background };
}
