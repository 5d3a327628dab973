// A posterior that is not Gaussian is often so along one vague coordinate alone. This follows its
// crest along that coordinate, and covers it with a string of slices.
import {
  addScaled,
  dot,
  multiply,
  scale,
  subtract,
  type Rows,
  type Vector,
} from '../math/vectors.js';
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

/** Sixteen strides that grow like this reach 24 standard deviations, which spans a plateau. */
const FIRST_STRIDE_IN_SDS = 0.5;
const STRIDE_GROWTH = 1.12;
const MOST_NODES_EACH_WAY = 16;
/** A thousandth of the peak's density. The heavy twins cover what lies beyond. */
const LOWEST_HEIGHT = -7;
/** In strides. Gaussians of this width, evenly spaced, ripple by 2·exp(−2π²·0.6²), or 0.2%. */
const SLICE_SD = 0.6;
/** A crest counts as Gaussian if it is this near a parabola on average, and nowhere far above. */
const MOST_MISFIT = 0.05;
const MOST_EXCESS = 1;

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

  const top = { x: mode.x, height: 0, stride: scale(along, FIRST_STRIDE_IN_SDS) };
  const nodes = [
    top,
    ...(await descend(density, mode, across, scale(top.stride, -1))),
    ...(await descend(density, mode, across, top.stride)),
  ];

  const shares = normalise(
    nodes.map(({ height, stride }) => height + Math.log(Math.abs(stride[axis]))),
  );
  const excesses = nodes.map(({ x, height }) => height + ((x[axis] - mode.x[axis]) / sd) ** 2 / 2);
  const misfit = dot(shares, excesses.map(Math.abs));
  if (misfit < MOST_MISFIT && Math.max(...excesses) < MOST_EXCESS) return undefined;
  return nodes.map(({ x, stride }, k) => ({
    weight: mode.weight * shares[k],
    centre: x,
    factor: cholesky(across.map((row, i) => addScaled(row, SLICE_SD ** 2 * stride[i], stride))),
  }));
}

/** Strides down one side, and climbs back onto the crest by a Newton step after each stride. */
async function descend(density: LogDensity, mode: Mode, across: Rows, stride: Vector) {
  const nodes: Node[] = [];
  let last: Node = { x: mode.x, height: 0, stride };
  while (nodes.length < MOST_NODES_EACH_WAY && last.height > LOWEST_HEIGHT) {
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
  return nodes;
}
