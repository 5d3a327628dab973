// Effects by region are thousands, so they are integrated out by Laplace's approximation. They are
// fitted together with the other parameters, and then follow those along a straight line.
import type { Mode, Peak } from '../../inference/modes.js';
import { cholesky, combineRows, multiplyLower, transpose } from '../../inference/matrices.js';
import { innerProduct } from '../../math/columns.js';
import { minimiseLimited } from '../../math/optimise-limited.js';
import type { Random } from '../../math/random.js';
import { addScaled, dot, scale, type Rows, type Vector } from '../../math/vectors.js';
import { locate, type Coordinates } from '../../model/coordinates.js';
import type { Values } from '../../model/parameters.js';
import { posteriorTarget } from '../../model/posterior.js';
import type { CountLikelihood, Effects } from '../model/likelihood.js';
import {
  effectsAt,
  invertBlock,
  KINDS,
  timesBlocks,
  type RegionFit,
} from '../model/region-effects.js';
import {
  costOfEffects,
  estimateCovariance,
  informationOf,
  posteriorCovariances,
} from './shrinkage.js';

const MOST_ROUNDS = 6;
/** The rounds end when no variance between regions changes by more than this factor's logarithm. */
const SETTLED = 0.1;
/**
 * In the log density, and in standard deviations. The tolerances here and below are fine, because
 * effects and contagion make a flat valley, along which a step promises far less than it would gain.
 */
const ROUGH_CLIMB = { tolerance: 1e-3, longestMove: 50, mostIterations: 30 };
const LAST_CLIMB = { ...ROUGH_CLIMB, tolerance: 1e-5, mostIterations: 150 };
/** A line is settled when another step would take this share off its parameter's precision. */
const LINE = { tolerance: 1e-5, mostSteps: 20 };
const DIFFERENCE = 1e-4;
const CHECKED_DRAWS = 8;

export interface JointPeak extends Peak, Omit<Effects, 'covariance'> {
  /** Of the effects, between regions. */
  between: Rows;
}

/** A change of variables in which each region's effects are about standard normal. */
class Whitening {
  private readonly factors: Rows[];
  private readonly transposed: Rows[];

  constructor(information: readonly Rows[], covariance: Rows) {
    this.factors = posteriorCovariances(information, covariance).map(cholesky);
    this.transposed = this.factors.map(transpose);
  }

  move(z: ArrayLike<number>): Float64Array {
    return timesBlocks((region) => this.factors[region], z);
  }

  slopes(byEffect: Float64Array): Float64Array {
    return timesBlocks((region) => this.transposed[region], byEffect);
  }
}

/**
 * From a peak without the effects, or with fewer. The value is the log marginal density, up to the
 * same constant. It gives up after a round that ends below `hopeless`.
 */
export async function climbWithRegions(
  likelihood: CountLikelihood,
  coordinates: Coordinates,
  start: Peak & Partial<JointPeak>,
  { usual, hopeless }: { usual: Rows; hopeless: number },
): Promise<JointPeak> {
  const { model } = likelihood;
  const effects = start.effects ?? new Float64Array(KINDS * model.data.table.regions);
  let peak: JointPeak = { ...start, effects, between: usual };
  for (let round = 1; ; round++) {
    const { values } = locate(model, coordinates, peak.x);
    const information = informationOf(likelihood, values, peak.effects);
    const before = peak.between;
    const precision = invertBlock(before).inverse;
    const { byEffect } = await likelihood.score(values, {
      effects: peak.effects,
      covariance: before,
    });
    const ofPrior = timesBlocks(() => precision, peak.effects);
    const slopes = byEffect!.map((slope, k) => slope + ofPrior[k]);
    const between = estimateCovariance(information, peak.effects, slopes, before, usual);
    const isSettled = between.every(
      (row, k) => Math.abs(Math.log(row[k] / before[k][k])) < SETTLED,
    );
    const isLast = round === MOST_ROUNDS || (round > 1 && isSettled);
    const whitening = new Whitening(information, between);
    peak = await climbJointly(likelihood, coordinates, { ...peak, between }, whitening, isLast);
    const value = peak.value - costOfEffects(information, between);
    if (isLast || value < hopeless) return { ...peak, value };
  }
}

