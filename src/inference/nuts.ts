// The No-U-Turn sampler (Hoffman and Gelman 2014), with multinomial choice (Betancourt 2017).
import type { Random } from '../math/random.js';
import { addScaled, dot, multiply, type Rows, type Vector } from '../math/vectors.js';
import {
  acceptanceProbability,
  logSumExp,
  type LogDensity,
  type Point,
  type Transition,
} from './density.js';

const MOST_DOUBLINGS = 7;
const DIVERGENT_ENERGY = 1000;

/** Momenta are in the coordinates in which the metric is round. */
interface Phase {
  point: Required<Point>;
  momentum: Vector;
}

/** A stretch of the trajectory. `near` and `far` are its ends, in the order of integration. */
interface Stretch {
  near: Phase;
  far: Phase;
  momentumSum: Vector;
  logWeight: number;
  chosen: Point;
}

/** `factor` is the lower Cholesky factor of a guess at the target's covariance. */
export async function nutsStep(
  density: LogDensity,
  start: Point,
  factor: Rows,
  stepSize: number,
  random: Random,
): Promise<Transition> {
  const { x, gradient } = start;
  const point = gradient ? { ...start, gradient } : await density.withGradient(x);
  const origin = { point, momentum: x.map(() => random.normal()) };
  const trajectory = new Trajectory(density, factor, energyOf(origin), random);
  let whole = singleton(origin, 0);
  let direction = 1;
  for (let depth = 0; depth < MOST_DOUBLINGS; depth++) {
    if (random.uniform() < 0.5) {
      direction = -direction;
      whole = { ...whole, near: whole.far, far: whole.near };
    }
    const added = await trajectory.extend(whole.far, direction * stepSize, depth);
    if (!added) break;
    const hasTurned = turnsBack(whole, added);
    // Favouring the new half carries the chain further, and keeps the target.
    whole = join(whole, added, random.uniform() < Math.exp(added.logWeight - whole.logWeight));
    if (hasTurned) break;
  }
  const { acceptanceSum, leaps, diverged } = trajectory;
  return { point: whole.chosen, acceptance: acceptanceSum / leaps, diverged };
}

class Trajectory {
  leaps = 0;
  acceptanceSum = 0;
  diverged = false;
  private readonly transposed: Rows;

  constructor(
    private readonly density: LogDensity,
    private readonly factor: Rows,
    private readonly initialEnergy: number,
    private readonly random: Random,
  ) {
    this.transposed = factor.map((_, i) => factor.map((row) => row[i]));
  }

  /** The next 2^depth points; undefined if they diverge or turn back among themselves. */
  async extend(from: Phase, step: number, depth: number): Promise<Stretch | undefined> {
    if (depth === 0) return this.leap(from, step);
    const first = await this.extend(from, step, depth - 1);
    const second = first && (await this.extend(first.far, step, depth - 1));
    if (!second || turnsBack(first, second)) return undefined;
    const share = Math.exp(second.logWeight - logSumExp([first.logWeight, second.logWeight]));
    return join(first, second, this.random.uniform() < share);
  }

  private async leap(from: Phase, step: number): Promise<Stretch | undefined> {
    const kick = (momentum: Vector, { gradient }: Required<Point>) =>
      addScaled(momentum, step / 2, multiply(this.transposed, gradient));
    const halfway = kick(from.momentum, from.point);
    const x = addScaled(from.point.x, step, multiply(this.factor, halfway));
    const point = await this.density.withGradient(x);
    const phase = { point, momentum: kick(halfway, point) };
    const logWeight = this.initialEnergy - energyOf(phase);
    this.leaps++;
    this.acceptanceSum += acceptanceProbability(logWeight);
    this.diverged = !(logWeight > -DIVERGENT_ENERGY);
    return this.diverged ? undefined : singleton(phase, logWeight);
  }
}

function energyOf({ point, momentum }: Phase): number {
  return dot(momentum, momentum) / 2 - point.value;
}

function singleton(phase: Phase, logWeight: number): Stretch {
  return { near: phase, far: phase, momentumSum: phase.momentum, logWeight, chosen: phase.point };
}

function join(first: Stretch, second: Stretch, chooseSecond: boolean): Stretch {
  return {
    near: first.near,
    far: second.far,
    momentumSum: addScaled(first.momentumSum, 1, second.momentumSum),
    logWeight: logSumExp([first.logWeight, second.logWeight]),
    chosen: chooseSecond ? second.chosen : first.chosen,
  };
}

/** Also looks across the seam, where a whole orbit could otherwise hide a turn. */
function turnsBack(first: Stretch, second: Stretch): boolean {
  const turns = (a: Phase, b: Phase, sum: Vector, rest: Vector) => {
    const span = addScaled(sum, 1, rest);
    return dot(span, a.momentum) <= 0 || dot(span, b.momentum) <= 0;
  };
  return (
    turns(first.near, second.far, first.momentumSum, second.momentumSum) ||
    turns(first.near, second.near, first.momentumSum, second.near.momentum) ||
    turns(first.far, second.far, second.momentumSum, first.far.momentum)
  );
}
