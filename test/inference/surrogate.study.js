// The surrogate on log densities that are known in closed form.
import t from 'tap';
import { continueChain, startChain } from '../../dist/inference/chain.js';
import { bulkEss } from '../../dist/inference/diagnostics.js';
import { fitSurrogate } from '../../dist/inference/fit-surrogate.js';
import { withIntegratedValues } from '../../dist/inference/integrate-gradient.js';
import { climb, measureModes } from '../../dist/inference/modes.js';
import { planSurrogateChains } from '../../dist/inference/plan-chains.js';
import { findLimits } from '../../dist/inference/surrogate-design.js';
import { surrogateTarget } from '../../dist/inference/surrogate.js';
import { takeTypicalDraw } from '../../dist/inference/typical-draw.js';
import { testUniform } from '../../dist/math/kolmogorov.js';
import { gammaCdf, normalCdf, normalDensity } from '../../dist/math/special.js';
import { mean, midpoints, standardDeviation } from '../../dist/math/statistics.js';
import { diagonal, dot, sum } from '../../dist/math/vectors.js';
import { assertNear, assertRelative } from '../support/assert.js';

/** Counts its calls, each of which stands for a dear one. */
function targetOf(logDensity) {
  const slope = (x, i) =>
    (logDensity(x.with(i, x[i] + 1e-6)) - logDensity(x.with(i, x[i] - 1e-6))) / 2e-6;
  const target = {
    calls: 0,
    at: async (x) => (target.calls++, { x, value: logDensity(x) }),
    withGradient: async (x) => ({
      ...(await target.at(x)),
      gradient: x.map((_, i) => slope(x, i)),
    }),
  };
  return target;
}

async function fit(target, starts, copies = []) {
  const peaks = await climb(
    target,
    starts.map((x) => ({ x })),
    1e-9,
  );
  const modes = await measureModes(target, peaks);
  target.calls = 0;
  return { modes, ...(await fitSurrogate([target, ...copies], modes, 1)) };
}

async function draw({ surrogate, check, modes }, exact, count, seed = 1) {
  const plan = await planSurrogateChains(surrogateTarget(surrogate), check, modes[0], { seed });
  return continueFrom(plan, surrogateTarget(surrogate, exact), modes[0].x, count);
}

async function continueFrom(plan, target, x, count) {
  const draws = [];
  for await (const { draw } of continueChain(plan, target, startChain(plan, 1, x))) {
    if (draw && draws.push(draw.x) === count) return draws;
  }
}

function assertUniform(t, probabilities, step = 3) {
  const { pValue } = testUniform(probabilities.filter((_, i) => i % step === 0));
  t.ok(pValue > 0.002, `p = ${pValue}`);
}

/** The exponentials of a, b − a and c are gamma variables with a mean of 1. */
const gammas =
  (shapes) =>
  ([a, b, c]) =>
    dot(
      shapes,
      [a, b - a, c].map((x) => x - Math.expm1(x)),
    );

for (const [name, shapes, mostCalls] of [
  ['nearly Gaussian', [4000, 10_000, 2000], 25],
  ['with one vague, skewed coordinate', [4000, 10_000, 6], 50],
]) {
  t.test(`a posterior that is ${name} is drawn from a few evaluations`, async (t) => {
    const target = targetOf(gammas(shapes));
    const fitted = await fit(target, [[0.1, 0, 0]]);
    t.ok(fitted.check.error <= 0.05 && !fitted.check.failure, JSON.stringify(fitted.check));
    const draws = await draw(fitted, target, 9000);
    t.ok(target.calls <= mostCalls, `${target.calls} evaluations`);
    shapes.forEach((shape, k) =>
      assertUniform(
        t,
        draws.map(([a, b, c]) => gammaCdf(shape, shape * Math.exp([a, b - a, c][k]))),
      ),
    );
  });
}

