// How large an outbreak is expected to grow, so that one which would explode is refused at once.
import type { Random } from '../../math/random.js';
import { stepWeight } from '../laws/delay.js';
import { factorAt } from '../../engine/integrals/course.js';
import { ALPHA } from '../trigger/productivity.js';
import { lengthscaleOf, type BranchingProcess } from './branching.js';

const TIME_STEPS = 2000;
const TRIAL_OFFSPRING = 2000;

/**
 * By the renewal equation, for a level background from time 0. Events are taken to lie evenly
 * within each step, so that delays far shorter than a step count too.
 */
export function expectedEvents(process: BranchingProcess, ratio: number, background: number) {
  const { delays, end, course } = process;
  const step = end / TIME_STEPS;
  const weights = Float64Array.from({ length: TIME_STEPS }, (_, lag) =>
    stepWeight(delays, lag, step),
  );
  const events = new Float64Array(TIME_STEPS);
  let total = 0;
  for (let i = 0; i < TIME_STEPS; i++) {
    const offspring = ratio * (course ? factorAt(course, (i + 0.5) * step) : 1);
    if (offspring * weights[0] >= 1 || total === Infinity) return Infinity;
    let inherited = 0;
    for (let lag = 1; lag <= i; lag++) inherited += weights[lag] * events[i - lag];
    events[i] = (background / TIME_STEPS + offspring * inherited) / (1 - offspring * weights[0]);
    total += events[i];
  }
  return total;
}

/** Roughly, the share of the offspring that stay inside a square, of sources spread evenly in it. */
export function shareKept(process: BranchingProcess, size: number, random: Random): number {
  const { values, distance, traits } = process;
  if (!process.holds) return 1;
  let kept = 0;
  for (let k = 0; k < TRIAL_OFFSPRING; k++) {
    const [x, y] = [size * random.uniform(), size * random.uniform()];
    const excess = traits.draw(random)[traits.names.indexOf(ALPHA.name)];
    const lengthscale = lengthscaleOf(values, process.densityAt?.(x, y), excess);
    const [east, north] = distance.drawOffset(values, random);
    if (process.holds(x + lengthscale * east, y + lengthscale * north)) kept++;
  }
  return kept / TRIAL_OFFSPRING;
}
