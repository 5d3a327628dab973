// The samplers on targets whose distributions are known in closed form.
import t from 'tap';
import { continueChain, startChain } from '../../dist/inference/chain.js';
import { bulkEss } from '../../dist/inference/diagnostics.js';
import { climb, measureModes } from '../../dist/inference/modes.js';
import { planChains } from '../../dist/inference/plan-chains.js';
import { testUniform } from '../../dist/math/kolmogorov.js';
import { gammaCdf, normalCdf, normalDensity } from '../../dist/math/special.js';
import { mean, variance } from '../../dist/math/statistics.js';
import { assertNear, assertRelative } from '../support/assert.js';

function targetOf(logDensity) {
  const slope = (x, i) =>
    (logDensity(x.with(i, x[i] + 1e-6)) - logDensity(x.with(i, x[i] - 1e-6))) / 2e-6;
  return {
    at: async (x) => ({ x, value: logDensity(x) }),
    withGradient: async (x) => ({
      x,
      value: logDensity(x),
      gradient: x.map((_, i) => slope(x, i)),
    }),
  };
}

async function sample(target, starts, request, count) {
  const peaks = await climb(
    target,
    starts.map((x) => ({ x })),
    1e-9,
  );
  const modes = await measureModes(target, peaks);
  const budget = { trialsPerRound: 300, thinning: 0.7 };
  const plan = await planChains(target, modes, { seed: 1, sampler: 'auto', ...request }, budget);
  const draws = [];
  for await (const { draw, state } of continueChain(plan, target, startChain(plan, 1, starts[0]))) {
    if (draw && draws.push(draw.x) === count) return { draws, modes, plan, state };
  }
}

/** The p-value that these probabilities are uniform, after thinning them to independence. */
function uniformity(probabilities) {
  const values = Float64Array.from(probabilities);
  const step = Math.ceil((1.5 * values.length) / bulkEss([values]));
  return testUniform(values.filter((_, i) => i % step === 0)).pValue;
}

function assertUniform(t, probabilities, what) {
  const pValue = uniformity(probabilities);
  t.ok(pValue > 0.002, `${what}: p = ${pValue}`);
}

const standardNormal = (z) => -z.reduce((sum, value) => sum + value ** 2, 0) / 2;

t.test('a Gaussian costs less than one evaluation an effective draw', async (t) => {
  const whiten = ([a, b, c, d, e]) => [100 * a, (b - 50 * a) * 3, c, d - c, 1000 * (e - 2)];
  const target = targetOf((x) => standardNormal(whiten(x)));
  const { draws, state } = await sample(target, [[1, 1, 1, 1, 1]], {}, 8000);
  for (let i = 0; i < 5; i++) {
    const z = Float64Array.from(draws, (x) => whiten(x)[i]);
    assertUniform(t, z.map(normalCdf), `coordinate ${i}`);
    assertRelative(t, variance(z), 1, 0.06, 'variance');
    t.ok(bulkEss([z]) > 1.4 * state.evaluations);
  }
});

t.test('a plateau with one steep edge costs little more than a Gaussian', async (t) => {
  const edge = (a) => -Math.exp(-2 * a) - a;
  const target = targetOf(
    ([a, b, c]) => edge(a) + standardNormal([100 * (b - Math.tanh(a) / 100), 100 * c]),
  );
  const { draws, state } = await sample(target, [[1, 0, 0]], {}, 4000);
  // exp(−2a) has the gamma distribution of shape one half.
  const probabilities = Float64Array.from(draws, ([a]) => gammaCdf(0.5, Math.exp(-2 * a)));
  assertUniform(t, probabilities, 'along the plateau');
  t.ok(
    bulkEss([probabilities]) > state.evaluations / 3,
    `${bulkEss([probabilities])} of ${state.evaluations}`,
  );
});

