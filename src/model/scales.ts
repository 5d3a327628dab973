// The data's own scales. Priors and starting values are multiples of them, so that a change of
// units changes nothing else.
import type { Domain, Events } from '../data/events/events.js';
import { mean, quantileOfSorted } from '../math/statistics.js';
import { COVARIATE_PREFIX } from './backgrounds/covariates.js';
import type { ModelName, Scales } from './parameters.js';
import { spreadOf, withPrefix } from './regression.js';
import { MARK_PREFIX } from './trigger/productivity.js';

export function measureScales(events: Events, domain: Domain, model: ModelName): Scales {
  const { t, density } = events;
  const densityFactor =
    model === 'varying' && density ? Math.exp(mean(density.map(Math.log)) / 2) : 1;
  return {
    count: t.length,
    duration: domain.window[1] - domain.window[0],
    shortGap: quantileOfSorted(positiveGaps(t).sort(), 0.1),
    width: Math.sqrt(domain.area) * densityFactor,
    densityFactor,
    spreads: measureSpreads(events, domain),
  };
}

function measureSpreads({ marks }: Events, { covariates, window }: Domain): Scales['spreads'] {
  const spreads: Scales['spreads'] = {};
  for (const [name, column] of Object.entries(withPrefix(MARK_PREFIX, marks))) {
    spreads[name] = spreadOf(column);
  }
  // Rows of a period that is held out must not shape the priors.
  const isInWindow = (_: number, row: number) => covariates!.start[row] < window[1];
  for (const [name, column] of Object.entries(withPrefix(COVARIATE_PREFIX, covariates?.columns))) {
    spreads[name] = spreadOf(column.filter(isInWindow));
  }
  return spreads;
}

/** The gaps between consecutive distinct times, which must be sorted. */
export function positiveGaps(t: Float64Array): Float64Array {
  const gaps = new Float64Array(t.length);
  let count = 0;
  for (let i = 1; i < t.length; i++) {
    if (t[i] > t[i - 1]) gaps[count++] = t[i] - t[i - 1];
  }
  return gaps.subarray(0, count);
}
