// A short form of cpu-contract.test.js, for .ci/arm64 to run under an emulator. There it would take
// long just to load the test runner, so a broken contract simply throws.
import * as fc from 'fast-check';
import { METHODS, PRECISIONS } from '../../dist/engine/options.js';
import { checkShape } from '../support/contract.js';
import { problemShapes } from '../support/problems.js';
import { checkTrigger, sumOnce } from '../support/trigger-contract.js';
import { makeTriggerProblem } from '../support/trigger-problems.js';

const MOST_EVENTS = 400;
const sampled = await fc.sample(problemShapes, { numRuns: 8, seed: 2024 });
const awkward = sampled.map((shape) => ({ ...shape, n: Math.min(shape.n, MOST_EVENTS) }));
// Only crowded events are swept over a grid, and not summed pair by pair.
const crowded = [0, 1].map((densityDecades) => ({
  n: 1500,
  clusters: 1,
  densityDecades,
  parameters: { sigma_x: 5, sigma_t: 1000 },
}));

const shapes = [...awkward, ...crowded];
for (const method of METHODS) {
  for (const precision of PRECISIONS) {
    for (const shape of shapes) {
      await checkShape(shape, { backend: 'cpu', method, precision, threads: 2 });
    }
    console.log(
      `${process.arch}, ${method}, ${precision}: ${shapes.length} problems meet the contract`,
    );
  }
}

// A kernel this wide takes grids in single precision even with few events.
const kernel = { sigmaT: 300, omori: { c: 1e-3, p: 0.9 }, sigmaX: 50, q: 1.5 };
const tails = makeTriggerProblem({ n: 500, clusters: 1, kernel, magnitudes: 'huge' });
const exact = await sumOnce(tails, { backend: 'reference' });
for (const precision of PRECISIONS) await checkTrigger(tails, exact, { precision, threads: 2 });
console.log(`${process.arch}: heavy tails meet the contract`);