t.test('the fit does not depend on how many copies share the evaluations', async (t) => {
  const make = () => targetOf(gammas([4000, 10_000, 2000]));
  const copies = [make(), make()];
  t.same(await fit(make(), [[0, 0, 0]], copies), await fit(make(), [[0, 0, 0]]));
  t.ok(copies.every(({ calls }) => calls > 3));
});

/** Its values are off by up to 0.3, as if by rounding. Its gradient is not. */
function rough(smooth) {
  const round = (point) => ({ ...point, value: point.value + 0.3 * Math.sin(1e9 * point.x[0]) });
  return {
    at: async (x) => round(await smooth.at(x)),
    withGradient: async (x) => round(await smooth.withGradient(x)),
  };
}

t.test('rough values fail the check, and those from integrating the gradient pass', async (t) => {
  const logDensity = gammas([4000, 10_000, 2000]);
  const { modes } = await fit(targetOf(logDensity), [[0.1, 0, 0]]);
  const target = rough(targetOf(logDensity));
  t.ok((await fitSurrogate([target], modes, 1)).check.error > 0.05);
  const integrated = withIntegratedValues(target, await target.withGradient(modes[0].x));
  const { surrogate, check } = await fitSurrogate([integrated], modes, 1);
  t.equal(check.correction, undefined);
  const { at } = surrogateTarget(surrogate);
  const tail = [0.03, 0.01, -0.05];
  const drop = (await at(tail)).value - (await at(modes[0].x)).value;
  assertNear(t, drop, logDensity(tail) - logDensity(modes[0].x), 0.05);
});

t.test('integrated values hold far along a vague coordinate', async (t) => {
  const logDensity = gammas([4000, 10_000, 1]);
  const target = targetOf(logDensity);
  const integrated = withIntegratedValues(target, await target.withGradient([0, 0, 0]));
  for (const far of [-12, -5, 2.7]) {
    const x = [0.01, 0.02, far];
    assertNear(t, (await integrated.at(x)).value, logDensity(x), 0.005);
  }
});

t.test('integrated values start afresh after a redraw', async (t) => {
  let centre = 0;
  const target = targetOf(([a]) => -((a - centre) ** 4));
  target.redraw = async () => void centre++;
  const integrated = withIntegratedValues(target, await target.withGradient([0.5]));
  assertNear(t, (await integrated.at([2])).value, -16, 1e-6);
  await integrated.redraw();
  assertNear(t, (await integrated.at([2])).value, -1, 1e-6);
});

const UNFIT = {
  'a ridge': [
    ([a, b]) => -((30 * (b - a)) ** 2) / 2 - Math.log1p((5 * a) ** 2),
    [[0.1, 0]],
    /ridge/,
  ],
  'a winding ridge': [
    ([a, b]) => -((20 * (b - Math.sin(3 * a))) ** 2 + a ** 2) / 2,
    [[0.1, 0]],
    /ridge|off by/,
  ],
  'rival modes': [
    ([a]) => Math.log(normalDensity(20 * (a - 1)) + 0.1 * normalDensity(20 * (a + 1))),
    [[0.9], [-0.9]],
    /rival modes/,
  ],
  'a tail that only the check sees': [
    ([a]) => -((100 * a) ** 2) / 2 + 8 * normalCdf(20 * (100 * a - 3.2)),
    [[0.01]],
    /off by|ridge/,
  ],
};
for (const [name, [logDensity, starts, reason]] of Object.entries(UNFIT)) {
  t.test(`there is no surrogate for ${name}`, async (t) => {
    const { surrogate, check } = await fit(targetOf(logDensity), starts);
    t.equal(surrogate, undefined);
    t.match(check.failure, reason);
  });
}

/** Given a standard normal latent value, 100·a is normal about it. */
function cutTarget(sdGiven = () => 1) {
  let latent = 0;
  const target = targetOf(
    ([a, b]) => -(((100 * a - latent) / sdGiven(latent)) ** 2 + (100 * b) ** 2) / 2,
  );
  return Object.assign(target, { redraw: async (random) => void (latent = random.normal()) });
}

