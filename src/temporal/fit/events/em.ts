// Expectation–maximisation, with each event's parent as the missing data (Veen and Schoenberg
// 2008), sped up by the extrapolation of Varadhan and Roland (2008).
import { withNumericGradient } from '../../../math/numeric-gradient.js';
import { minimise } from '../../../math/optimise.js';
import { addScaled, dot, multiply, subtract, type Vector } from '../../../math/vectors.js';
import { kernelValues, lawOf } from '../../kernels.js';
import type { LoglikWithScores } from './likelihood.js';
import {
  covarianceFrom,
  LEAST_GAIN,
  type EventFitProblem,
  type PenalisedLoss,
  type Solution,
} from './problem.js';

const MOST_CYCLES = 500;
/** The factor by which the limit on the extrapolation grows, as in Varadhan's SQUAREM. */
const STRIDE_GROWTH = 4;
const GRADIENT_STEP = 1e-5;

export async function maximiseByEm(problem: EventFitProblem, start: Vector): Promise<Solution> {
  const step = async (x: Vector) => {
    const scored = await problem.score(x);
    const next = scored.evaluation ? await maximiseStep(problem, x, scored.evaluation) : x;
    return { ...scored, x, next };
  };
  let here = await step(start);
  let longestStride = STRIDE_GROWTH;
  for (let cycle = 0; cycle < MOST_CYCLES; cycle++) {
    if (promisedGain(here) < LEAST_GAIN) return { x: here.x, converged: true };
    const second = await step(here.next);
    const move = subtract(second.x, here.x);
    const bend = subtract(subtract(second.next, second.x), move);
    const stride = Math.min(longestStride, Math.sqrt(dot(move, move) / dot(bend, bend)) || 1);
    const extrapolated = await step(
      addScaled(addScaled(here.x, 2 * stride, move), stride ** 2, bend),
    );
    let next = await step(extrapolated.next);
    if (next.value <= second.value + problem.noise) {
      if (stride === longestStride) longestStride *= STRIDE_GROWTH;
    } else {
      next = await step(second.next);
      longestStride = Math.max(STRIDE_GROWTH, stride / STRIDE_GROWTH);
    }
    // At a limit the gradient need not vanish, so standing still counts too.
    if (here.value - next.value < LEAST_GAIN / 1000) return { x: next.x, converged: true };
    here = next;
  }
  return { x: here.x, converged: false };
}

function promisedGain({ gradient, evaluation }: PenalisedLoss): number {
  if (!evaluation) return Infinity;
  return dot(gradient, multiply(covarianceFrom(evaluation.information), gradient)) / 2;
}

/** Background and alpha follow from the expected counts; the kernel needs a small search. */
async function maximiseStep(
  problem: EventFitProblem,
  x: Vector,
  { scores }: LoglikWithScores,
): Promise<Vector> {
  const { likelihood } = problem;
  const [imported, triggered, ...kernelScores] = scores;
  const kernelFor = (logs: Vector) => problem.parametersAt([0, 0, ...logs]).kernel;
  const pointFor = (logs: Vector) => [
    ...problem.clamp([
      Math.log(imported / likelihood.timeline.end),
      Math.log(Math.max(0, triggered) / likelihood.kernelMass(kernelFor(logs))),
    ]),
    ...logs,
  ];
  const logs = x.slice(2);
  if (logs.length === 0 || !(triggered > 0)) return pointFor(logs);

  const meanScores = kernelScores.map((score) => score / triggered);
  const kernel = kernelFor(logs);
  const meanLogDensity = lawOf(kernel.family).expectedLogDensity?.(
    kernelValues(kernel),
    meanScores,
  );
  if (!meanLogDensity) throw new Error(`EM cannot move a ${kernel.family} kernel.`);
  const loss = (trial: Vector) => {
    const [logBackground, logAlpha] = pointFor(trial);
    const offspring = Math.exp(logAlpha) * likelihood.kernelMass(kernelFor(trial));
    const penalty = problem.penalty([logBackground, logAlpha, ...trial]).value;
    return (offspring + penalty) / triggered - logAlpha - meanLogDensity(trial.map(Math.exp));
  };
  const options = { tolerance: 1e-15, noise: 1e-14, mostIterations: 30 };
  return pointFor((await minimise(withNumericGradient(loss, GRADIENT_STEP), logs, options)).x);
}
