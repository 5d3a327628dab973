// The No-U-Turn sampler (Hoffman and Gelman 2014), with multinomial choice (Betancourt 2017).
import type { Random } from '../math/random.js';
import { addScaled, dot, type Rows, type Vector } from '../math/vectors.js';
import {
  acceptanceProbability,
  logSumExp,
  type LogDensity,
  type Point,
  type SlopedPoint,
  type Transition,
} from './density.js';
import { multiplyLower, combineRows } from './matrices.js';

export interface NutsSettings {
  /** The lower Cholesky factor of the inverse metric, which is a guess at the covariance. */
  factor: Rows;
  stepSize: number;
  maxTreeDepth: number;
}

/** A rise in energy past this is a divergence, as in Hoffman and Gelman and in Stan. */
const MAX_ENERGY_ERROR = 1000;

/** The momentum and the force are in the coordinates in which the metric is round. */
interface PhasePoint {
  point: SlopedPoint;
  momentum: Vector;
  force: Vector;
}

/** Successive points of a trajectory. `begin` and `end` are in the order of integration. */
interface Tree {
  kind: 'tree';
  begin: PhasePoint;
  end: PhasePoint;
  momentumSum: Vector;
  logSumWeight: number;
  sample: Point;
}

type TreeOutcome = Tree | { kind: 'divergence' } | { kind: 'u-turn' };

/** The step that keeps the acceptance steady falls as the fourth root (Beskos et al. 2013). */
export function firstStepSize(dimensions: number): number {
  return Math.min(0.5, dimensions ** -0.25);
}

export async function nutsTransition(
  density: LogDensity,
  start: Point,
  { factor, stepSize, maxTreeDepth }: NutsSettings,
  random: Random,
): Promise<Transition> {
  const { x, gradient } = start;
  const point = gradient ? { ...start, gradient } : await density.withGradient(x);
  const force = combineRows(factor, point.gradient);
  const origin = { point, momentum: x.map(() => random.normal()), force };
  const builder = new TreeBuilder(density, factor, hamiltonian(origin), random);
  let tree = leaf(origin, 0);
  let direction = 1;
  let diverged = false;
  for (let depth = 0; depth < maxTreeDepth; depth++) {
    if (random.uniform() < 0.5) {
      direction = -direction;
      tree = { ...tree, begin: tree.end, end: tree.begin };
    }
    const subtree = await builder.buildTree(tree.end, direction * stepSize, depth);
    diverged = subtree.kind === 'divergence';
    if (subtree.kind !== 'tree') break;
    const hasTurned = makesUTurn(tree, subtree);
    // Favouring the new half carries the chain further, and keeps the target.
    const odds = Math.exp(subtree.logSumWeight - tree.logSumWeight);
    tree = merge(tree, subtree, random.uniform() < odds);
    if (hasTurned) break;
  }
  return { point: tree.sample, acceptance: builder.sumAcceptance / builder.nLeapfrog, diverged };
}

class TreeBuilder {
  nLeapfrog = 0;
  sumAcceptance = 0;

  constructor(
    private readonly density: LogDensity,
    private readonly factor: Rows,
    private readonly initialEnergy: number,
    private readonly random: Random,
  ) {}

  /** The next 2^depth points, unless they diverge or turn back among themselves. */
  async buildTree(from: PhasePoint, step: number, depth: number): Promise<TreeOutcome> {
    if (depth === 0) return this.buildLeaf(from, step);
    const first = await this.buildTree(from, step, depth - 1);
    if (first.kind !== 'tree') return first;
    const second = await this.buildTree(first.end, step, depth - 1);
    if (second.kind !== 'tree') return second;
    if (makesUTurn(first, second)) return { kind: 'u-turn' };
    const total = logSumExp([first.logSumWeight, second.logSumWeight]);
    return merge(first, second, this.random.uniform() < Math.exp(second.logSumWeight - total));
  }

  private async buildLeaf(from: PhasePoint, step: number): Promise<TreeOutcome> {
    const next = await this.leapfrog(from, step);
    const logWeight = this.initialEnergy - hamiltonian(next);
    this.nLeapfrog++;
    this.sumAcceptance += acceptanceProbability(logWeight);
    return logWeight > -MAX_ENERGY_ERROR ? leaf(next, logWeight) : { kind: 'divergence' };
  }

  private async leapfrog(from: PhasePoint, step: number): Promise<PhasePoint> {
    const halfway = addScaled(from.momentum, step / 2, from.force);
    const x = addScaled(from.point.x, step, multiplyLower(this.factor, halfway));
    const point = await this.density.withGradient(x);
    const force = combineRows(this.factor, point.gradient);
    return { point, momentum: addScaled(halfway, step / 2, force), force };
  }
}

function hamiltonian({ point, momentum }: PhasePoint): number {
  return dot(momentum, momentum) / 2 - point.value;
}

function leaf(only: PhasePoint, logWeight: number): Tree {
  return {
    kind: 'tree',
    begin: only,
    end: only,
    momentumSum: only.momentum,
    logSumWeight: logWeight,
    sample: only.point,
  };
}

function merge(first: Tree, second: Tree, sampleSecond: boolean): Tree {
  return {
    kind: 'tree',
    begin: first.begin,
    end: second.end,
    momentumSum: addScaled(first.momentumSum, 1, second.momentumSum),
    logSumWeight: logSumExp([first.logSumWeight, second.logSumWeight]),
    sample: sampleSecond ? second.sample : first.sample,
  };
}

/** Like Stan, this also looks across the seam, where a whole orbit could otherwise hide a turn. */
function makesUTurn(first: Tree, second: Tree): boolean {
  const turns = (a: PhasePoint, b: PhasePoint, sum: Vector, rest: Vector) => {
    const span = addScaled(sum, 1, rest);
    return dot(span, a.momentum) <= 0 || dot(span, b.momentum) <= 0;
  };
  return (
    turns(first.begin, second.end, first.momentumSum, second.momentumSum) ||
    turns(first.begin, second.begin, first.momentumSum, second.begin.momentum) ||
    turns(first.end, second.end, second.momentumSum, first.end.momentum)
  );
}
