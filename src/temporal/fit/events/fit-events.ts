// Maximum likelihood for event times, and the uncertainty of the estimates.
import { normalise } from '../../../inference/density.js';
import { cholesky } from '../../../inference/matrices.js';
import { hessianOf, minimise } from '../../../math/optimise.js';
import type { Random } from '../../../math/random.js';
import { normalQuantile } from '../../../math/special.js';
import { multiply, scale, type Rows, type Vector } from '../../../math/vectors.js';
import type { Effect, FitMethod } from '../../names.js';
import { addCycles } from '../choose-cycles.js';
import { cyclesAt, ratiosThatMayBeOne, type Clock, type Cycle } from '../cycles.js';
import type { Pause } from '../options.js';
import {
  kernelLogs,
  namedValues,
  type HawkesParameters,
  type KernelChoice,
} from '../parameters.js';
import { estimatesFromDraws, type Estimates } from '../result.js';
import { maximiseByEm } from './em.js';
import { EventLikelihood } from './likelihood.js';
import { covarianceFrom, EventFitProblem, LEAST_GAIN, type Solution } from './problem.js';
import { bestOf, findStart, scanWidths, type ScannedKernel } from './scan.js';
import type { EventTimeline } from './timeline.js';

export interface EventFitSettings {
  kernel: KernelChoice;
  method: FitMethod;
  clock: Clock;
  /** Those to try. */
  cycles: { effects: readonly Effect[]; areAsked: boolean };
  level: number;
  random: Random;
  pause: Pause;
}

export interface EventFit {
  estimate: HawkesParameters;
  parameters: Estimates;
  /** Values as plausible as the intervals say, for forecasts. */
  draws: HawkesParameters[];
  loglik: number;
  converged: boolean;
  /** The parameters that ran to the limit of their range. */
  atLimit: string[];
}

const DRAWS = 2000;
const HESSIAN_STEP = 1e-3;
/** In log-likelihood: enough to choose among cycles. */
const TRIAL_TOLERANCE = 0.01;
/** Of log alpha. With less, alpha is ten standard errors from zero, and needs no test against it. */
const CLEAR_VARIANCE = 0.01;

export async function fitEvents(
  timeline: EventTimeline,
  settings: EventFitSettings,
): Promise<EventFit> {
  const likelihood = new EventLikelihood(timeline, settings.clock);
  const plain = await findPeak(likelihood, [], settings);
  const cycles = await chooseCycles(plain, settings);
  if (cycles.length === 0) return describePeak(plain, settings);
  // The first delay was bent to imitate the cycles, so they are chosen again beside a better one.
  const better = await findPeak(likelihood, cycles, settings);
  const confirmed = await chooseCycles(better, settings);
  const last = confirmed.length > 0 ? await findPeak(likelihood, confirmed, settings) : plain;
  return describePeak(last, settings);
}

/** A maximum of the likelihood. A uniform kernel also has the widths that were tried. */
interface Peak extends Solution {
  problem: EventFitProblem;
  widths?: ScannedKernel[];
}

async function findPeak(
  likelihood: EventLikelihood,
  cycles: readonly Cycle[],
  { kernel, method, pause }: EventFitSettings,
): Promise<Peak> {
  const maximise = method === 'em' && cycles.length === 0 ? maximiseByEm : maximiseDirectly;
  const climb = async (choice: KernelChoice, start: HawkesParameters) => {
    const problem = new EventFitProblem(likelihood, choice, pause, cycles);
    return { problem, ...(await maximise(problem, problem.coordinatesOf(start))) };
  };
  if (typeof kernel !== 'string') return climb(kernel, likelihood.profile(kernel, 0.5, cycles));
  if (kernel !== 'uniform')
    return climb(kernel, await findStart(likelihood, kernel, pause, cycles));
  const widths = await scanWidths(likelihood, pause, cycles);
  const { parameters } = bestOf(widths);
  return { ...(await climb(parameters.kernel, parameters)), widths };
}

/** The delay is held at that of the peak, so that no trial needs new sums. */
async function chooseCycles({ problem, x }: Peak, { cycles: wanted, pause }: EventFitSettings) {
  if (wanted.effects.length === 0) return [];
  const { likelihood } = problem;
  const { kernel } = problem.parametersAt(x);
  const fitWith = async (cycles: readonly Cycle[]) => {
    const held = new EventFitProblem(likelihood, kernel, pause, cycles);
    const start = held.coordinatesOf(likelihood.profile(kernel, 0.5, cycles));
    const found = await maximiseDirectly(held, start, TRIAL_TOLERANCE);
    const loglik = held.penalty(found.x).value - found.value;
    return { loglik, cycles: cyclesAt(cycles, found.x) };
  };
  return (await addCycles(await fitWith([]), wanted, (_, cycles) => fitWith(cycles))).cycles;
}