async function climbJointly(
  likelihood: CountLikelihood,
  coordinates: Coordinates,
  start: JointPeak,
  whitening: Whitening,
  isLast: boolean,
): Promise<JointPeak> {
  const named = start.x.length;
  const factor = cholesky(start.covariance);
  const evaluate = async (z: Vector) => {
    const x = addScaled(start.x, 1, multiplyLower(factor, z.slice(0, named)));
    const effects = whitening.move(z.slice(named)).map((move, k) => move + start.effects[k]);
    let byEffect: Float64Array = effects;
    const { model, engine } = likelihood;
    const atEffects = async (values: Values) => {
      const score = await likelihood.score(values, { effects, covariance: start.between });
      byEffect = score.byEffect!;
      return { ...score, errorBound: 0 };
    };
    const { value, gradient } = await posteriorTarget(
      { model, engine, evaluate: atEffects, dispose() {} },
      coordinates,
    ).withGradient(x);
    const slopes = combineRows(factor, gradient).concat(Array.from(whitening.slopes(byEffect)));
    return { x, effects, value, slopes };
  };
  const objective = async (z: Vector) => {
    const { value, slopes } = await evaluate(z);
    return { value: -value, gradient: scale(slopes, -1) };
  };
  const origin = new Array<number>(named + start.effects.length).fill(0);
  const found = await minimiseLimited(objective, origin, isLast ? LAST_CLIMB : ROUGH_CLIMB);
  const { x, effects, value } = await evaluate(found);
  return { ...start, x, effects, value };
}

/** The line of the likeliest effects for each of these parameters, by conjugate gradients. */
export async function followParameters(
  likelihood: CountLikelihood,
  values: Values,
  { effects, between: covariance }: JointPeak,
  parameters: readonly { name: string; isReal: boolean; variance: number }[],
): Promise<RegionFit> {
  const whitening = new Whitening(informationOf(likelihood, values, effects), covariance);
  const slopesAt = async (at: Values, own: Float64Array) =>
    whitening.slopes((await likelihood.score(at, { effects: own, covariance })).byEffect!);
  const atPeak = await slopesAt(values, effects);
  const curvatureAlong = async (z: Float64Array) => {
    const step = (100 * DIFFERENCE) / Math.sqrt(innerProduct(z, z));
    const moved = whitening.move(z).map((move, k) => effects[k] + step * move);
    return (await slopesAt(values, moved)).map((slope, k) => (atPeak[k] - slope) / step);
  };
  const trends: RegionFit['trends'] = [];
  for (const { name, isReal, variance } of parameters) {
    const step = DIFFERENCE * Math.min(1, Math.sqrt(variance));
    const moved = isReal ? values[name] + step : values[name] * Math.exp(step);
    const push = (await slopesAt({ ...values, [name]: moved }, effects)).map(
      (slope, k) => (slope - atPeak[k]) / step,
    );
    const z = await solve(curvatureAlong, push, LINE.tolerance / variance);
    const slopes = Array.from(whitening.move(z), (slope) => Number(slope.toPrecision(5)));
    trends.push({ name, isReal, from: values[name], slopes });
  }
  return { covariance, centre: Array.from(effects), trends };
}

/** Ends when a step adds less than `least` to the product of the solution and the right side. */
async function solve(
  multiply: (z: Float64Array) => Promise<Float64Array>,
  right: Float64Array,
  least: number,
): Promise<Float64Array> {
  let [solution, residual, direction] = [right.map(() => 0), right, right];
  for (let count = 0; count < LINE.mostSteps; count++) {
    const square = innerProduct(residual, residual);
    if (!(square > least)) break;
    const image = await multiply(direction);
    const length = square / innerProduct(direction, image);
    if (!(length > 0)) break;
    solution = solution.map((value, k) => value + length * direction[k]);
    const next = residual.map((value, k) => value - length * image[k]);
    const turn = innerProduct(next, next) / square;
    [residual, direction] = [next, direction.map((value, k) => next[k] + turn * value)];
  }
  return solution;
}

/**
 * How much wider the intervals would be, as a share, with the effects fitted afresh at each draw.
 * It sets what that would gain at a few draws against how far those lie below the peak.
 */
export async function checkLines(
  likelihood: CountLikelihood,
  coordinates: Coordinates,
  mode: Mode,
  random: Random,
): Promise<number> {
  const { model } = likelihood;
  const regions = likelihood.regions!;
  const { covariance } = regions;
  const { values } = locate(model, coordinates, mode.x);
  const whitening = new Whitening(informationOf(likelihood, values), covariance);
  let [gains, drops] = [0, 0];
  for (let draw = 0; draw < CHECKED_DRAWS; draw++) {
    const z = mode.x.map(() => random.normal());
    const own = locate(
      model,
      coordinates,
      addScaled(mode.x, 1, multiplyLower(mode.factor, z)),
    ).values;
    const { byEffect } = await likelihood.score(own, {
      effects: effectsAt(regions, own),
      covariance,
    });
    const slopes = whitening.slopes(byEffect!);
    gains += innerProduct(slopes, slopes);
    drops += dot(z, z);
  }
  return Math.sqrt(1 + gains / drops) - 1;
}
