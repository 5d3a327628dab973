// The choices behind a surrogate: its terms, and the places at which it is checked.
import type { Random } from '../math/random.js';
import { extent } from '../math/statistics.js';
import { diagonal, dot, largestSize, scale, type Vector } from '../math/vectors.js';
import type { Point } from './density.js';
import { transpose } from './matrices.js';
import { firstStepSize, nutsTransition } from './nuts.js';
import { MOST_DEGREE, type Term } from './polynomial.js';
import type { Frame } from './surrogate-frame.js';
import { stepRobbinsMonro } from './step-size.js';
import {
  approximate,
  approximateSlopes,
  isInside,
  type Approximation,
  type Region,
} from './surrogate.js';

/** In standard deviations: as far out as a run's draws go. */
const TAIL = 4;
/** An axis along which the density has not fallen off by this many sds is a ridge. */
const FARTHEST = 16;
/** Where the likelihood levels off, only the prior brings the density down, and far more slowly. */
const FARTHEST_IF_LEVELLING = 60;
/** Along an axis that is not vague, the density is negligible beyond this. */
const USUAL_LIMIT = 6.5;
const FIRST_STRIDE = 2;
const STRIDE_GROWTH = 1.5;
/** Draws this near a limit show that the mass goes on beyond it. */
const EDGE = 0.95;
const MOST_SHARE_AT_EDGE = 1e-3;
/** The draws are fewer where each has many coordinates. */
const EXPLORING = { draws: 4000, coordinatesInAll: 100_000, acceptance: 0.85, maxTreeDepth: 6 };
/** The region is this much larger than the span of the draws, which leaves out under 1e-4. */
const REGION_MARGIN = 1.3;
const MOST_TERMS = 600;
const TYPICAL_CHECKS = 6;
const SCAN_POINTS = 10_000;
const SCAN_SD = 2;
/** Below the peak by this much, a place holds no mass. */
const NEGLIGIBLE_DROP = 12;
const TAIL_DROP = 8;

/**
 * All terms up to the quadratic, and those above that are likely to reach `leastSize` in the tails.
 * In logarithmic coordinates, each further derivative of a log-likelihood is about as large as the
 * last. So each factor of a term, beyond the two that a curvature of 1 accounts for, shrinks it by
 * its axis's length. Undefined if they are too many.
 */
export function chooseTerms(frame: Frame, leastSize: number): Term[] | undefined {
  const lengths = transpose(frame.axes).map(largestSize);
  const longestFirst = [...lengths.keys()].sort((a, b) => lengths[b] - lengths[a]);
  const terms: Term[] = [];
  function extend(factors: readonly number[], from: number, size: number): void {
    if (terms.length > MOST_TERMS) return;
    const distinct = [...new Set(factors)];
    terms.push(distinct.map((axis) => [axis, factors.filter((other) => other === axis).length]));
    const degree = factors.length + 1;
    for (let place = from; place < lengths.length && degree <= MOST_DEGREE; place++) {
      const axis = longestFirst[place];
      const next = ((size * TAIL) / degree) * (degree > 2 ? lengths[axis] : 1);
      if (degree <= 2 || next >= leastSize) extend([...factors, axis], place, next);
    }
  }
  extend([], 0, 1);
  terms.push(...priorTerms(frame));
  return terms.length > MOST_TERMS ? undefined : terms;
}

/**
 * A curve along each axis and direction, and products of the vague axes alone. The frame has taken out the other
 * quadratic products, and the higher ones are too many to learn and each too small to matter.
 */
export function termsAlongAxes(frame: Frame): Term[] {
  const { centre, vague, directions = [] } = frame;
  const terms: Term[] = [[], ...priorTerms(frame)];
  for (const axis of centre.keys()) {
    for (const degree of [1, 2, 3]) terms.push([[axis, degree]]);
  }
  for (const k of directions.keys()) {
    for (const degree of [2, 3, 4]) terms.push([[centre.length + vague.length + k, degree]]);
  }
  for (const axis of vague.keys()) {
    terms.push([[axis, 4]]);
    for (const other of vague.keys()) {
      if (other < axis)
        terms.push([
          [axis, 1],
          [other, 1],
        ]);
      if (other !== axis)
        terms.push([
          [axis, 2],
          [other, 1],
        ]);
    }
  }
  return terms;
}

function priorTerms({ axes, vague }: Frame): Term[] {
  return vague.flatMap((_, k) => [1, 2].map((degree): Term => [[axes.length + k, degree]]));
}

/**
 * Strides out along each vague axis until the density is negligible, since a polynomial says
 * nothing beyond the places that it was fitted to. Undefined if that is too far.
 */
export async function findLimits(
  { centre, vague }: Frame,
  dropAt: (z: Vector) => Promise<number>,
  levellingAxes: readonly number[] = [],
): Promise<Region | undefined> {
  const origin = centre.map(() => 0);
  async function limitAlong(axis: number, sign: number): Promise<number> {
    if (axis >= vague.length) return sign * USUAL_LIMIT;
    const isLevelling = sign < 0 && levellingAxes.includes(vague[axis].coordinate);
    let last = { distance: 0, drop: 0 };
    // Once the density has fallen most of the way, what is left is a tail and no ridge.
    const farthest = () =>
      isLevelling || last.drop > TAIL_DROP ? FARTHEST_IF_LEVELLING : FARTHEST;
    for (let distance = FIRST_STRIDE; distance < farthest(); distance *= STRIDE_GROWTH) {
      const drop = await dropAt(origin.with(axis, sign * distance));
      if (drop >= NEGLIGIBLE_DROP) {
        // The root of a Gaussian's drop is linear in the distance.
        const [from, wanted, to] = [Math.max(0, last.drop), NEGLIGIBLE_DROP, drop].map(Math.sqrt);
        return (
          sign * (last.distance + ((distance - last.distance) * (wanted - from)) / (to - from))
        );
      }
      last = { distance, drop };
    }
    return NaN;
  }
  const [least, most]: number[][] = [[], []];
  for (const axis of centre.keys()) {
    least.push(await limitAlong(axis, -1));
    most.push(await limitAlong(axis, 1));
    if (!(least[axis] < 0 && most[axis] > 0)) return undefined;
  }
  return limitsOf(least, most);
}