t.test('a cut distribution costs one gradient a redraw', async (t) => {
  const target = cutTarget();
  const fitted = await fit(target, [[0, 0]]);
  target.calls = 0;
  const draws = await draw(fitted, target, 20_000);
  t.equal(target.calls, 2001);
  assertUniform(
    t,
    draws.map(([a]) => normalCdf((100 * a) / Math.SQRT2)),
    10,
  );
});

t.test("a cut distribution's ESS is what the spread over seeds shows", async (t) => {
  const target = cutTarget();
  const { surrogate, check, modes } = await fit(target, [[0, 0]]);
  const plan = await planSurrogateChains(surrogateTarget(surrogate), check, modes[0], { seed: 0 });
  const runs = [];
  for (let seed = 1; seed <= 120; seed++) {
    const draws = await continueFrom(
      { ...plan, seed },
      surrogateTarget(surrogate, target),
      [0, 0],
      500,
    );
    runs.push(Float64Array.from(draws, ([a]) => 100 * a));
  }
  const claimed = Math.SQRT2 / Math.sqrt(mean(runs.map((run) => bulkEss([run]))));
  assertRelative(t, claimed, standardDeviation(runs.map(mean)), 0.15, 'the error of the mean');
});

t.test('a slight tail that only the check sees calls for a correction', async (t) => {
  const target = targetOf(([a]) => -((100 * a) ** 2) / 2 + 0.3 * normalCdf(4 * (100 * a - 3)));
  const { check } = await fit(target, [[0.01]]);
  t.ok(check.error > 0.05 && check.correction);
});

t.test('draws are corrected for a feature that no polynomial has', async (t) => {
  // The density is doubled beyond 1.5 sds, and the gradient gives no hint of it.
  const target = targetOf(([a]) => -((100 * a) ** 2) / 2 + (100 * a > 1.5 ? Math.LN2 : 0));
  const fitted = await fit(target, [[0]]);
  t.ok(fitted.check.correction);
  const beyond = 1 - normalCdf(1.5);
  const cdf = (z) => (normalCdf(z) + Math.max(0, normalCdf(z) - normalCdf(1.5))) / (1 + beyond);
  const draws = await draw(fitted, target, 9000);
  assertUniform(
    t,
    draws.map(([a]) => cdf(100 * a)),
  );
});

t.test('sixty skewed, correlated parameters cost one evaluation a draw', async (t) => {
  // The exponential of each step of a walk is a gamma variable with a mean of 1.
  const shapes = Array.from({ length: 60 }, (_, k) => 150 * 1.1 ** k);
  const stepsOf = (x) => x.map((value, k) => value - (x[k - 1] ?? 0) / 2);
  const target = targetOf((x) =>
    dot(
      shapes,
      stepsOf(x).map((step) => step - Math.expm1(step)),
    ),
  );
  const fitted = await fit(target, [shapes.map(() => 0.01)]);
  t.ok(fitted.check.correction && target.calls < 150, `${target.calls} evaluations to fit`);
  target.calls = 0;
  const draws = (await draw(fitted, target, 1500)).map(stepsOf);
  t.ok(target.calls < 1520, `${target.calls} evaluations to draw`);
  const probabilities = draws.map((steps) =>
    steps.map((step, k) => gammaCdf(shapes[k], shapes[k] * Math.exp(step))),
  );
  assertUniform(t, probabilities.filter((_, i) => i % 3 === 0).flat(), 1);
});

t.test('draws are corrected if redraws change more than the slope', async (t) => {
  const sdGiven = (latent) => Math.exp(0.15 * latent);
  const target = cutTarget(sdGiven);
  const fitted = await fit(target, [[0, 0]]);
  t.ok(fitted.check.correction && fitted.check.redraw_error > 0.05);
  const latents = midpoints(400).map((share) => 10 * share - 5);
  const cdf = (z) =>
    10 * mean(latents.map((own) => normalDensity(own) * normalCdf((z - own) / sdGiven(own))));
  const draws = await draw(fitted, target, 10_000);
  assertUniform(
    t,
    draws.filter((_, i) => i % 5 === 0).map(([a]) => cdf(100 * a)),
    1,
  );
});

