// The branching ratio: the mean number of events that one event triggers. It is xi0, times the mean
// rate ratio of the events' marks, times that of magnitudes under the Gutenberg–Richter law.
import { mapColumns, sliceEvents, type Columns } from '../data/events/events.js';
import type { Random } from '../math/random.js';
import { mean, midpoints } from '../math/statistics.js';
import { scale } from '../math/vectors.js';
import type { Model } from '../model/model.js';
import type { Values } from '../model/parameters.js';
import { meanRatioOver, rateRatios, withPrefix } from '../model/regression.js';
import { offspringMatrix, spectralRadius } from '../model/trigger/mixing.js';
import { MARK_PREFIX } from '../model/trigger/productivity.js';
import { meanMagnitudeRatio, type BValue } from './magnitudes.js';
import { bValueOf } from './missed-aftershocks.js';

export interface Productivity {
  /** For each draw, the factor from xi0, or the types' spectral radius, to the branching ratio. */
  factors: Float64Array;
  bValue?: BValue;
  /** Present if the law of magnitudes had to end there, since the mean would be infinite. */
  magnitudeLimit?: number;
}

const MOST_SAMPLED_EVENTS = 4000;
/** With more draws of an infinite ratio than this, its 95% interval has no upper end. */
const MOST_SHARE_UNBOUNDED = 0.02;

/** With `random`, each draw gets its own b-value, so that the interval covers that error too. */
export function meanProductivity(model: Model, draws: Values[], random?: Random): Productivity {
  const { events, domain } = model.scored;
  const factors = markFactors(model, draws);
  if (!events.magnitude) return { factors };
  const threshold = domain.minMagnitude ?? 0;
  const bValue = bValueOf(model);
  if (!bValue) {
    const excess = events.magnitude[0] - threshold;
    return { factors: factors.map((factor, k) => factor * Math.exp(draws[k].alpha * excess)) };
  }
  const { estimate, se, greatest_magnitude } = bValue;
  const betas = draws.map(
    () => Math.LN10 * estimate * Math.exp(random ? (se / estimate) * random.normal() : 0),
  );
  const unbounded = draws.filter(({ alpha }, k) => alpha >= betas[k]).length;
  const magnitudeLimit =
    unbounded > MOST_SHARE_UNBOUNDED * draws.length ? greatest_magnitude : undefined;
  const greatest = magnitudeLimit ?? Infinity;
  draws.forEach(({ alpha }, k) => {
    factors[k] *= meanMagnitudeRatio(bValue, { alpha, beta: betas[k], threshold, greatest });
  });
  return { factors, bValue, magnitudeLimit };
}

/** With types, each row of the matrix takes the mean of its own type, which moves the radius. */
function markFactors({ data, history }: Model, draws: Values[]): Float64Array {
  const events = sliceEvents(data.events, history);
  const columns = withPrefix(MARK_PREFIX, events.marks);
  if (Object.keys(columns).length === 0) return new Float64Array(draws.length).fill(1);
  const { types } = data.domain;
  if (!types) return meanMarkRatios(columns, draws);
  const ofType = (type: number) =>
    mapColumns(columns, (column) => column.filter((_, i) => events.type![i] === type));
  const means = types.map((_, type) => meanMarkRatios(ofType(type), draws));
  return Float64Array.from(draws, (values, k) => {
    const matrix = offspringMatrix(types, values);
    const ofMeans = spectralRadius(matrix.map((row, type) => scale(row, means[type][k])));
    return ofMeans && ofMeans / spectralRadius(matrix);
  });
}

/** Of many events, a sample tells how the mean moves between draws, and all give it at one draw. */
function meanMarkRatios(columns: Columns, draws: Values[]): Float64Array {
  const n = Object.values(columns)[0].length;
  const rows = Uint32Array.from(midpoints(Math.min(n, MOST_SAMPLED_EVENTS)), (share) => share * n);
  const ofSample = meanRatioOver(columns, rows);
  const { ratios, logUnit } = rateRatios(columns, draws[0]);
  const correction = (mean(ratios) * Math.exp(logUnit)) / ofSample(draws[0]).value;
  return Float64Array.from(draws, (values) => correction * ofSample(values).value);
}
