// Joins a likelihood, priors and coordinates into the log density that the samplers see.
import type { LogDensity, SlopedPoint, Target } from '../inference/density.js';
import { logPrior, unconstrain } from '../inference/priors.js';
import type { Random } from '../math/random.js';
import { addScaled, type Vector } from '../math/vectors.js';
import type { SampledLikelihood, SampledModel } from './sampled-model.js';
import { locate, type Coordinates, type FreeParameter } from './coordinates.js';
import { addValues, type Values } from './parameters.js';
import { PAIR_PREFIX } from './trigger/mixing.js';
import { GAMMA } from './trigger/productivity.js';

/** Keeps every parameter, and its square, far from overflow. */
export const LARGEST_LOG = 200;

export function posteriorTarget(likelihood: SampledLikelihood, coordinates: Coordinates): Target {
  return targetOf(likelihood, coordinates, true);
}

/**
 * The log-likelihood, whose maximum no choice of coordinates moves. The random walk of R(t) is part
 * of the model, so its density stays, and sigma_r then maximises about the marginal likelihood.
 */
export function likelihoodTarget(likelihood: SampledLikelihood, coordinates: Coordinates): Target {
  return targetOf(likelihood, coordinates, false);
}

/** Without the random walk's density. */
export function logPriorOfAll(free: readonly FreeParameter[], values: Values): number {
  return free.reduce((sum, { name, prior }) => sum + logPrior(prior, values[name]).value, 0);
}

/** Whether the posterior is a cut one, averaged over draws of the locations or the times. */
export function hasLatentData({ data }: SampledModel): boolean {
  return data.coarse !== undefined || data.choice.spreadTimes;
}

export function redrawFrom(random: Random, likelihood: SampledLikelihood): Promise<void> {
  return likelihood.redraw!(random.integer(Number.MAX_SAFE_INTEGER));
}

/** Whether the engine must sum the pairs afresh when this parameter moves. */
function shapesSums(
  { parts, columns }: NonNullable<SampledModel['trigger']>,
  name: string,
): boolean {
  const ofLaws = [...parts.delay.parameters, ...parts.distance.parameters, GAMMA];
  if (name in columns || name.startsWith(PAIR_PREFIX)) return true;
  return ofLaws.some((parameter) => parameter.name === name);
}

function targetOf(
  likelihood: SampledLikelihood,
  coordinates: Coordinates,
  hasPrior: boolean,
): Target {
  const { model } = likelihood;
  const { free } = coordinates;
  async function evaluate(x: Vector, withGradient: boolean, rough: boolean): Promise<SlopedPoint> {
    const impossible = { x, value: -Infinity, gradient: x.map(() => 0) };
    const { values, logJacobian, jacobianSlopes, pullBack } = locate(model, coordinates, x);
    const isTame = ({ name, prior, step = 1 }: FreeParameter) =>
      Math.abs(unconstrain(prior, values[name]) / step) < LARGEST_LOG;
    if (!free.every(isTame)) return impossible;
    const options = { gradient: withGradient, rough };
    const { loglik, gradient, errorBound } = await likelihood.evaluate(values, options);
    const walk = model.reproduction?.logPrior(values) ?? { value: 0, gradient: {} };
    const fit = loglik + walk.value;
    const value = hasPrior ? fit + logPriorOfAll(free, values) + logJacobian : fit;
    if (!Number.isFinite(value)) return impossible;
    const roughness = rough && errorBound === Infinity ? { isRough: true } : {};
    if (!gradient) return { ...impossible, value, ...roughness };
    addValues(gradient, walk.gradient);
    for (const { name, prior } of hasPrior ? free : []) {
      gradient[name] += logPrior(prior, values[name]).slope;
    }
    const slopes = addScaled(pullBack(gradient), Number(hasPrior), jacobianSlopes);
    if (!slopes.every(Number.isFinite)) return impossible;
    return { x, value, gradient: slopes, ...roughness };
  }
  const names = free.map(({ name }) => name);
  const { sigma_r } = coordinates.held;
  const nuisance = model.background?.nuisance?.names ?? [];
  const densityOf = (rough: boolean): LogDensity => ({
    async at(x) {
      const { value, isRough } = await evaluate(x, false, rough);
      return isRough ? { x, value, isRough } : { x, value };
    },
    withGradient: (x) => evaluate(x, true, rough),
  });
  return {
    ...densityOf(false),
    rough: model.hasRoughSums ? densityOf(true) : undefined,
    costlyAxes: [...names.keys()].filter(
      (axis) => model.trigger && shapesSums(model.trigger, names[axis]),
    ),
    levellingAxes: [...names.keys()].filter((axis) => nuisance.includes(names[axis])),
    keepsSums: model.keepsSums,
    // Only the CPU keeps the slopes by the sources' weights, which otherwise take another sweep.
    keepsSlopes:
      !model.trigger?.hasWeights || (model.keepsMarkSlopes && likelihood.engine.backend === 'cpu'),
    naturalForms: sigma_r ? model.reproduction?.logsAsForms(sigma_r, names) : undefined,
    redraw: hasLatentData(model) ? (random) => redrawFrom(random, likelihood) : undefined,
  };
}
