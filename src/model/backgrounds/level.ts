// A background of `rate` events in a unit of time, the same at all places and times.
import type { Parameter } from '../parameters.js';
import type { Background, BackgroundKind, Observations } from './background.js';

export const RATE: Parameter = {
  name: 'rate',
  meaning: 'Background rate',
  unit: ({ time }) => `events per ${time.replace(/s$/, '')}`,
  prior: ({ count, duration }) => ({ median: count / duration / 2, logSd: 2 }),
};

export const LEVEL: BackgroundKind = {
  description: 'is the same at all places and times',
  parameters: [RATE],
  create: (observations) => steadyBackground(observations),
};

/** `shape` is the rate at each event's place over its mean across the area. Default: 1. */
export function steadyBackground(
  { events, domain }: Observations,
  shape?: Float64Array,
): Background {
  const [start, end] = domain.window;
  const duration = end - start;
  return {
    baseline: ({ rate }) => ({ logFactor: Math.log(rate) - Math.log(domain.area), values: shape }),
    expected: ({ rate }, { portion }) => rate * duration * portion,
    gradient: ({ rate }, { slopes, portion }) => ({
      rate: slopes.baseline - rate * duration * portion,
    }),
    exposure: () => ({ value: duration / events.t.length, elasticities: {} }),
    cumulative: ({ rate }, _, at) => at.map((time) => rate * (time - start)),
  };
}
