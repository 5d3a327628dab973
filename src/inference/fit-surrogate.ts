// Fits a surrogate to a few dozen gradients, and checks it against the exact log density at places
// that it has not seen. While the check fails, those places join the fit, and more terms do. One
// that stays a little off still serves to propose draws, which the exact density accepts or rejects.
import type { ValueAndGradient } from '../math/optimise.js';
import { Random } from '../math/random.js';
import { mean, standardDeviation } from '../math/statistics.js';
import { largestSize, subtract, type Vector } from '../math/vectors.js';
import { axesWorthHolding } from './costly-axes.js';
import type { Target } from './density.js';
import type { Mode } from './modes.js';
import { observationsIn, Observer, type Exact, type Seen } from './observer.js';
import { fitPolynomial, type Term } from './polynomial.js';
import { modesThatMatter } from './proposals.js';
import {
  chooseTerms,
  drawDesignPoint,
  explore,
  findLimits,
  limitsForCorrection,
  termsAlongAxes,
} from './surrogate-design.js';
import { frameAt, fromFrame, withDirections, type Frame } from './surrogate-frame.js';
import { shareOut } from './share-out.js';
import {
  approximate,
  mendedRough,
  misfitByHeldSums,
  tilted,
  type Region,
  type Surrogate,
} from './surrogate.js';
import { observeCentre, shortfallOf, tryRedraws, type Redrawn } from './try-redraws.js';

export interface SurrogateCheck {
  /** Why the surrogate cannot be used. Absent if it can. */
  failure?: string;
  /** The greatest error in the log density, at the last places checked. */
  error?: number;
  /** How many those were. */
  points: number;
  /**
   * With latent data: the standard deviation of the error among the draws of a fresh redraw, which is
   * known by one gradient. These errors change sign from one redraw to the next, so they partly cancel.
   */
  redraw_error?: number;
  /** With latent data: the greatest share of a coordinate's variance that lies between redraws. */
  redraw_share?: number;
  /**
   * Present if the errors are too great for its draws to be kept as they are, so that each is
   * accepted or rejected by the exact density. `spread` is the standard deviation of the errors. With
   * `held_error`, that density's sums are held at the mode, which errs by this standard deviation.
   */
  correction?: { spread: number; held_error?: number };
}

export interface SurrogateFit {
  /** Absent if it failed. */
  surrogate?: Surrogate;
  check: SurrogateCheck;
}

/** The most that the log density may be off by. */
export const MOST_SURROGATE_ERROR = 0.05;
/** Errors with this standard deviation move no probability by more than 0.03. */
const MOST_HELD_ERROR = 0.07;
/** For each round, the least likely size of a term that is fitted. */
const LEAST_TERM_SIZES = [3e-2, 1e-2, 3e-3, 1e-3];
/** Places that are so much wider than the posterior hold down the tails of a full polynomial. */
const WIDE_DESIGN = 1.4;
const EQUATIONS_PER_TERM = 2;
/** The fewest places to fit to are two for each dimension, up to these many. */
const MOST_FIRST_PLACES = 42;
/** These many places settle whether a surrogate is off. The others are checked if it is not. */
const FIRST_CHECKS = 40;
/** At this spread of the errors, the exact density rejects three proposals in five. */
const MOST_CORRECTED_SPREAD = 1.2;
/** A place where the exact density is e³ times the surrogate's would hold a chain for too long. */
const MOST_CORRECTED_EXCESS = 3;
/** After a second round, more would not bring this down. */
const HOPELESS_ERROR = 2;
/** Those of a weight, and of the scales of an exponential and a Gaussian that outlast the window. */
const POWERS = [1, -1, -2];
/** The less vague coordinates keep the first power, since any serves them. */
const MOST_POWERS_SOUGHT = 4;
const RIDGE = 'the posterior has a long ridge';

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
  const { naturalForms } = targets[0];
  const costly = axesWorthHolding(targets[0], dimensions);
  const plain = frameAt(mode, naturalForms);
  let terms = chooseTerms(plain, LEAST_TERM_SIZES[0]);
  const frame = terms ? plain : withDirections(frameAt(mode, naturalForms, costly), naturalForms);
  const random = Random.stream(seed, 'surrogate');
  const observer = new Observer(targets, frame, mode.value, terms ? [] : costly);

  const observed: Exact[] = [];
  const dropAt = async (z: Vector) => {
    const [exact] = await observer.withGradients([z]);
    observed.push(exact);
    return -exact.value;
  };
  const found = await findLimits(frame, dropAt, targets[0].levellingAxes);
  if (!found) return { check: { failure: RIDGE, points: 0 } };
  let limits: Region = terms ? found : limitsForCorrection(found, frame);
  const alongAxes = observed.length;
  for (let round = 0; ; round++) {
    terms &&= chooseTerms(frame, LEAST_TERM_SIZES[round]) ?? terms;
    const fitted = terms ?? termsAlongAxes(frame);
    const places = Math.max(
      Math.min(2 * dimensions + 2, MOST_FIRST_PLACES),
      (EQUATIONS_PER_TERM * fitted.length) / (dimensions + 1),
    );
    const design = Array.from({ length: Math.ceil(places) + alongAxes - observed.length }, () =>
      drawDesignPoint(terms ? limits : found, frame, terms ? WIDE_DESIGN : 1, random),
    );
    observed.push(...(await observer.withGradients(design)));
    const approximation = fitWithBestPowers(frame, fitted, observed);
    const explored = await explore(approximation, limits, random);
    const { region, checkPoints, draws, widerLimits } = explored;
    const errorsOf = (seen: readonly Seen[]) =>
      seen.map(({ z, value }) => value - approximate(approximation, z));
    const checked = await observer.values(checkPoints.slice(0, FIRST_CHECKS));
    if (isExact(errorsOf(checked))) {
      checked.push(...(await observer.values(checkPoints.slice(FIRST_CHECKS))));
    }
    const errors = errorsOf(checked);

    // A full polynomial aims to be exact, and one along the axes only to be corrected.
    const isGood = terms ? isExact(errors) : canCorrect(errors);
    const isHopeless = terms && round > 0 && !(largestSize(errors) < HOPELESS_ERROR);
    const isLast = isHopeless || round + 1 === LEAST_TERM_SIZES.length;
    if (widerLimits && isLast) return { check: { failure: RIDGE, points: errors.length } };
    limits = widerLimits ?? limits;
    if (widerLimits || !(isGood || isLast)) {
      observed.push(...(await observer.withGradients(checked.map(({ z }) => z))));
      continue;
    }

    const surrogate: Surrogate = { ...approximation, height: mode.value, region };
    const centre = targets[0].redraw && (await observeCentre(targets[0], surrogate.frame));
    let heldError: number | undefined;
    if (costly.length > 0 && !isExact(errors)) {
      const shortfall = centre && shortfallOf(centre);
      const misfits = await heldMisfits(targets, surrogate, costly, checked, shortfall);
      heldError = standardDeviation(subtract(errors, misfits));
    }
    // Draws that will be corrected anyway gain little from a better curvature.
    const wanted = isExact(errors) ? MOST_SURROGATE_ERROR : Infinity;
    const redrawn =
      centre && (await tryRedraws(targets, surrogate, centre, draws, { seed, wanted }));
    const check = judge(errors, redrawn);
    if (redrawn) {
      surrogate.polynomial = redrawn.polynomial;
      check.redraw_share = redrawn.share;
      surrogate.slopes = redrawn.slopes;
      surrogate.roughShortfall = redrawn.roughShortfall;
    }
    if (check.correction && heldError !== undefined && heldError <= MOST_HELD_ERROR) {
      check.correction.held_error = heldError;
      surrogate.heldAxes = costly;
    }
    return check.failure ? { check } : { surrogate, check };
  }
}

