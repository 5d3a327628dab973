// Continues event times by the steps of the `daily` simulator, whose cost does not grow with the
// cases. The steps are counted from the end of the data, which need not be a midnight.
import { InputError } from '../../support/errors.js';
import { formatCount } from '../../support/format.js';
import type { Random } from '../../math/random.js';
import { stepWeight, type Delay } from '../../model/laws/delay.js';
import { MOST_CASES, type Damping } from '../fit/counts/filter.js';
import { meanFactors } from '../fit/events/event-calendar.js';
import type { EventTimeline } from '../fit/events/timeline.js';
import type { FittedModel } from '../fit/fit.js';
import { drawImportRate } from '../fit/imports.js';
import type { HawkesParameters } from '../fit/parameters.js';
import type { CheckedIntervention } from '../interventions.js';
import { createKernel } from '../kernels.js';
import { MOST_DAYS } from '../names.js';
import { cheapestSum, dailySteps } from '../steps/grids.js';
import { atRandom, unlessOverflow } from '../steps/run-steps.js';
import { dampingBySteps } from './scenarios.js';

export interface Horizon {
  /** Where the data end on the series' clock. */
  from: number;
  period: number;
  periods: number;
  intervention: CheckedIntervention;
}

interface Steps {
  /** The cases in each past step, the latest first. */
  past: Float64Array;
  damping: Damping[];
}

const NEGLIGIBLE_TAIL = 1e-9;

export function eventContinuation(model: FittedModel & { likelihood: 'events' }, horizon: Horizon) {
  const { timeline, clock } = model;
  const { from, period, periods, intervention } = horizon;
  const byStepsPerDay = new Map<number, Steps>();
  const stepsOf = (perDay: number) => {
    const steps = byStepsPerDay.get(perDay) ?? {
      past: countBackwards(timeline, perDay),
      damping: dampingBySteps(intervention, from, 1 / perDay, periods * period * perDay),
    };
    byStepsPerDay.set(perDay, steps);
    return steps;
  };

  return ({ background, alpha, kernel: spec, cycles = [] }: HawkesParameters, random: Random) => {
    const importRate = drawImportRate(model.imports, random);
    const cyclesIn = meanFactors(cycles, clock);
    const perDay = dailySteps({ kernel: spec, reproduction: alpha });
    const { past, damping } = stepsOf(perDay);
    const kernel = createKernel(spec);
    const reach = Math.min(past.length, daysRemembered(kernel, timeline) * perDay);
    const length = reach + damping.length;
    const earlier = cheapestSum(kernel, stepWeight, 1 / perDay, length, NEGLIGIBLE_TAIL)();
    let excitation = 0;
    for (let age = reach - 1; age >= 0; age--) excitation = earlier.push(past[age]);

    const sameStep = stepWeight(kernel, 0, 1 / perDay);
    const settle = atRandom(random);
    const counts = new Float64Array(periods);
    for (const [step, factors] of damping.entries()) {
      const seasonal = cyclesIn(timeline.end + step / perDay, 1 / perDay);
      const gain = alpha * seasonal.transmission * factors.transmission;
      const rate = background * seasonal.background + importRate;
      const seeded = (rate * factors.background) / perDay + gain * excitation;
      const cases = unlessOverflow(() => settle(seeded, gain, sameStep, step)) ?? Infinity;
      const index = Math.floor(step / (perDay * period));
      counts[index] += cases;
      if (counts[index] >= MOST_CASES) return counts.fill(MOST_CASES, index);
      excitation = earlier.push(cases);
    }
    return counts;
  };
}

export function checkContinuable({ times, end }: EventTimeline): void {
  if (end - times[0] <= MOST_DAYS) return;
  throw new InputError(
    `The times span more than ${formatCount(MOST_DAYS)} of their units, and a forecast goes by ` +
      'those. Give the times in days, or as dates.',
  );
}

function daysRemembered(kernel: Delay, { times, end }: EventTimeline): number {
  let days = 1;
  while (days < end - times[0] && kernel.survival(days) > NEGLIGIBLE_TAIL) days *= 2;
  return days + 1;
}

function countBackwards({ times, weights, end }: EventTimeline, perDay: number): Float64Array {
  const counts = new Float64Array(Math.floor((end - times[0]) * perDay) + 1);
  for (let i = 0; i < times.length; i++)
    counts[Math.floor((end - times[i]) * perDay)] += weights[i];
  return counts;
}
