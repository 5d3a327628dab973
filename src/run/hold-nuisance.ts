// Most nuisance parameters, such as the weight of a rung far wider than the trigger, bear on no
// other parameter. Holding them at the mode changes no interval, and makes sampling far cheaper.
import { conditionalCovariance, invert } from '../inference/matrices.js';
import type { Mode } from '../inference/modes.js';
import { modesThatMatter } from '../inference/proposals.js';
import type { Rows } from '../math/vectors.js';
import { locate, type Coordinates } from '../model/coordinates.js';
import type { Model } from '../model/model.js';
import { pickValues } from '../model/parameters.js';
import type { Peaks } from './find-modes.js';

/** Of any other parameter's variance at any mode. Its interval then narrows by at most 1%. */
const MOST_VARIANCE_LOST = 0.02;

/** The peaks in fewer coordinates, or undefined if none can be held. */
export function holdIdleNuisance(
  model: Model,
  coordinates: Coordinates,
  allModes: readonly Mode[],
): Peaks | undefined {
  const { free, held } = coordinates;
  const nuisance = model.background.nuisance?.names ?? [];
  const modes = modesThatMatter(allModes);
  const named = [...free.keys()].filter((axis) => !nuisance.includes(free[axis].name));
  if (named.length === free.length) return undefined;
  const kept = keepInfluential(
    modes.map(({ covariance }) => covariance),
    named,
  );
  if (kept.length === free.length) return undefined;

  const idle = free.filter((_, axis) => !kept.includes(axis)).map(({ name }) => name);
  const { values } = locate(model, coordinates, modes[0].x);
  return {
    coordinates: {
      kind: coordinates.kind,
      free: kept.map((axis) => free[axis]),
      held: { ...held, ...pickValues(values, idle) },
    },
    peaks: modes.map(({ x, value, covariance }) => ({
      x: kept.map((axis) => x[axis]),
      value,
      covariance: conditionalCovariance(invert(covariance), kept),
    })),
  };
}

/** Drops one axis at a time, always the one whose loss the `named` axes feel least. */
export function keepInfluential(covariances: readonly Rows[], named: readonly number[]): number[] {
  const precisions = covariances.map(invert);
  const lossWith = (axes: readonly number[]) => {
    const losses = covariances.flatMap((covariance, k) => {
      const conditional = conditionalCovariance(precisions[k], axes);
      const variance = (axis: number) => conditional[axes.indexOf(axis)][axes.indexOf(axis)];
      return named.map((axis) => 1 - variance(axis) / covariance[axis][axis]);
    });
    return Math.max(...losses);
  };
  for (let kept = [...covariances[0].keys()]; ;) {
    const [best] = kept
      .filter((axis) => !named.includes(axis))
      .map((axis) => kept.filter((other) => other !== axis))
      .map((axes) => ({ axes, loss: lossWith(axes) }))
      .sort((a, b) => a.loss - b.loss);
    if (!(best?.loss <= MOST_VARIANCE_LOST)) return kept;
    kept = best.axes;
  }
}
