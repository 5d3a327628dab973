// The expected course of an epidemic, from the renewal equation.
import { sum } from '../math/vectors.js';
import type { Epidemic } from './epidemic.js';
import { renewalGrid, type StepGrid } from './steps/grids.js';
import { inTheMean, runSteps, type EpidemicRun } from './steps/run-steps.js';

/** Sums over the simulated days. The history is not counted. */
export interface Totals {
  infections: number;
  deaths: number;
  cost: number;
}

/**
 * With the grid of a daily method, this is that method's own mean. The feedback rule is applied to
 * the mean, which is close to the mean under the rule only when cases are many.
 */
export function expectedRun(
  epidemic: Epidemic,
  grid: StepGrid = renewalGrid(epidemic),
): EpidemicRun {
  return runSteps(epidemic, grid, inTheMean);
}

export function totalsOf(run: EpidemicRun, { fatality }: Epidemic): Totals {
  const infections = sum(run.infections);
  return { infections, deaths: fatality * infections, cost: sum(run.cost) };
}
