// A background of `rate` events in a unit of time, the same at all places and times.
import type { Parameter } from '../parameters.js';
import { weightLogSd } from '../regression.js';
import { carry, type Background, type BackgroundKind, type Observations } from './background.js';
import { COVARIATE_PREFIX, CovariateBackground } from './covariates.js';

/** The rate at each event's place over its mean across the area, or undefined if that is 1. */
type RelativeRates = (observations: Observations) => Float64Array | undefined;

export const RATE: Parameter = {
  name: 'rate',
  meaning: 'Background rate',
  unit: ({ time }) => `events per ${time.replace(/s$/, '')}`,
  prior: ({ count, duration, spreads }) => ({
    median: count / duration / 2,
    logSd: weightLogSd(spreads, COVARIATE_PREFIX),
  }),
};

export const LEVEL: BackgroundKind = {
  description: 'is the same at all places and times',
  parameters: [RATE],
  takesCovariates: true,
  create: (observations) =>
    observations.domain.covariates
      ? new CovariateBackground(observations, false)
      : steadyBackground(observations),
};

export function steadyBackground(observations: Observations, shapeOf?: RelativeRates): Background {
  const { events, domain } = observations;
  const [start, end] = domain.window;
  const duration = end - start;
  const shape = shapeOf?.(observations);
  return {
    factors: () => (shape ? [{ columns: [shape] }] : []),
    baseline: ({ rate }) => ({
      logFactor: Math.log(rate) - Math.log(domain.area),
      coefficients: shape && [[1]],
    }),
    expected: ({ rate }, { portion }) => rate * duration * portion,
    gradient: ({ rate }, slopes, { portion }) => ({
      rate: slopes.baseline - rate * duration * portion,
    }),
    total: ({ rate }) => rate * duration,
    exposure: () => ({ value: duration / events.t.length, elasticities: {} }),
    cumulative: ({ rate }, _, at) => at.map((time) => rate * (time - start)),
    layers: ({ rate }) => [shape ? { over: 'population', rate } : { over: 'area', rate }],
    project: (values, later) => carry(steadyBackground(later, shapeOf), values),
  };
}