for (const sampler of ['independence', 'nuts', 'metropolis']) {
  t.test(`${sampler} samples a curved, skewed target`, async (t) => {
    const target = targetOf(
      ([a, b, c]) => standardNormal([a, 2 * (b - (a * a) / 2)]) + c - Math.exp(c),
    );
    const { draws } = await sample(target, [[1, 1, 1]], { sampler }, 8000);
    const probabilities = draws.map(([a, b, c]) => [
      normalCdf(a),
      normalCdf(2 * (b - (a * a) / 2)),
      -Math.expm1(-Math.exp(c)),
    ]);
    for (let i = 0; i < 3; i++)
      assertUniform(
        t,
        probabilities.map((row) => row[i]),
        `coordinate ${i}`,
      );
  });
}

for (const sampler of ['auto', 'nuts']) {
  t.test(`${sampler} visits distant modes in proportion`, async (t) => {
    const bump = ([a, b], centre, sd) =>
      (normalDensity((a - centre) / sd) * normalDensity(b / sd)) / sd ** 2;
    const target = targetOf((x) => Math.log(0.75 * bump(x, -3, 0.5) + 0.25 * bump(x, 3, 0.1)));
    const starts = [-2, -4, 2.9].map((a) => [a, 0.1]);
    const { draws, modes } = await sample(target, starts, { sampler }, 3000);
    t.same(
      modes.map(({ weight }) => weight.toFixed(2)),
      ['0.75', '0.25'],
    );
    assertNear(t, mean(draws.map(([a]) => Number(a > 0))), 0.25, 0.03);
  });
}

/** The conditional depends on a standard normal latent value. */
function cutTarget(logDensity) {
  let latent = 0;
  const redraw = async (random) => void (latent = random.normal());
  return { ...targetOf((x) => logDensity(x, latent)), redraw };
}

t.test('the cut distribution of Gaussian conditionals', async (t) => {
  const make = () =>
    cutTarget(([a, b], latent) => standardNormal([100 * a - 3 * Math.sign(latent), b]));
  const probabilities = ({ draws }) =>
    draws.map(([a]) => (normalCdf(100 * a - 3) + normalCdf(100 * a + 3)) / 2);
  const run = await sample(make(), [[0, 0]], {}, 10_000);
  assertUniform(t, probabilities(run), 'by default');
  assertUniform(
    t,
    probabilities(run).filter((_, i) => i % 2 === 0),
    'straight after a redraw',
  );
  t.ok(run.state.evaluations < 1.6 * 10_000, 'one gradient and two values for two draws');

  assertUniform(
    t,
    probabilities(await sample(make(), [[0, 0]], { sampler: 'metropolis' }, 10_000)),
    'metropolis',
  );

  const hasty = { sampler: 'metropolis', redrawEvery: 1, settle: 0 };
  const pValue = uniformity(probabilities(await sample(make(), [[0, 0]], hasty, 10_000)));
  t.ok(pValue < 1e-4, `one step for each redraw misses it: p = ${pValue}`);
});

for (const sampler of ['auto', 'nuts']) {
  t.test(`${sampler} reaches a cut distribution whose modes trade places`, async (t) => {
    // The weights average one half, and the right mode's width also depends on the latent value.
    const target = cutTarget(([a], latent) => {
      const [weight, sd] = [normalCdf(2 * latent), latent > 0 ? 0.3 : 1];
      return Math.log(
        (1 - weight) * normalDensity(a + 2) + (weight * normalDensity((a - 2) / sd)) / sd,
      );
    });
    // The chance that the right mode is chosen and the latent value is positive.
    const narrow = 0.25 + Math.atan(2) / (2 * Math.PI);
    const cdf = (a) =>
      0.5 * normalCdf(a + 2) +
      narrow * normalCdf((a - 2) / 0.3) +
      (0.5 - narrow) * normalCdf(a - 2);

    const { draws } = await sample(target, [[-2], [2]], { sampler }, 4000);
    assertUniform(
      t,
      draws.map(([a]) => cdf(a)),
      sampler,
    );
  });
}
