// The renewal recursion, a step at a time: at random (`daily`), in the mean, or as recorded.
import { InputError } from '../../support/errors.js';
import type { Random } from '../../math/random.js';
import { drawPoisson } from '../../math/variates.js';
import { firstDay, type Epidemic } from '../epidemic.js';
import { integrateRise, partsOfDay } from '../day-parts.js';
import type { StepGrid } from './grids.js';

/** One value for each simulated day. */
export interface EpidemicRun {
  infections: Float64Array;
  /** The mean of λ over the day. */
  intensity: Float64Array;
  /** The mean of ρ over the day. */
  rho: Float64Array;
  /** The integral of ρ² over the day. */
  cost: Float64Array;
}

/**
 * Decides a step's cases. `seeded` is the mean number that are imported or caused by earlier
 * steps, and every case causes gain · sameStep more, on average, within the step.
 */
export type CasesInStep = (seeded: number, gain: number, sameStep: number, step: number) => number;

/** The epidemic outgrows what floating point, or the shortest step, can follow. */
class OverflowError extends InputError {}

/** For a search, to which an epidemic that overflows is just a bad candidate. */
export function unlessOverflow<T>(compute: () => T): T | undefined {
  try {
    return compute();
  } catch (error) {
    if (error instanceof OverflowError) return undefined;
    throw error;
  }
}

// Leaves room for the squares in a variance.
const MOST_CASES_A_DAY = 1e100;
/** A case with m offspring in its own step starts a cluster of 1 / (1 − m) cases there. */
const MOST_OFFSPRING_IN_STEP = 0.99;

/** Draws each generation within the step from the one before. */
export function atRandom(random: Random): CasesInStep {
  return (seeded, gain, sameStep) => {
    const offspring = checkSubcritical(gain * sameStep);
    let cases = 0;
    let born = drawPoisson(random, seeded);
    while (born > 0) {
      cases += born;
      born = drawPoisson(random, born * offspring);
    }
    return cases;
  };
}

export const inTheMean: CasesInStep = (seeded, gain, sameStep) =>
  seeded / (1 - checkSubcritical(gain * sameStep));

function checkSubcritical(offspring: number): number {
  if (offspring <= MOST_OFFSPRING_IN_STEP) return offspring;
  throw new OverflowError(
    'With delays this short the epidemic explodes within minutes. ' +
      'Delays are in days: lengthen them, or lower the reproduction number.',
  );
}

export function runSteps(
  epidemic: Epidemic,
  grid: StepGrid,
  casesInStep: CasesInStep,
): EpidemicRun {
  const { stepsPerDay, sameStep } = grid;
  const run = emptyRun(epidemic.days);
  const earlier = grid.newSum();
  let excitation = 0;
  for (const cases of grid.past) excitation = earlier.push(cases);
  let yesterday = epidemic.history.counts.at(-1) ?? 0;

  for (let index = 0; index < epidemic.days; index++) {
    const day = firstDay(epidemic) + index;
    const parts = partsOfDay(epidemic, day, yesterday);
    for (let part = 0; part < stepsPerDay; part++) {
      const from = day + part / stepsPerDay;
      let imported = 0;
      let gain = 0;
      for (const part of parts) {
        const length = integrateRise(part, -1, from, from + 1 / stepsPerDay);
        imported += part.background * length;
        gain += part.gain * length * stepsPerDay;
      }
      const seeded = imported + gain * excitation;
      const cases = casesInStep(seeded, gain, sameStep, index * stepsPerDay + part);
      excitation = earlier.push(cases);
      run.infections[index] += cases;
      run.intensity[index] += seeded + gain * sameStep * cases;
    }
    for (const part of parts) {
      run.rho[index] += part.rho * integrateRise(part, 1, day, day + 1);
      run.cost[index] += part.rho ** 2 * integrateRise(part, 2, day, day + 1);
    }
    yesterday = run.infections[index];
    if (!(yesterday <= MOST_CASES_A_DAY)) throw tooManyCases(day);
  }
  return run;
}

function emptyRun(days: number): EpidemicRun {
  const curve = () => new Float64Array(days);
  return { infections: curve(), intensity: curve(), rho: curve(), cost: curve() };
}

function tooManyCases(day: number): OverflowError {
  return new OverflowError(
    `The epidemic passes 1e100 cases on day ${day}, too many even for the daily method. ` +
      'Simulate fewer days, or add an intervention.',
  );
}
