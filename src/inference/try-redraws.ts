// Checks a surrogate under fresh draws of the latent data, and whether the rough density can tell
// how far each of those moves the mode.
import type { ValueAndGradient } from '../math/optimise.js';
import { Random } from '../math/random.js';
import { mean, standardDeviation, variance } from '../math/statistics.js';
import { addScaled, dot, multiply, subtract, sum, type Vector } from '../math/vectors.js';
import type { SlopedPoint, Target } from './density.js';
import { transpose } from './matrices.js';
import { observationsIn, type Exact } from './observer.js';
import { fitPolynomial, type Polynomial, type Term } from './polynomial.js';
import { shareOut } from './share-out.js';
import { fromFrame, slopesInFrame, type Frame } from './surrogate-frame.js';
import { tilted, type Surrogate } from './surrogate.js';

export interface Redrawn extends Pick<Surrogate, 'slopes' | 'roughShortfall'> {
  /** The exact log density less the surrogate's, at a few draws for each redraw. */
  misfits: Exact[];
  /** The standard deviation of those within a redraw. What they share there moves no draw. */
  spread: number;
  /** The greatest share of a coordinate's variance that lies between redraws. */
  share: number;
}

const REDRAWS = 4;
const DRAWS_PER_REDRAW = 4;
/**
 * In standard deviations, along any axis. Such noise widens an interval by 0.1%, and the error of
 * its mean over five draws shifts a median by a fiftieth of a standard deviation.
 */
const MOST_ROUGH_NOISE = 0.05;

/**
 * `first` is under the draw that the surrogate was fitted to, and `draws` are of the surrogate. If
 * it errs by more than `wanted`, that may be the fitted draw's own curvature. So it is given the
 * redraws' mean curvature, and keeps that if it then passes under fresh redraws.
 */
export async function tryRedraws(
  targets: readonly Target[],
  fitted: Surrogate,
  first: Centre,
  draws: readonly Vector[],
  { seed, wanted }: { seed: number; wanted: number },
): Promise<Redrawn & { polynomial: Polynomial }> {
  const slopes = slopesInFrame(fitted.frame, first.exact.gradient);
  async function check(polynomial: Polynomial, round: number) {
    const streams = Array.from({ length: REDRAWS }, (_, k) =>
      Random.stream(seed, 'surrogate', round * REDRAWS + k),
    );
    const tried = await shareOut(targets, streams, (target, random) =>
      tryOne(target, { ...fitted, polynomial, slopes }, draws, random, wanted < Infinity),
    );
    return { ...summarise(fitted.frame, first, tried), slopes, polynomial };
  }
  const asFitted = await check(fitted.polynomial, 0);
  if (asFitted.spread <= wanted || !Number.isFinite(asFitted.spread)) return asFitted;
  const averaged = await check(withMeanCurvature(fitted, asFitted.misfits), 1);
  return averaged.spread <= wanted ? averaged : asFitted;
}

/** The misfits' slopes serve only to mend the curvature, and are left empty unless it may be. */
async function tryOne(
  target: Target,
  fitted: Surrogate,
  draws: readonly Vector[],
  random: Random,
  mayMend: boolean,
) {
  const { frame } = fitted;
  await target.redraw?.(random);
  const centre = await observeCentre(target, frame);
  const density = tilted(fitted, centre.exact);
  const misfits: Exact[] = [];
  while (misfits.length < DRAWS_PER_REDRAW) {
    const z = addScaled(draws[random.integer(draws.length)], 1, density.tilt);
    const x = fromFrame(frame, z);
    const exact = await (mayMend ? target.withGradient(x) : target.at(x));
    const own = await density.withGradient(x);
    const gradient = exact.gradient
      ? slopesInFrame(frame, subtract(exact.gradient, own.gradient))
      : [];
    misfits.push({ z, value: exact.value - own.value, gradient, weight: 1 });
  }
  return { misfits, centre, move: multiply(frame.axes, density.tilt) };
}

function summarise(
  frame: Frame,
  first: Centre,
  tried: readonly Awaited<ReturnType<typeof tryOne>>[],
): Redrawn {
  const shares = frame.axes.map((row, coordinate) => {
    const between = variance([0, ...tried.map(({ move }) => move[coordinate])]);
    return between / (between + dot(row, row));
  });
  const variances = tried.map(({ misfits }) => variance(misfits.map(({ value }) => value)));
  return {
    roughShortfall: steadyShortfall(frame, [first, ...tried.map(({ centre }) => centre)]),
    misfits: tried.flatMap(({ misfits }) => misfits),
    spread: Math.sqrt(mean(variances)),
    share: Math.max(...shares),
  };
}

/** Mends the constant and the quadratic terms, and so leaves the slopes at the centre as they were. */
function withMeanCurvature({ frame, polynomial }: Surrogate, misfits: readonly Exact[]) {
  const isMended = (term: Term) =>
    [0, 2].includes(sum(term.map(([, degree]) => degree))) &&
    term.every(([axis]) => axis < frame.centre.length);
  const { terms, coefficients } = polynomial;
  const change = fitPolynomial(terms.filter(isMended), observationsIn(frame, misfits)).polynomial;
  const changeOf = (term: Term) => change.coefficients[change.terms.indexOf(term)] ?? 0;
  return { terms, coefficients: terms.map((term, k) => coefficients[k] + changeOf(term)) };
}

interface Centre {
  exact: SlopedPoint;
  rough?: SlopedPoint;
}

export async function observeCentre(target: Target, { centre }: Frame): Promise<Centre> {
  const rough = await target.rough?.withGradient(centre);
  return { rough, exact: rough && !rough.isRough ? rough : await target.withGradient(centre) };
}

/** Undefined if there is no rough density. */
export function shortfallOf({ exact, rough }: Centre): ValueAndGradient | undefined {
  if (!rough?.isRough) return undefined;
  return { value: exact.value - rough.value, gradient: subtract(exact.gradient, rough.gradient) };
}

/** Undefined also if the rough density's error changes from draw to draw. */
function steadyShortfall(frame: Frame, centres: readonly Centre[]): ValueAndGradient | undefined {
  const shortfalls = centres.map(shortfallOf);
  if (!shortfalls.every((own) => own !== undefined)) return undefined;
  const gradients = shortfalls.map(({ gradient }) => gradient);
  const alongAxes = transpose(gradients.map((gradient) => slopesInFrame(frame, gradient)));
  if (!alongAxes.every((slopes) => standardDeviation(slopes) <= MOST_ROUGH_NOISE)) return undefined;
  return {
    value: mean(shortfalls.map(({ value }) => value)),
    gradient: transpose(gradients).map((slopes) => mean(slopes)),
  };
}
