// The kernel on a grid of equal steps of time.
import { stepWeight, type Delay } from '../../model/laws/delay.js';
import { exponentialDelay } from '../../model/laws/exponential.js';
import { endDay, type Epidemic } from '../epidemic.js';
import { historyBySteps } from '../history.js';
import { createKernel } from '../kernels.js';
import { DirectSum, RunningSums, WindowSum, type LaggedSum } from './lagged-sums.js';

export interface StepGrid {
  /** A power of two, so that times fall into steps without rounding. */
  stepsPerDay: number;
  /** The share of a case's offspring that fall in its own step. */
  sameStep: number;
  /** The history's cases in each of its steps. */
  past: Float64Array;
  newSum: () => LaggedSum;
}

type Weight = (kernel: Delay, lag: number, step: number) => number;

const MOST_DAILY_STEPS = 64;
const MOST_RENEWAL_STEPS = 128;
// The error goes with the square of the step, so the renewal curve's is 1/64 of that of `daily`.
const RENEWAL_REFINEMENT = 8;
/** It keeps the bias of `daily` under 1% in the labs, and each result reports its own bias. */
const STEPS_PER_GROWTH_TIME = 4;
const NEGLIGIBLE_TAIL = 1e-14;

/** The grid of `daily`: one step a day, or more if the epidemic can change much within a day. */
export function dailyGrid(epidemic: Epidemic): StepGrid {
  return integratedGrid(epidemic, dailySteps(epidemic));
}

/** A grid fine enough to stand for the renewal equation itself. */
export function renewalGrid(epidemic: Epidemic): StepGrid {
  const steps = Math.min(MOST_RENEWAL_STEPS, RENEWAL_REFINEMENT * dailySteps(epidemic));
  return integratedGrid(epidemic, steps);
}

export function integratedGrid(epidemic: Epidemic, stepsPerDay: number): StepGrid {
  return buildGrid(epidemic, stepsPerDay, stepWeight);
}

/** Samples the density at whole days, and leaves out the offspring of the same day. */
export function naiveGrid(epidemic: Epidemic): StepGrid {
  return buildGrid(epidemic, 1, (kernel, lag) => (lag === 0 ? 0 : kernel.density(lag)));
}

/** Doubles the steps until median delay / reproduction, a rough growth time, spans enough. */
export function dailySteps({
  kernel,
  reproduction,
}: Pick<Epidemic, 'kernel' | 'reproduction'>): number {
  const delays = createKernel(kernel);
  const leastMedianInSteps = STEPS_PER_GROWTH_TIME * Math.max(1, reproduction);
  let steps = 1;
  while (steps < MOST_DAILY_STEPS && delays.survival(leastMedianInSteps / steps) < 0.5) steps *= 2;
  return steps;
}

function buildGrid(epidemic: Epidemic, stepsPerDay: number, weight: Weight): StepGrid {
  const kernel = createKernel(epidemic.kernel);
  return {
    stepsPerDay,
    sameStep: weight(kernel, 0, 1 / stepsPerDay),
    past: historyBySteps(epidemic.history, stepsPerDay),
    newSum: cheapestSum(kernel, weight, 1 / stepsPerDay, endDay(epidemic) * stepsPerDay),
  };
}

/** Makes sums of at most `steps` steps. They may leave out a share `tail` of the offspring. */
export function cheapestSum(
  kernel: Delay,
  weight: Weight,
  step: number,
  steps: number,
  tail = NEGLIGIBLE_TAIL,
): () => LaggedSum {
  const weightsFrom = (firstLag: number, length: number) =>
    Float64Array.from({ length }, (_, i) => weight(kernel, firstLag + i, step));
  if (kernel.exponentials) {
    const { rates, shares } = kernel.exponentials(steps * step);
    const series = rates.map((rate, k) => ({
      first: shares[k] * weight(exponentialDelay(1 / rate), 1, step),
      ratio: Math.exp(-rate * step),
    }));
    return () => new RunningSums(series);
  }
  if (kernel.levelUntil && kernel.levelUntil >= 2 * step) {
    const width = Math.floor(kernel.levelUntil / step) - 1;
    const [level, edge] = [weight(kernel, 1, step), weightsFrom(width + 1, 2)];
    return () => new WindowSum(steps, level, width, edge);
  }
  let reach = 1;
  while (reach < steps && kernel.survival(reach * step) > tail) reach++;
  const weights = weightsFrom(1, reach);
  return () => new DirectSum(steps, weights);
}