/** A place to fit to. Each side of an axis is stretched as its limit is. */
export function drawDesignPoint(
  limits: Region,
  { vague }: Frame,
  sd: number,
  random: Random,
): Vector {
  const gaussianLimit = Math.sqrt(2 * NEGLIGIBLE_DROP);
  for (;;) {
    const z = limits.least.map((least, axis) => {
      const usual = sd * random.normal();
      if (axis >= vague.length) return usual;
      return (usual * (usual < 0 ? -least : limits.most[axis])) / gaussianLimit;
    });
    if (isInside(limits, z)) return z;
  }
}

export interface Exploration {
  region: Region;
  /** Some typical draws, the least Gaussian place, and the extreme draws along each axis. */
  checkPoints: Vector[];
  draws: Vector[];
  /** Present if the draws press against the limits. */
  widerLimits?: Region;
}

/** Samples the polynomial, to find where its mass lies. */
export async function explore(
  approximation: Approximation,
  limits: Region,
  random: Random,
): Promise<Exploration> {
  const draws = await sample(approximation, limits, random);
  const spans = draws[0].map((_, axis) => extent(draws.map((z) => z[axis])));
  const radius = Math.sqrt(extent(draws.map((z) => dot(z, z)))[1]);
  const region = {
    least: spans.map(([least], axis) =>
      Math.max(Math.min(REGION_MARGIN * least, -TAIL), limits.least[axis]),
    ),
    most: spans.map(([, most], axis) =>
      Math.min(Math.max(REGION_MARGIN * most, TAIL), limits.most[axis]),
    ),
    radius: Math.min(REGION_MARGIN * radius, limits.radius),
  };
  const extremes = spans.flatMap((ends, axis) =>
    ends.map((end) => draws[draws.findIndex((z) => z[axis] === end)]),
  );
  const typical = Array.from({ length: TYPICAL_CHECKS }, () => draws[random.integer(draws.length)]);
  return {
    region,
    checkPoints: [
      ...new Set([...typical, leastGaussian(approximation, region, random), ...extremes]),
    ],
    draws,
    widerLimits: widenIfReached(limits, draws),
  };
}

/** A curved crest can pass the limits, which were found along straight lines. */
function widenIfReached(limits: Region, draws: readonly Vector[]): Region | undefined {
  const atEdge = draws.map((z) => scale(z, 1 / EDGE)).filter((z) => !isInside(limits, z));
  if (atEdge.length <= MOST_SHARE_AT_EDGE * draws.length) return undefined;
  const widened = (limit: number, axis: number) =>
    atEdge.some((z) => z[axis] / limit > 1) ? REGION_MARGIN * limit : limit;
  return limitsOf(limits.least.map(widened), limits.most.map(widened));
}

/** A correction mends the polynomial far out too, so it may go well beyond where it was fitted. */
export function limitsForCorrection({ least, most }: Region, { vague }: Frame): Region {
  const widened = (limit: number, axis: number) => (axis < vague.length ? 2 * limit : limit);
  return limitsOf(least.map(widened), most);
}

function limitsOf(least: Vector, most: Vector): Region {
  return { least, most, radius: largestSize([...least, ...most]) + Math.sqrt(least.length) };
}

async function sample(approximation: Approximation, limits: Region, random: Random) {
  const withGradient = (z: Vector) => {
    const value = isInside(limits, z) ? approximate(approximation, z) : -Infinity;
    return Promise.resolve({ x: z, value, gradient: approximateSlopes(approximation, z) });
  };
  const density = { at: withGradient, withGradient };
  const { centre } = approximation.frame;
  const factor = diagonal(centre.map(() => 1));
  const draws: Vector[] = [];
  let point: Point = await density.at(scale(centre, 0));
  let stepSize = firstStepSize(centre.length);
  const count = Math.min(EXPLORING.draws, EXPLORING.coordinatesInAll / centre.length);
  while (draws.length < count) {
    const settings = { factor, stepSize, maxTreeDepth: EXPLORING.maxTreeDepth };
    const moved = await nutsTransition(density, point, settings, random);
    const excess = moved.acceptance - EXPLORING.acceptance;
    [stepSize] = stepRobbinsMonro([stepSize], [excess], draws.length);
    point = moved.point;
    draws.push(point.x);
  }
  return draws;
}

/** A polynomial can rise again beyond a valley that no trajectory crosses, but that a proposal jumps. */
function leastGaussian(approximation: Approximation, region: Region, random: Random): Vector {
  let best = { z: region.least.map(() => 0), excess: -Infinity };
  for (let k = 0; k < SCAN_POINTS; k++) {
    const z = region.least.map(() => SCAN_SD * random.normal());
    if (!isInside(region, z)) continue;
    const value = approximate(approximation, z);
    const excess = value + dot(z, z) / 2;
    if (value > -NEGLIGIBLE_DROP && excess > best.excess) best = { z, excess };
  }
  return best.z;
}