/** After each redraw, the sums that are held are rough ones if possible, so those are checked. */
function heldMisfits(
  targets: readonly Target[],
  surrogate: Surrogate,
  costly: readonly number[],
  places: readonly Seen[],
  shortfall?: ValueAndGradient,
): Promise<number[]> {
  const { frame } = surrogate;
  return shareOut(targets, places, (target, { z }) => {
    const quick = mendedRough(target, frame, shortfall);
    return misfitByHeldSums(quick, tilted(surrogate), frame, costly, fromFrame(frame, z));
  });
}

function isExact(errors: Vector): boolean {
  return largestSize(errors) <= MOST_SURROGATE_ERROR;
}

function canCorrect(errors: Vector): boolean {
  const excess = Math.max(...errors) - mean(errors);
  return standardDeviation(errors) <= MOST_CORRECTED_SPREAD && excess <= MOST_CORRECTED_EXCESS;
}

/** Each error is the exact log density less the surrogate's, in the fit's data. */
function judge(errors: Vector, redrawn?: Redrawn): SurrogateCheck {
  const [error, points] = [largestSize(errors), errors.length];
  if (!Number.isFinite(error)) return { failure: 'the posterior has an edge', points };
  const check: SurrogateCheck = { error, points };
  if (redrawn) check.redraw_error = redrawn.spread;
  if (isExact([error, check.redraw_error ?? 0])) return check;

  if (!canCorrect(errors)) {
    return { ...check, failure: `it is off by ${error.toPrecision(2)} in log density` };
  }
  if (redrawn && !canCorrect(redrawn.misfits.map(({ value }) => value))) {
    return { ...check, failure: 'redraws change the shape of the posterior' };
  }
  const spread = Math.max(standardDeviation(errors), redrawn?.spread ?? 0);
  return { ...check, correction: { spread } };
}

/** Tries the powers of one vague coordinate at a time, and keeps the one that fits best. */
function fitWithBestPowers(first: Frame, terms: readonly Term[], observed: readonly Exact[]) {
  const usable = observed.filter(({ weight }) => weight > 0);
  const fitIn = (frame: Frame) => ({
    frame,
    ...fitPolynomial(terms, observationsIn(frame, usable)),
  });
  let best = fitIn(first);
  for (const [k, coordinate] of first.vague.slice(0, MOST_POWERS_SOUGHT).entries()) {
    for (const power of POWERS.filter((other) => other !== coordinate.power)) {
      const fitted = fitIn({ ...first, vague: best.frame.vague.with(k, { ...coordinate, power }) });
      if (fitted.misfit < best.misfit) best = fitted;
    }
  }
  return { frame: best.frame, polynomial: best.polynomial };
}