async function describePeak({ problem, x, converged, widths }: Peak, settings: EventFitSettings) {
  const { random, level } = settings;
  const estimate = problem.parametersAt(x);
  const { loglik } = problem.likelihood.evaluate(estimate, false);
  const steps = x.map(() => HESSIAN_STEP);
  const covariance = covarianceFrom(await hessianOf(problem.score, x, steps));
  const factor = cholesky(covariance);
  const inside = problem.clamp(x);
  const draws = widths
    ? drawByWidth(problem, widths, factor, settings)
    : Array.from({ length: DRAWS }, () => drawNear(problem, x, factor, random));
  const parameters: Estimates = {
    ...estimatesFromDraws(namedValues(estimate), draws.map(namedValues), level),
    ...(!widths && waldIntervals(problem, x, covariance, level)),
  };
  const z = normalQuantile((1 + level) / 2);
  if (covariance[1][1] > CLEAR_VARIANCE) {
    // Under no contagion, each parameter of the delay can gain about 1 from noise.
    const needed =
      z ** 2 / 2 + (typeof settings.kernel === 'string' ? kernelLogs(estimate.kernel).length : 0);
    if (loglik - (await loglikWithoutContagion(problem, estimate, settings.pause)) < needed)
      parameters.alpha.lower = 0;
  }
  for (const name of ratiosThatMayBeOne(draws, level)) parameters[name].lower = 1;
  return {
    estimate,
    parameters,
    draws,
    loglik,
    converged,
    atLimit: problem.names.filter((_, i) => inside[i] !== x[i]),
  };
}

async function loglikWithoutContagion(
  { likelihood }: EventFitProblem,
  estimate: HawkesParameters,
  pause: Pause,
) {
  const { n, end } = likelihood.timeline;
  const problem = new EventFitProblem(likelihood, estimate.kernel, pause, estimate.cycles);
  const withAlphaHeld = async (x: Vector) => {
    const { value, gradient } = await problem.score(x);
    return { value, gradient: gradient.with(1, 0) };
  };
  const start = problem.coordinatesOf({ ...estimate, background: n / end, alpha: 0 });
  const { x, value } = await minimise(withAlphaHeld, start, { tolerance: TRIAL_TOLERANCE / 10 });
  return problem.penalty(x).value - value;
}

async function maximiseDirectly(problem: EventFitProblem, start: Vector, tolerance = LEAST_GAIN) {
  const { evaluation } = await problem.score(start);
  const inverseHessian = evaluation && problem.roughCovariance(evaluation);
  const { noise } = problem;
  return minimise(problem.score, start, { inverseHessian, noise, tolerance });
}

/**
 * Applies normal errors: to the kernel's logarithms, but to the cube roots of background and alpha.
 * Those are rates of counts, whose likelihood is nearly normal on that scale even near zero: for
 * n events at the rate u³, the third derivative of 3n · log u − u³ vanishes at its maximum.
 */
function displace(x: Vector, errors: Vector): Vector {
  return errors.map((error, i) => x[i] + (i < 2 ? 3 * Math.log1p(Math.max(-1, error / 3)) : error));
}

function waldIntervals(
  problem: EventFitProblem,
  x: Vector,
  covariance: Rows,
  level: number,
): Estimates {
  const sds = covariance.map((row, i) => Math.sqrt(row[i]));
  const z = normalQuantile((1 + level) / 2);
  const [lower, middle, upper] = [-z, 0, z].map((by) =>
    namedValues({ ...problem.parametersAt(displace(x, scale(sds, by))), cycles: [] }),
  );
  return Object.fromEntries(
    Object.entries(middle).map(([name, estimate]) => [
      name,
      { estimate, lower: lower[name], upper: upper[name] },
    ]),
  );
}

function drawNear(
  problem: EventFitProblem,
  x: Vector,
  factor: Rows,
  random: Random,
): HawkesParameters {
  const normals = x.map(() => random.normal());
  return problem.parametersAt(problem.clamp(displace(x, multiply(factor, normals))));
}

/** The width has no standard error, so each width on the grid counts by its likelihood. */
function drawByWidth(
  { likelihood, cycles }: EventFitProblem,
  widths: ScannedKernel[],
  factorAtPeak: Rows,
  { pause, random }: EventFitSettings,
) {
  const shares = normalise(widths.map(({ loglik }) => loglik));
  const draws: HawkesParameters[] = [];
  let due = 0;
  for (const [i, { parameters, information }] of widths.entries()) {
    const problem = new EventFitProblem(likelihood, parameters.kernel, pause, cycles);
    const x = problem.coordinatesOf(parameters);
    const factor = cycles.length > 0 ? factorAtPeak : cholesky(covarianceFrom(information));
    for (due += DRAWS * shares[i]; draws.length < Math.round(due);) {
      // A random place keeps any first few draws representative.
      draws.splice(random.integer(draws.length + 1), 0, drawNear(problem, x, factor, random));
    }
  }
  return draws;
}
