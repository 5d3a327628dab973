// Fits a surrogate to a few dozen gradients, and checks it against the exact log density at places
// that it has not seen. While the check fails, those places join the fit, and more terms do.
import { Random } from '../math/random.js';
import { mean } from '../math/statistics.js';
import { addScaled, largestSize, type Vector } from '../math/vectors.js';
import type { Target } from './density.js';
import type { Mode } from './modes.js';
import { fitPolynomial, type Term } from './polynomial.js';
import { modesThatMatter } from './proposals.js';
import { chooseTerms, drawDesignPoint, explore, findLimits } from './surrogate-design.js';
import {
  frameAt,
  fromFrame,
  jacobianAt,
  slopesInFrame,
  variablesAt,
  type Frame,
} from './surrogate-frame.js';
import { approximate, tilted, type Region, type Surrogate } from './surrogate.js';

export interface SurrogateCheck {
  /** Why the surrogate cannot be used. Absent if it can. */
  failure?: string;
  /** The greatest error in the log density, at the last places checked. */
  error?: number;
  /** How many those were. */
  points: number;
  /**
   * With latent data: the root mean square of the error at draws under fresh redraws, each known by
   * one gradient. These errors change sign from one redraw to the next, so they largely cancel.
   */
  redraw_error?: number;
}

/** The exact log density at z, less that at the mode. */
interface Exact {
  z: Vector;
  value: number;
  gradient: Vector;
  weight: number;
}

export interface SurrogateFit {
  /** Absent if it failed. */
  surrogate?: Surrogate;
  check: SurrogateCheck;
}

/** The most that the log density may be off by. */
export const MOST_SURROGATE_ERROR = 0.05;
/** For each round, the least likely size of a term that is fitted. */
const LEAST_TERM_SIZES = [3e-2, 1e-2, 3e-3, 1e-3];
const MOST_TERMS = 600;
/** The quadratic alone has about that many terms here. */
const MOST_DIMENSIONS = 32;
const EQUATIONS_PER_TERM = 2;
/** A place this far below the peak holds no mass, so it counts half in the fit. */
const HALF_WEIGHT_DROP = 12;
/** After a second round, more would not bring this down. */
const HOPELESS_ERROR = 2;
/** Those of a weight, and of the scales of an exponential and a Gaussian that outlast the window. */
const POWERS = [1, -1, -2];
const RIDGE = 'the posterior has a long ridge';
const REDRAWS_CHECKED = 4;
const DRAWS_PER_REDRAW_CHECKED = 3;

/**
 * `targets` are copies of the exact target, which work at the same time. The result does not
 * depend on their number. If they have latent data, all must hold the draw that `modes` are of.
 */
export async function fitSurrogate(
  targets: readonly Target[],
  modes: readonly Mode[],
  seed: number,
): Promise<SurrogateFit> {
  if (modesThatMatter(modes).length > 1) {
    return { check: { failure: 'the posterior has rival modes', points: 0 } };
  }
  const [mode] = modes;
  const dimensions = mode.x.length;
  const frame = frameAt(mode);
  const random = Random.stream(seed, 'surrogate');
  const observe = (places: readonly Vector[]) =>
    shareOut(targets, places, async (target, z): Promise<Exact> => {
      const { value, gradient } = await target.withGradient(fromFrame(frame, z));
      const weight = 1 / (1 + ((mode.value - value) / HALF_WEIGHT_DROP) ** 4);
      return { z, value: value - mode.value, gradient: slopesInFrame(frame, gradient), weight };
    });

  const tooMany = { failure: 'the posterior has too many parameters', points: 0 };
  if (dimensions > MOST_DIMENSIONS) return { check: tooMany };
  const observed: Exact[] = [];
  let limits = await findLimits(frame, async (z) => {
    const [exact] = await observe([z]);
    observed.push(exact);
    return -exact.value;
  });
  if (!limits) return { check: { failure: RIDGE, points: 0 } };
  const alongAxes = observed.length;
  let terms: Term[] = [];
  let check: SurrogateCheck = tooMany;
  for (const [round, leastSize] of LEAST_TERM_SIZES.entries()) {
    const wantedTerms = chooseTerms(frame, leastSize);
    if (wantedTerms.length <= MOST_TERMS) terms = wantedTerms;
    if (terms.length === 0) break;
    const wanted = Math.max(
      2 * dimensions + 2,
      (EQUATIONS_PER_TERM * terms.length) / (dimensions + 1),
    );
    const within: Region = limits;
    const design = Array.from({ length: Math.ceil(wanted) + alongAxes - observed.length }, () =>
      drawDesignPoint(within, frame, random),
    );
    observed.push(...(await observe(design)));
    const approximation = fitWithBestPowers(frame, terms, observed);
    const { region, checkPoints, draws, widerLimits } = explore(approximation, within, random);
    const unseen = await observe(checkPoints);
    check = judge(unseen.map(({ z, value }) => value - approximate(approximation, z)));
    if (widerLimits) check.failure = RIDGE;
    limits = widerLimits ?? limits;
    const isHopeless = round > 0 && !((check.error ?? Infinity) < HOPELESS_ERROR);
    if (isHopeless) break;
    observed.push(...unseen);
    if (check.failure) continue;

    const surrogate = { ...approximation, height: mode.value, region };
    if (!targets[0].redraw) return { surrogate, check };
    check.redraw_error = await errorAfterRedraws(targets, surrogate, draws, seed);
    if (check.redraw_error <= MOST_SURROGATE_ERROR) return { surrogate, check };
    return { check: { ...check, failure: 'redraws change the shape of the posterior' } };
  }
  return { check };
}

