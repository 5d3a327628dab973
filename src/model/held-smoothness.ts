// The posterior of a model with R(t), in terms of the same with sigma_r held. Where R(t) hardly
// changes, sigma_r is vague and makes a funnel, which no polynomial fits. But the likelihood depends
// only on the course itself. So a surrogate is fitted with sigma_r held, and what sigma_r adds, which
// costs no evaluation, is put back exactly.
import type { Point, Target } from '../inference/density.js';
import { logPrior } from '../inference/priors.js';
import type { Vector } from '../math/vectors.js';
import type { Coordinates } from './coordinates.js';
import type { Values } from './parameters.js';
import { SIGMA_R, type Reproduction } from './trigger/reproduction.js';

export class HeldSmoothness {
  /** Without sigma_r. */
  readonly coordinates: Coordinates;
  private readonly axis: number;
  /** Of the walk's parameters, among the coordinates without sigma_r. */
  private readonly walkAxes: readonly number[];

  constructor(
    private readonly walk: Reproduction,
    private readonly whole: Coordinates,
    private readonly sigma: number,
  ) {
    this.axis = whole.free.findIndex(({ name }) => name === SIGMA_R.name);
    const free = whole.free.toSpliced(this.axis, 1);
    this.coordinates = { ...whole, free, held: { ...whole.held, sigma_r: sigma } };
    this.walkAxes = walk.names.map((own) => free.findIndex(({ name }) => name === own));
  }

  /** The point with the same course and the same other parameters. */
  hold(x: Vector): Vector {
    const y = x.toSpliced(this.axis, 1);
    const { factors } = this.walk.rescaling(Math.exp(x[this.axis]), this.sigma);
    this.walkAxes.forEach((axis, k) => (y[axis] *= factors[k]));
    return y;
  }

  /** The whole posterior, from the one with sigma_r held, or from anything that stands in for that. */
  release(held: Target): Target {
    const { exactAt, redraw } = held;
    const lift = (at: (y: Vector) => Promise<Point>) => async (x: Vector) => {
      const { y, value } = this.difference(x);
      return { x, value: Number.isFinite(value) ? value + (await at(y)).value : -Infinity };
    };
    return {
      at: lift((y) => held.at(y)),
      withGradient: async (x) => {
        const { y, value, pullBack } = this.difference(x);
        if (!Number.isFinite(value)) return { x, value: -Infinity, gradient: x.map(() => 0) };
        const inner = await held.withGradient(y);
        return { x, value: value + inner.value, gradient: pullBack(inner.gradient) };
      },
      exactAt: exactAt && lift(exactAt),
      redraw,
    };
  }

  /** The whole log posterior at x, less the held one at the matching y. */
  private difference(x: Vector) {
    const { walk, axis, walkAxes } = this;
    const sigma = Math.exp(x[axis]);
    const y = this.hold(x);
    const walkPrior = (point: Vector, sigma_r: number) => {
      const values: Values = { sigma_r };
      walk.names.forEach((name, k) => (values[name] = point[walkAxes[k]]));
      return walk.logPrior(values);
    };
    const ofWhole = walkPrior(x.toSpliced(axis, 1), sigma);
    const ofHeld = walkPrior(y, this.sigma);
    const ofSigma = logPrior(this.whole.free[axis].prior, sigma);
    const pullBack = (byY: Vector): Vector => {
      const { factors, elasticities } = walk.rescaling(sigma, this.sigma);
      const gradient = [...byY];
      let bySigma = ofWhole.gradient.sigma_r + ofSigma.slope;
      walk.names.forEach((name, k) => {
        const own = walkAxes[k];
        const ofLikelihood = byY[own] - ofHeld.gradient[name];
        gradient[own] = ofLikelihood * factors[k] + ofWhole.gradient[name];
        bySigma += ofLikelihood * y[own] * elasticities[k];
      });
      return gradient.toSpliced(axis, 0, bySigma);
    };
    return { y, value: ofWhole.value + ofSigma.value - ofHeld.value, pullBack };
  }
}
