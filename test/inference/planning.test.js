// The mode search and the pilot on awkward densities, and the step that follows a redraw.
import t from 'tap';
import { startChain } from '../../dist/inference/chain.js';
import { cholesky, invertCurvature } from '../../dist/inference/matrices.js';
import { climb, measureModes } from '../../dist/inference/modes.js';
import { predict } from '../../dist/inference/trials.js';
import { diagonal, dot, sum } from '../../dist/math/vectors.js';
import { assertNear, assertRelative } from '../support/assert.js';
import {
  countedTarget,
  filled,
  illScaledGaussian,
  logGammas,
  planFor,
  runChain,
} from './targets.js';

async function mainMode(target) {
  return (await measureModes(target, await climb(target, [{ x: target.start }], 1e-9)))[0];
}

t.test('the mode and scales of an ill-scaled Gaussian in 100 dimensions', async (t) => {
  const target = illScaledGaussian(100);
  const { x, covariance } = await mainMode(target);
  const worst = (error) => Math.max(...target.sds.map((sd, i) => Math.abs(error(sd, i))));
  t.ok(worst((sd, i) => (x[i] - 1) / sd) < 0.01, 'place');
  t.ok(worst((sd, i) => Math.sqrt(covariance[i][i]) / sd - 1) < 0.01, 'scales');
});

t.test('a direction that only the prior holds is measured beside very sharp ones', async (t) => {
  // A million draws from eight equal categories, whose log-weights have N(0, 2²) priors.
  const target = countedTarget(8, (x) => {
    const total = sum(x.map(Math.exp));
    return {
      value: 1e6 * (sum(x) / 8 - Math.log(total)) - dot(x, x) / 8,
      gradient: x.map((value) => 1e6 * (1 / 8 - Math.exp(value) / total) - value / 4),
    };
  });
  target.start = filled(8, (i) => i / 8);
  assertRelative(t, (await mainMode(target)).covariance[0][0], 4 / 8, 0.02);
});

for (const dimensions of [3, 8]) {
  t.test(`the curvature beside a region of NaN, in ${dimensions} dimensions`, async (t) => {
    const target = countedTarget(dimensions, (x) =>
      x[0] < -0.1
        ? { value: NaN, gradient: x.map(() => NaN) }
        : { value: -dot(x, x) / 2, gradient: x.map((value) => -value) },
    );
    assertNear(t, (await mainMode(target)).covariance[0][0], 1, 1e-6);
  });

  t.test(`a flat direction gets a finite width, in ${dimensions} dimensions`, async (t) => {
    const target = countedTarget(dimensions, ([, ...rest]) => ({
      value: -dot(rest, rest) / 2,
      gradient: [0, ...rest.map((value) => -value)],
    }));
    const { factor } = await mainMode(target);
    t.ok(factor.flat().every(Number.isFinite) && factor[0][0] >= 3);
  });
}

t.test('a curvature that is not a number counts as flat', async (t) => {
  t.same(invertCurvature(diagonal([NaN, 4]), 3), diagonal([9, 0.25]));
});

t.test('a singular covariance has a factor that can be inverted', async (t) => {
  const factor = cholesky(filled(3, () => [1, 1, 1]));
  t.ok(factor.every((row, i) => row[i] > 0));
});

t.test('few effective weights are never read as a good fit', async (t) => {
  const trialsOf = (weights) => weights.map((weight) => ({ x: [0], weight, rejection: 0 }));
  for (const weights of [[0, 0, 0], [1], [0.5, 0.5, 0], [NaN, NaN]]) {
    t.equal(predict([], trialsOf(weights)).autocorrelationTime, Infinity, `${weights}`);
  }
});

for (const start of [4, -4]) {
  t.test(`a cut chain that starts at ${start}, far from a sharp mode, forgets it`, async (t) => {
    // Like a lengthscale's logarithm: Gaussian at the mode, but straight on one side and steep on
    // the other. Newton's step with the mode's curvature crawls on the first and overshoots on the
    // second. The standard deviation is 0.01.
    let centre = 0;
    const target = logGammas(2, 1e4, () => centre - Math.log(1e4));
    target.redraw = async (random) => void (centre = 0.005 * random.normal());
    const { plan } = await planFor(target, {}, { trialsPerRound: 300, thinning: 0.7 });
    t.ok(plan.cut.isGaussian, 'the shift is found in place');
    const { columns } = await runChain(plan, target, 50, startChain(plan, 1, [start, 0]));
    t.ok(Math.max(...columns[0].map(Math.abs)) < 0.05);
  });
}
