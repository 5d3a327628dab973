// The unbounded coordinates in which the samplers move.
import { constrain, unconstrain, type Prior } from '../inference/priors.js';
import type { Vector } from '../math/vectors.js';
import { CEILINGS } from './parameter-table.js';
import type { Values } from './parameters.js';
import type { SampledModel as Model } from './sampled-model.js';

export interface FreeParameter {
  name: string;
  /** It also says whether the parameter is positive or real. */
  prior: Prior;
  /** With this, the coordinate is the logarithm of the excess over it. */
  floor?: number;
  /** Of a real parameter: the coordinate counts in these. Default 1. */
  step?: number;
}

/**
 * `logs`: the logarithm of each positive parameter, and each real one as it is.
 *
 * `shares`: in place of the background's weight, the logarithm of expected over observed events;
 * in place of xi0, the log odds that an event is triggered. The data pin these down whatever the
 * time scales are, so the ridges of each weight with its time scale, and of one weight with the
 * other, become straight. The change preserves volume. It needs just two weights, both free.
 */
export interface Coordinates {
  kind: 'logs' | 'shares';
  /** In the order of the coordinates. */
  free: FreeParameter[];
  held: Values;
}

export interface Located {
  /** Of every parameter, free or held. */
  values: Values;
  /** Of the change from the coordinates to the unconstrained parameters, and its gradient. */
  logJacobian: number;
  jacobianSlopes: Vector;
  /** Turns a gradient by the unconstrained parameters into one by the coordinates. */
  pullBack: (gradient: Values) => Vector;
}

export function locate(model: Model, coordinates: Coordinates, x: Vector): Located {
  const { kind, free, held } = coordinates;
  const values = { ...held };
  // The share of each value that lies above its floor is the slope of its logarithm.
  const stretches = free.map(({ name, prior, floor = 0, step = 1 }, i) => {
    values[name] = floor + constrain(prior, step * x[i]);
    return floor > 0 ? Math.exp(x[i]) / values[name] : 1;
  });
  const jacobianSlopes = stretches.map((stretch) => 1 - stretch);
  const ties = bendUnderCeilings(free, values, stretches, jacobianSlopes);
  const throughShares = kind === 'shares' ? applyShares(model, free, x, values) : undefined;
  return {
    values,
    logJacobian: stretches.reduce((sum, stretch) => sum + Math.log(stretch), 0),
    jacobianSlopes,
    pullBack(given) {
      const gradient = throughShares?.(given) ?? given;
      const slopes = free.map(({ name, step = 1 }, i) => gradient[name] * stretches[i] * step);
      for (const { name, axis, slope } of ties) slopes[axis] += gradient[name] * slope;
      return slopes;
    },
  };
}

function roomOf({ name, floor = 0 }: FreeParameter, values: Values): number {
  const ceiling = CEILINGS.get(name) ?? Infinity;
  return (typeof ceiling === 'string' ? values[ceiling] : ceiling) - floor;
}

/**
 * Turns each excess e over a floor into e / (1 + e / room), which stays under the ceiling, and mends
 * the slopes. Where a ceiling is free too, it returns the slope of the log value along that axis.
 */
function bendUnderCeilings(
  free: readonly FreeParameter[],
  values: Values,
  stretches: number[],
  jacobianSlopes: number[],
) {
  return free.flatMap((parameter, i) => {
    const { name, floor = 0 } = parameter;
    if (!CEILINGS.has(name)) return [];
    const [room, excess] = [roomOf(parameter, values), stretches[i] * values[name]];
    const [used, left] = [excess / (room + excess), room / (room + excess)];
    values[name] = floor + used * room;
    const aboveFloor = (used * room) / values[name];
    stretches[i] = aboveFloor * left;
    jacobianSlopes[i] = left - used - stretches[i];
    const axis = free.findIndex((other) => other.name === CEILINGS.get(name));
    if (axis < 0) return [];
    jacobianSlopes[axis] += used * (2 - aboveFloor);
    return [{ name, axis, slope: aboveFloor * used }];
  });
}

/** The inverse of `locate`. Each value must be above its floor. */
export function coordinatesOf(model: Model, { kind, free, held }: Coordinates, given: Values) {
  const values = { ...given, ...held };
  const x = free.map((parameter) => {
    const { name, prior, floor = 0, step = 1 } = parameter;
    const excess = values[name] - floor;
    const used = excess / roomOf(parameter, values);
    // A start above its ceiling goes halfway up.
    const unbent = used < 1 ? excess / (1 - used) : excess / used;
    return unconstrain(prior, unbent) / step;
  });
  if (kind === 'logs') return x;
  const [total, odds] = placesOfWeights(model, free);
  const [ofBackground, ofTrigger] = model.exposures(values);
  const background = x[total] + Math.log(ofBackground.value);
  const logOdds = x[odds] + Math.log(ofTrigger.value) - background;
  return x.with(total, background + softplus(logOdds)).with(odds, logOdds);
}

/** `shares` if the model allows that, with these parameters held. */
export function bestKind({ weights }: Model, held: Values = {}): Coordinates['kind'] {
  return weights.length > 2 || weights.some((name) => name in held) ? 'logs' : 'shares';
}

function placesOfWeights(model: Model, free: readonly FreeParameter[]): number[] {
  return model.weights.map((weight) => free.findIndex(({ name }) => name === weight));
}

/** Sets the two weights among the values, and returns the chain rule of that change. */
function applyShares(model: Model, free: readonly FreeParameter[], x: Vector, values: Values) {
  const [logTotal, logOdds] = placesOfWeights(model, free).map((place) => x[place]);
  const [background, trigger] = model.weights;
  const exposures = model.exposures(values);
  values[background] = Math.exp(logTotal - softplus(logOdds) - Math.log(exposures[0].value));
  values[trigger] = Math.exp(logTotal - softplus(-logOdds) - Math.log(exposures[1].value));
  const share = 1 / (1 + Math.exp(-logOdds));
  return (given: Values): Values => {
    const gradient = { ...given };
    gradient[background] = given[background] + given[trigger];
    gradient[trigger] = (1 - share) * given[trigger] - share * given[background];
    exposures.forEach(({ elasticities }, k) => {
      for (const name in elasticities) {
        gradient[name] -= given[model.weights[k]] * elasticities[name];
      }
    });
    return gradient;
  };
}

/** log(1 + eˣ) */
function softplus(x: number): number {
  return Math.max(x, 0) + Math.log1p(Math.exp(-Math.abs(x)));
}
