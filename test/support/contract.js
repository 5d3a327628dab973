// Holds a back end to the accuracy contract, against the reference likelihood.
import assert from 'node:assert/strict';
import * as fc from 'fast-check';
import { loadAddon } from '../../dist/engine/addon.js';
import { METHODS, PRECISIONS, TOLERANCE } from '../../dist/engine/options.js';
import { createLikelihood } from '../../dist/index.js';
import { makeProblem, problemShapes } from './problems.js';

/** Calls `use` with a likelihood of the problem, and disposes of it afterwards. */
export async function withLikelihood({ events, options }, engineOptions, use) {
  const likelihood = await createLikelihood(events, { ...options, ...engineOptions });
  try {
    return await use(likelihood);
  } finally {
    likelihood.dispose();
  }
}

export function evaluateOnce(problem, engineOptions, evaluateOptions = { gradient: true }) {
  return withLikelihood(problem, engineOptions, (likelihood) =>
    likelihood.evaluate(problem.parameters, evaluateOptions),
  );
}

/** Throws unless `found` is within its own bound of `exact`, and that bound within the contract. */
export function assertContract(found, exact, n, precision) {
  const allowed = TOLERANCE[precision] * n;
  const error = Math.abs(found.loglik - exact.loglik);
  assert.ok(error <= allowed, `the error ${error} is over the contract's ${allowed}`);
  assert.ok(error <= found.errorBound, `the error ${error} is over the bound ${found.errorBound}`);
  assert.ok(found.errorBound <= allowed, `the bound ${found.errorBound} is over ${allowed}`);
  for (const [name, wanted] of Object.entries(found.gradient ? exact.gradient : {})) {
    // Differentiating multiplies a term's error by about its exponent.
    const slack = 100 * TOLERANCE[precision] * (n + Math.abs(wanted));
    const slope = found.gradient[name];
    assert.ok(Math.abs(slope - wanted) <= slack, `by ${name}: ${slope}, not ${wanted}`);
  }
}

const exactByShape = new Map();

/** Checks one problem, given as arguments for makeProblem, with and without the gradient. */
export async function checkShape(shape, engineOptions) {
  const problem = makeProblem(shape);
  const key = JSON.stringify(shape);
  if (!exactByShape.has(key)) {
    exactByShape.set(key, await evaluateOnce(problem, { backend: 'reference' }));
  }
  await withLikelihood(problem, engineOptions, async (likelihood) => {
    for (const gradient of [false, true]) {
      const found = await likelihood.evaluate(problem.parameters, { gradient });
      assertContract(found, exactByShape.get(key), likelihood.n, likelihood.engine.precision);
    }
  });
}

/** Every call draws the same problems, so the reference is worked out once for each. */
export function checkContract(t, engineOptions, { runs = 50, seed = 2024 } = {}) {
  const property = fc.property(problemShapes, (shape) => checkShape(shape, engineOptions));
  return t.resolves(
    fc.assert(property, { numRuns: runs, seed, endOnFailure: true, includeErrorInReport: true }),
    `${runs} problems meet the contract on ${JSON.stringify(engineOptions)}`,
  );
}

/** By every method, precision and instruction set. */
export async function checkContractOnCpu(t, problems) {
  for (const instructionSet of loadAddon().instructionSets()) {
    for (const method of METHODS) {
      for (const precision of PRECISIONS) {
        await checkContract(t, { backend: 'cpu', instructionSet, method, precision }, problems);
      }
    }
  }
}