t.test('there is no surrogate if redraws change the shape too much', async (t) => {
  const { check } = await fit(
    cutTarget((latent) => Math.exp(2 * latent)),
    [[0, 0]],
  );
  t.match(check.failure, /redraws change the shape/);
});

t.test('the curvature is measured with few moves of the costly coordinates', async (t) => {
  // A stationary autoregression, whose covariance at the lag k is 0.01 · 0.8^k.
  const density = targetOf(
    (x) => -50 * (x[0] ** 2 + sum(x.slice(1).map((own, k) => (own - 0.8 * x[k]) ** 2 / 0.36))),
  );
  const places = new Set();
  const watched = {
    ...density,
    costlyAxes: [2, 9],
    withGradient: (x) => (places.add(`${x[2]} ${x[9]}`), density.withGradient(x)),
  };
  const x = new Array(20).fill(0);
  const [{ covariance }] = await measureModes(watched, [
    { x, value: 0, covariance: diagonal(x.map(() => 0.005)) },
  ]);
  t.ok(places.size <= 9, `${places.size} places`);
  for (const k of [0, 2, 9, 19])
    assertNear(t, covariance[2][k], 0.01 * 0.8 ** Math.abs(k - 2), 1e-6);
});

t.test('a typical draw replaces an odd one, in every copy', async (t) => {
  const copies = [cutTarget(), cutTarget()];
  for (const copy of copies) await copy.redraw({ normal: () => 4 });
  const { modes } = await fit(copies[0], [[0, 0]]);
  const [{ x }] = await takeTypicalDraw(copies, modes, 1);
  assertNear(t, 100 * x[0], 0, 0.7);
  for (const copy of copies) assertNear(t, (await copy.withGradient(x)).gradient[0], 0, 1e-3);
});

t.test(
  "a surrogate takes the redraws' curvature, not that of the one it was fitted to",
  async (t) => {
    const target = cutTarget((latent) => (latent === 0 ? 1.1 : 1));
    const { surrogate, check } = await fit(target, [[0, 0]]);
    t.equal(check.correction, undefined);
    const density = surrogateTarget(surrogate, target);
    await density.redraw({ normal: () => 1.5 });
    for (const x of [
      [-0.01, 0],
      [0.04, 0.02],
    ]) {
      assertNear(t, (await density.at(x)).value, (await target.at(x)).value, 0.01);
    }
  },
);

t.test('a long tail on one side is no ridge', async (t) => {
  const frame = { centre: [0], vague: [{ coordinate: 0 }] };
  // Gaussian near the mode. Far out, it falls by `slope` for each sd.
  const dropWith =
    (slope) =>
    async ([z]) =>
      slope * (Math.hypot(z, slope) - slope);
  const { most } = await findLimits(frame, dropWith(0.6));
  assertNear(t, await dropWith(0.6)(most), 12, 0.3);
  t.equal(await findLimits(frame, dropWith(0.3)), undefined);
});

t.test('a correction with held sums follows their slopes', async (t) => {
  // The costly coordinate scales the curvature of all the others.
  const logDensity = ([costly, ...rest]) =>
    -5000 * (costly ** 2 + dot(rest, rest) * Math.exp(2 * costly));
  const starts = [new Array(40).fill(0.001)];
  const sums = { costlyAxes: [0], keepsSums: true };
  const plain = await fit(Object.assign(targetOf(logDensity), sums), starts);
  t.equal(plain.check.correction.held_error, undefined, 'the values alone err too much');

  const target = Object.assign(targetOf(logDensity), sums, { keepsSlopes: true });
  const { surrogate, check } = await fit(target, starts);
  t.ok(check.correction.held_error <= 0.07, JSON.stringify(check));
  const { exactAt } = surrogateTarget(surrogate, target);
  const x = surrogate.frame.centre.map((at, k) => at + (k % 2 ? 0.012 : -0.01));
  assertNear(t, (await exactAt(x)).value, logDensity(x), 0.07);
});
