// Problems for the sums by cohorts, as `{ problem, query }`.
import { makeTriggerProblem } from './trigger-problems.js';

const gamma = (shape) => [shape - 1, 0, -shape];
const near = { sigma: 0.2, share: 0.3 };

export const COHORT_KERNELS = {
  'a narrow gamma hump': { sigmaT: 30, hump: gamma(34), sigmaX: 2 },
  'a gamma law that is infinite at zero': { sigmaT: 30, hump: gamma(0.4), sigmaX: 2 },
  'a log-normal delay and two scales': { sigmaT: 20, hump: [-1, -1, 0], sigmaX: 3, near },
  "Omori's delay and two scales": { sigmaT: 300, omori: { c: 0.1, p: 1.1 }, sigmaX: 3, near },
};

/** It takes the arguments of makeTriggerProblem. Only a power law keeps its narrowing. */
export function makeCohortProblem(shape) {
  const { problem, query } = makeTriggerProblem({ aftershocks: 0, offset: 0.01, ...shape });
  const hasPowerLaw = 'q' in shape.kernel;
  if (!hasPowerLaw) delete query.trigger.narrowing;
  return { problem: { ...problem, needsCohorts: true, hasPowerLaw }, query };
}

/** So many events so close together that grids pay, with distinct times or on whole days. */
export function makeCrowd(kernel, { n = 3000, timeStep = 0, isVarying = false } = {}) {
  const { problem, query } = makeCohortProblem({ n, kernel, clusters: 1, skipped: 0.1 });
  const { t, x, y } = problem.events;
  t.forEach((_, i) => {
    const time = (60 * i) / n;
    t[i] = timeStep ? timeStep * Math.floor(time / timeStep) : time;
    [x[i], y[i]] = [1e5 + 3 * Math.sin(i) ** 3, 3 * Math.cos(1.7 * i)];
  });
  if (isVarying) problem.events.density = t.map((_, i) => 2 ** (1.5 * Math.sin(2.3 * i)));
  return { problem, query };
}