function judge(errors: Vector): SurrogateCheck {
  const error = largestSize(errors);
  const points = errors.length;
  if (error <= MOST_SURROGATE_ERROR) return { error, points };
  if (!Number.isFinite(error)) return { failure: 'the posterior has an edge', points };
  return { failure: `it is off by ${error.toPrecision(2)} in log density`, error, points };
}

/** Tries the powers of one vague coordinate at a time, and keeps the one that fits best. */
function fitWithBestPowers(first: Frame, terms: readonly Term[], observed: readonly Exact[]) {
  const usable = observed.filter(({ weight }) => weight > 0);
  const fitIn = (frame: Frame) => {
    const observations = usable.map((exact) => ({
      ...exact,
      variables: variablesAt(frame, exact.z),
      jacobian: jacobianAt(frame, exact.z),
    }));
    return { frame, ...fitPolynomial(terms, observations) };
  };
  let best = fitIn(first);
  for (const [k, coordinate] of first.vague.entries()) {
    for (const power of POWERS.filter((other) => other !== coordinate.power)) {
      const fitted = fitIn({ ...first, vague: best.frame.vague.with(k, { ...coordinate, power }) });
      if (fitted.misfit < best.misfit) best = fitted;
    }
  }
  return { frame: best.frame, polynomial: best.polynomial };
}

/** Tries a few of the draws under each of some redraws, moved as that redraw moves the mode. */
async function errorAfterRedraws(
  targets: readonly Target[],
  surrogate: Surrogate,
  draws: readonly Vector[],
  seed: number,
): Promise<number> {
  const errors = await shareOut(targets, [...Array(REDRAWS_CHECKED).keys()], async (target, k) => {
    const random = Random.stream(seed, 'surrogate', k);
    await target.redraw?.(random);
    const density = tilted(surrogate, await target.withGradient(surrogate.frame.centre));
    const found: number[] = [];
    while (found.length < DRAWS_PER_REDRAW_CHECKED) {
      const z = addScaled(draws[random.integer(draws.length)], 1, density.tilt);
      const x = fromFrame(surrogate.frame, z);
      found.push((await target.at(x)).value - (await density.at(x)).value);
    }
    return found;
  });
  return Math.sqrt(mean(errors.flat().map((error) => error ** 2)));
}

/** Gives each job to the next target that is free. The results are in the order of the jobs. */
async function shareOut<Job, Result>(
  targets: readonly Target[],
  jobs: readonly Job[],
  work: (target: Target, job: Job) => Promise<Result>,
): Promise<Result[]> {
  const results: Result[] = [];
  let next = 0;
  await Promise.all(
    targets.map(async (target) => {
      for (let k = next++; k < jobs.length; k = next++) results[k] = await work(target, jobs[k]);
    }),
  );
  return results;
}
