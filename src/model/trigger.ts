// The parts that say how an event triggers others: how many, how soon and how far away.
import type { Score, Trigger } from '../engine/engine.js';
import type { Random } from '../math/random.js';
import type { Exposure, TimeProfile } from './exposure.js';
import type { Parameter, Values } from './parameters.js';

export const PRODUCTIVITY = {
  name: 'xi0',
  meaning: 'Events triggered by each',
  prior: () => ({ median: 0.5, logSd: 2 }),
} satisfies Parameter;

/** Gaussian, with the lengthscale sigma_x/√density of the source. */
export const DISTANCE = {
  name: 'sigma_x',
  meaning: 'Triggering distance',
  unit: ({ space }, model) => (model === 'varying' ? `${space} × √density` : space),
  prior: ({ width }) => ({ median: width / 100, logSd: 2.5 }),
  starts: ({ width }) => [width / 20, width / 200, width / 2000],
} satisfies Parameter;

/** Exponential. */
export const DELAY = {
  name: 'sigma_t',
  meaning: 'Mean delay',
  unit: ({ time }) => time,
  prior: ({ duration }) => ({ median: duration / 100, logSd: 3 }),
  starts: ({ duration, shortGap }) => [
    duration / 10,
    Math.sqrt((shortGap * duration) / 10),
    shortGap,
  ],
  ridgeWith: PRODUCTIVITY.name,
} satisfies Parameter;

export const TRIGGER_PARAMETERS: readonly Parameter[] = [PRODUCTIVITY, DISTANCE, DELAY];

export function triggerOf({ xi0, sigma_x, sigma_t }: Values): Trigger {
  return {
    logFactor: Math.log(xi0) - Math.log(sigma_t) - 2 * Math.log(sigma_x) - Math.log(2 * Math.PI),
    sigmaX: sigma_x,
    sigmaT: sigma_t,
  };
}

export function expectedOffspring({ xi0 }: Values, { triggerMass }: Score): number {
  return xi0 * triggerMass.value;
}

export function triggerGradient({ xi0 }: Values, { slopes, triggerMass }: Score): Values {
  return {
    xi0: slopes.trigger - xi0 * triggerMass.value,
    sigma_x: slopes.sigmaX,
    sigma_t: slopes.sigmaT - xi0 * triggerMass.slope,
  };
}

export function triggerExposure(profile: TimeProfile, { sigma_t }: Values): Exposure {
  let value = 0;
  let slope = 0;
  for (const { share, untilEnd } of profile) {
    const delays = untilEnd / sigma_t;
    value -= share * Math.expm1(-delays);
    slope -= share * delays * Math.exp(-delays);
  }
  return { value, elasticities: { sigma_t: slope / value } };
}

/** The expected offspring of the events `t` up to each time of `at`. Both are sorted. */
export function cumulativeOffspring({ xi0, sigma_t }: Values, t: Float64Array, at: Float64Array) {
  let passed = 0;
  let pending = 0;
  let now = t[0];
  return at.map((time) => {
    for (; passed < t.length && t[passed] < time; now = t[passed++]) {
      pending = pending * Math.exp((now - t[passed]) / sigma_t) + 1;
    }
    return passed === 0 ? 0 : xi0 * (passed - pending * Math.exp((now - time) / sigma_t));
  });
}

/** The share of the delays that are shorter than `limit`. */
export function delayCdf({ sigma_t }: Values, limit: number): number {
  return -Math.expm1(-limit / sigma_t);
}

/** A delay from among the shortest `share` of them. */
export function drawDelay({ sigma_t }: Values, share: number, random: Random): number {
  return -sigma_t * Math.log1p(-share * random.uniform());
}

/** An offspring's offset from its source along one axis. */
export function drawOffset({ sigma_x }: Values, density: number, random: Random): number {
  return (sigma_x / Math.sqrt(density)) * random.normal();
}
