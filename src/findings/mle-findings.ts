// What follows from the values at the likelihood's maximum, besides the parameters themselves.
import { extent, median } from '../math/statistics.js';
import { delayQuantile } from '../model/laws/delay.js';
import type { Model } from '../model/model.js';
import type { Values } from '../model/parameters.js';
import { reproductionScale } from '../model/trigger/mixing.js';
import { meanProductivity } from './branching.js';
import { datesOf } from './reproduction.js';

/** xi0 · R(t) at a knot. */
export interface ReproductionEstimate {
  t: number;
  estimate: number;
  date?: string;
  /** With marks or magnitudes: the same for an average event. */
  branching_ratio?: number;
}

export function findingsAt(model: Model, values: Values, timeOrigin?: string) {
  const { delay, distance, isVarying, types } = model.trigger.parts;
  const densities = (isVarying && model.data.events.density) || [1];
  const radius = values.sigma_x * distance.medianRadius(values);
  const { factors, bValue, magnitudeLimit } = meanProductivity(model, [values]);
  return {
    branchingRatio: reproductionScale(values, types) * factors[0],
    bValue,
    magnitudeLimit,
    reproduction: reproductionAtKnots(model, values, factors[0], timeOrigin),
    medianDelay: delayQuantile(delay.at(values), 0.5),
    medianDistance: radius / Math.sqrt(median(densities)),
    shortestDistance: radius / Math.sqrt(extent(densities)[1]),
  };
}

function reproductionAtKnots(model: Model, values: Values, factor: number, timeOrigin?: string) {
  if (!model.reproduction) return undefined;
  const { times, logs } = model.reproduction.course(values);
  const typical = reproductionScale(values, model.trigger.parts.types);
  const dates = datesOf(times, timeOrigin);
  return times.map((t, k) => {
    const row: ReproductionEstimate = { t, estimate: typical * Math.exp(logs[k]) };
    if (dates) row.date = dates[k];
    if (model.trigger.hasWeights) row.branching_ratio = factor * row.estimate;
    return row;
  });
}
