// A posterior that is not Gaussian is often so along one vague coordinate alone. This follows its
// crest along that coordinate, and covers it with a string of slices.
import { addScaled, dot, multiply, scale, subtract, type Vector } from '../math/vectors.js';
import { normalise, type LogDensity } from './density.js';
import { cholesky } from './matrices.js';
import type { Component } from './mixture.js';
import type { Mode } from './modes.js';

interface Node {
  x: Vector;
  /** The log density of the crest, less that of the mode. */
  height: number;
  /** The move from the node before. */
  stride: Vector;
}

const FIRST_STRIDE_IN_SDS = 0.5;
const STRIDE_GROWTH = 1.12;
const MOST_NODES_EACH_WAY = 16;
const LOWEST_HEIGHT = -7;
/** In strides: wide enough for neighbours to merge without ripples. */
const SLICE_SD = 0.6;
/** A crest within this share of a parabola counts as Gaussian. */
const PARABOLA_TOLERANCE = 0.05;

/** Slices whose weights add up to the mode's; undefined if its Gaussian fits already. */
export async function traceRidge(
  density: LogDensity,
  mode: Mode,
): Promise<Omit<Component, 'degrees'>[] | undefined> {
  const variances = mode.covariance.map((row, i) => row[i]);
  const axis = variances.indexOf(Math.max(...variances));
  const sd = Math.sqrt(variances[axis]);
  // The covariance is this direction's outer product, plus what remains at a fixed coordinate.
  const along = scale(mode.covariance[axis], 1 / sd);
  const across = mode.covariance.map((row, i) => addScaled(row, -along[i], along));

  const nodes: Node[] = [{ x: mode.x, height: 0, stride: scale(along, FIRST_STRIDE_IN_SDS) }];
  for (const direction of [-1, 1]) {
    let last = { ...nodes[0], stride: scale(nodes[0].stride, direction) };
    for (let k = 0; k < MOST_NODES_EACH_WAY && last.height > LOWEST_HEIGHT; k++) {
      const guess = addScaled(last.x, STRIDE_GROWTH, last.stride);
      const { value, gradient } = await density.withGradient(guess);
      const correction = multiply(across, gradient);
      const gain = dot(gradient, correction) / 2;
      // A long correction means that the mode's curvature no longer holds here.
      if (!Number.isFinite(value) || gain > -LOWEST_HEIGHT) break;
      const x = addScaled(guess, 1, correction);
      last = { x, height: value + gain - mode.value, stride: subtract(x, last.x) };
      nodes.push(last);
    }
  }

  const isOnParabola = ({ x, height }: Node) => {
    const depth = ((x[axis] - mode.x[axis]) / sd) ** 2 / 2;
    return Math.abs(height + depth) < PARABOLA_TOLERANCE * (1 + depth);
  };
  if (nodes.every(isOnParabola)) return undefined;
  const shares = normalise(
    nodes.map(({ height, stride }) => height + Math.log(Math.abs(stride[axis]))),
  );
  return nodes.map(({ x, stride }, k) => ({
    weight: mode.weight * shares[k],
    centre: x,
    factor: cholesky(across.map((row, i) => addScaled(row, SLICE_SD ** 2 * stride[i], stride))),
  }));
}
