// Checks a surrogate under fresh draws of the latent data, and whether the rough density can tell
// how far each of those moves the mode.
import type { ValueAndGradient } from '../math/optimise.js';
import { Random } from '../math/random.js';
import { mean, standardDeviation, variance } from '../math/statistics.js';
import { addScaled, dot, multiply, subtract, type Vector } from '../math/vectors.js';
import type { SlopedPoint, Target } from './density.js';
import { transpose } from './matrices.js';
import { shareOut } from './share-out.js';
import { fromFrame, slopesInFrame, type Frame } from './surrogate-frame.js';
import { tilted, type Surrogate } from './surrogate.js';

export interface Redrawn extends Pick<Surrogate, 'slopes' | 'roughShortfall'> {
  /** The exact log density less the surrogate's. */
  errors: Vector;
  /** The greatest share of a coordinate's variance that lies between redraws. */
  share: number;
}

const REDRAWS = 4;
const DRAWS_PER_REDRAW = 3;
/**
 * In standard deviations, along any axis. Such noise widens an interval by 0.1%, and the error of
 * its mean over five draws shifts a median by a fiftieth of a standard deviation.
 */
const MOST_ROUGH_NOISE = 0.05;

/** The targets must hold the draw that the surrogate was fitted to. `draws` are of the surrogate. */
export async function tryRedraws(
  targets: readonly Target[],
  fitted: Surrogate,
  draws: readonly Vector[],
  seed: number,
): Promise<Redrawn> {
  const { frame } = fitted;
  const first = await observeCentre(targets[0], frame);
  const slopes = slopesInFrame(frame, first.exact.gradient);
  const tried = await shareOut(targets, [...Array(REDRAWS).keys()], async (target, k) => {
    const random = Random.stream(seed, 'surrogate', k);
    await target.redraw?.(random);
    const centre = await observeCentre(target, frame);
    const density = tilted({ ...fitted, slopes }, centre.exact);
    const errors: number[] = [];
    while (errors.length < DRAWS_PER_REDRAW) {
      const z = addScaled(draws[random.integer(draws.length)], 1, density.tilt);
      const x = fromFrame(frame, z);
      errors.push((await target.at(x)).value - (await density.at(x)).value);
    }
    return { errors, centre, move: multiply(frame.axes, density.tilt) };
  });
  const shares = frame.axes.map((row, coordinate) => {
    const between = variance([0, ...tried.map(({ move }) => move[coordinate])]);
    return between / (between + dot(row, row));
  });
  return {
    slopes,
    roughShortfall: steadyShortfall(frame, [first, ...tried.map(({ centre }) => centre)]),
    errors: tried.flatMap(({ errors }) => errors),
    share: Math.max(...shares),
  };
}

interface Centre {
  exact: SlopedPoint;
  rough?: SlopedPoint;
}

async function observeCentre(target: Target, { centre }: Frame): Promise<Centre> {
  const rough = await target.rough?.withGradient(centre);
  return { rough, exact: rough && !rough.isRough ? rough : await target.withGradient(centre) };
}

/** Undefined if there is no rough density, or if its error changes from draw to draw. */
function steadyShortfall(frame: Frame, centres: readonly Centre[]): ValueAndGradient | undefined {
  if (!centres.every(({ rough }) => rough?.isRough)) return undefined;
  const gradients = centres.map(({ exact, rough }) => subtract(exact.gradient, rough!.gradient));
  const alongAxes = transpose(gradients.map((gradient) => slopesInFrame(frame, gradient)));
  if (!alongAxes.every((slopes) => standardDeviation(slopes) <= MOST_ROUGH_NOISE)) return undefined;
  return {
    value: mean(centres.map(({ exact, rough }) => exact.value - rough!.value)),
    gradient: transpose(gradients).map((slopes) => mean(slopes)),
  };
}
