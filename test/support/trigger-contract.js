// Holds the engines, under any kernel, to the accuracy contract.
import assert from 'node:assert/strict';
import * as fc from 'fast-check';
import { addFields } from '../../dist/engine/engine.js';
import { openEngine } from '../../dist/engine/open-engine.js';
import { TOLERANCE } from '../../dist/engine/options.js';
import { mostly } from './problems.js';
import { makeTriggerProblem, triggerShapes } from './trigger-problems.js';

export const WHOLE = { index: 0, count: 1 };
export const ALL_SLOPES = { gradient: true, offspring: true };

export async function sumOnce(
  { problem, query },
  { shard = WHOLE, ...options },
  asked = ALL_SLOPES,
) {
  const engine = await openEngine({ ...problem, shard }, options);
  try {
    return {
      ...(await engine.score({ ...query, ...asked, intensities: true })),
      info: engine.info,
    };
  } finally {
    engine.dispose();
  }
}

function assertWithin(found, wanted, slack, what) {
  assert.ok(Math.abs(found - wanted) <= slack, `${what}: ${found}, not ${wanted} ± ${slack}`);
}

/** Throws unless the values meet the contract and their own bound. Returns the worst event's error. */
export function assertValues(found, exact, precision) {
  const tolerance = TOLERANCE[precision];
  const intensityAt = ({ background, triggered }, i) => background[i] + triggered[i];
  let worst = 0;
  exact.background.forEach((background, i) => {
    if (background === 0) return assert.equal(intensityAt(found, i), 0, `${i} is no target`);
    const error = Math.log(intensityAt(found, i) / intensityAt(exact, i));
    assertWithin(error, 0, 100 * tolerance, `the error of event ${i}`);
    worst = Math.max(worst, Math.abs(error));
  });
  const [error, allowed] = [
    found.logIntensity - exact.logIntensity,
    tolerance * countTargets(exact),
  ];
  assertWithin(error, 0, found.errorBound + exact.errorBound, 'the error of L, beside its bound');
  assertWithin(error, 0, allowed, 'the error of L');
  assertWithin(found.errorBound, 0, allowed, 'the bound');
  return worst;
}

export const countTargets = ({ background }) => background.filter((own) => own > 0).length;

export function assertSlopes(found, exact, precision) {
  const tolerance = TOLERANCE[precision];
  const n = exact.offspring.length;
  for (const [name, list] of Object.entries(exact.slopes)) {
    [list].flat().forEach((wanted, k) => {
      const slack = 10 * tolerance * (n + Math.abs(wanted));
      assertWithin([found.slopes[name]].flat()[k], wanted, slack, name);
    });
  }
  let total = 0;
  exact.offspring.forEach((wanted, j) => {
    const size = 1 + 2 * wanted;
    assertWithin(found.offspring[j], wanted, 1000 * tolerance * size, `the offspring of ${j}`);
    total += Math.abs(found.offspring[j] - wanted) / size;
  });
  assertWithin(total, 0, 10 * tolerance * n, 'the errors of the offspring, added up');
}

/** The scores of shards as that of the whole. */
export const addScores = (scores) =>
  scores.map((score) => ({ ...score, info: undefined })).reduce(addFields);

/** Checks one back end on one problem, with and without the slopes. */
export async function checkTrigger(problem, exact, options) {
  const found = await sumOnce(problem, options);
  const { precision } = found.info;
  const worst = assertValues(found, exact, precision);
  assertSlopes(found, exact, precision);
  assertValues(await sumOnce(problem, options, {}), exact, precision);
  return { ...found, worst };
}

/** Calls `check` with seeded random problems of about `n` events. */
export function forTriggerProblems({ n, runs, seed = 17 }, check) {
  const sizes = mostly(fc.integer({ min: n / 2, max: n }), fc.integer({ min: 1, max: 40 }));
  const property = fc.property(triggerShapes(sizes), (shape) => check(makeTriggerProblem(shape)));
  return fc.assert(property, {
    numRuns: runs,
    seed,
    endOnFailure: true,
    includeErrorInReport: true,
  });
}

/** Holds each of the back ends to the reference, on the same random problems. */
export function checkAgainstReference(t, variants, runs) {
  const checkAll = async (problem) => {
    const exact = await sumOnce(problem, { backend: 'reference' });
    for (const options of variants) await checkTrigger(problem, exact, options);
  };
  return t.resolves(
    forTriggerProblems({ n: 700, runs }, checkAll),
    `${runs} problems meet the contract`,
  );
}
