// Joins a likelihood, priors and coordinates into the log density that the samplers see.
import { drawLocations, type CoarseLocations } from '../data/coarse-locations.js';
import type { Likelihood } from '../engine/likelihood.js';
import type { Point, Target } from '../inference/density.js';
import { logPrior, logPriorSlope, type LogNormalPrior } from '../inference/priors.js';
import { Random } from '../math/random.js';
import { largestSize, type Vector } from '../math/vectors.js';
import { locate, type Coordinates } from '../spacetime/coordinates.js';
import {
  PARAMETER_NAMES,
  parametersFromArray,
  type ParameterName,
} from '../spacetime/parameters.js';

export type Priors = Record<ParameterName, LogNormalPrior>;

/** Keeps every parameter, and its square, far from overflow. */
export const LARGEST_LOG = 200;

/** What a sampler needs of a likelihood, which may be spread over ranks. */
export interface ChainLikelihood extends Pick<Likelihood, 'n' | 'engine' | 'evaluate' | 'dispose'> {
  /** Present if the locations are coarse. */
  redraw?: Target['redraw'];
}

export function posteriorTarget(
  likelihood: Likelihood,
  priors: Priors,
  coordinates: Coordinates,
  coarse?: CoarseLocations,
): Target {
  return targetOf(withRedraws(likelihood, coarse), priors, coordinates);
}

export function withRedraws(likelihood: Likelihood, coarse?: CoarseLocations): ChainLikelihood {
  return {
    n: likelihood.n,
    engine: likelihood.engine,
    evaluate: (parameters, options) => likelihood.evaluate(parameters, options),
    redraw: coarse && locationRedrawer(likelihood, coarse),
    dispose: () => likelihood.dispose(),
  };
}

export function targetOf(
  likelihood: Pick<ChainLikelihood, 'evaluate' | 'redraw'>,
  priors: Priors,
  coordinates: Coordinates,
): Target {
  async function evaluate(x: Vector, withGradient: boolean): Promise<Required<Point>> {
    const impossible = { x, value: -Infinity, gradient: x.map(() => 0) };
    const { logs, logJacobian, pullBack } = locate(coordinates, x);
    if (!(largestSize(logs) < LARGEST_LOG)) return impossible;
    const parameters = parametersFromArray(logs.map(Math.exp));
    const { loglik, gradient } = await likelihood.evaluate(parameters, { gradient: withGradient });
    const value = loglik + logPriorOfAll(priors, logs) + logJacobian;
    const slopes = PARAMETER_NAMES.map(
      (name, i) => (gradient?.[name] ?? 0) + logPriorSlope(priors[name], logs[i]),
    );
    const isFinite = [value, ...slopes].every(Number.isFinite);
    return isFinite ? { x, value, gradient: pullBack(slopes) } : impossible;
  }
  return {
    at: async (x) => ({ x, value: (await evaluate(x, false)).value }),
    withGradient: (x) => evaluate(x, true),
    redraw: likelihood.redraw,
  };
}

export function logPriorOfAll(priors: Priors, logs: Vector): number {
  return PARAMETER_NAMES.reduce((sum, name, i) => sum + logPrior(priors[name], logs[i]), 0);
}

export function locationRedrawer(likelihood: Likelihood, coarse: CoarseLocations) {
  return redrawerOf(locationMover(likelihood, coarse));
}

/** One number names a draw of all the locations, so ranks need send no coordinates. */
export function redrawerOf(move: (key: number) => Promise<unknown>) {
  return async (random: Random): Promise<void> => {
    await move(random.integer(Number.MAX_SAFE_INTEGER));
  };
}

export function locationMover(likelihood: Likelihood, coarse: CoarseLocations) {
  const x = new Float64Array(likelihood.n);
  const y = new Float64Array(likelihood.n);
  return (key: number): Promise<void> => {
    drawLocations(coarse, Random.stream(key, 'locations'), x, y);
    return likelihood.setLocations(x, y);
  };
}
