import t from 'tap';
import { createLikelihood, simulateSpacetime } from '../../dist/index.js';
import { likeliestSources } from '../../dist/findings/likeliest-source.js';
import { describeParts } from '../../dist/findings/model-text.js';
import { Random } from '../../dist/math/random.js';
import { delayQuantile, drawWithin, shareWithin, stepWeight } from '../../dist/model/laws/delay.js';
import { DELAYS, DISTANCES } from '../../dist/model/trigger/table.js';
import { createKernel, KERNEL_FAMILIES, lawOf } from '../../dist/temporal/kernels.js';
import { assertNear, assertRelative, assertUniform } from '../support/assert.js';

/** By the tanh-sinh rule, which crowds its nodes at both ends. */
function integrate(f, from, to) {
  const step = 0.01;
  let total = 0;
  for (let u = -3.5; u < 3.5; u += step) {
    const w = Math.PI * Math.sinh(u);
    total += (f(from + (to - from) / (1 + Math.exp(-w))) * Math.cosh(u)) / (2 + 2 * Math.cosh(w));
  }
  return Math.PI * step * (to - from) * total;
}

const defaultsOf = ({ parameters }) =>
  Object.fromEntries(parameters.map(({ name, simulated }) => [name, simulated]));

const EVERY_DELAY = [
  ...Object.entries(DELAYS).map(([name, law]) => [`--delay ${name}`, law.at(defaultsOf(law))]),
  ...KERNEL_FAMILIES.map((name) => [`--kernel ${name}`, lawOf(name).at(lawOf(name).withMean(5))]),
  ['a hump', createKernel({ family: 'gamma', shape: 34, scale: 0.2 })],
];

for (const [name, delay] of EVERY_DELAY) {
  t.test(`the functions of ${name} agree with its density`, async (t) => {
    assertNear(t, shareWithin(delay, 4, 3), integrate(delay.density, 3, 7), 1e-10, 'share');
    assertNear(t, integrate(delay.density, 0, delayQuantile(delay, 0.3)), 0.3, 1e-10, 'quantile');
    assertNear(t, delay.survivalIntegral(8), integrate(delay.survival, 0, 8), 1e-9, 'integral');
    const fromParent = (parent) => shareWithin(delay, 2, 6 - parent) / 2;
    assertNear(t, stepWeight(delay, 3, 2), integrate(fromParent, 0, 2), 1e-10, 'three periods on');
    const peak = delay.density(delay.mode);
    t.ok([0, 0.99 * delay.mode, 1.01 * delay.mode, 9].every((at) => delay.density(at) <= peak));

    const random = Random.stream(1, name);
    const draws = (draw) => Array.from({ length: 1000 }, draw);
    const late = draws(() => shareWithin(delay, drawWithin(delay, 4, random, 3), 3));
    const whole = shareWithin(delay, 4, 3);
    assertUniform(
      t,
      late.map((share) => share / whole),
      'draws after an age',
    );
    assertUniform(t, draws(() => delay.draw(random)).map(delay.survival), 'draws');
  });
}

t.test("each law's log density is that of its delay", async (t) => {
  for (const [name, law] of Object.entries(DELAYS)) {
    const values = defaultsOf(law);
    for (const at of [0.001, 1, 50]) {
      assertRelative(
        t,
        Math.exp(law.logDensity(values)(at)),
        law.at(values).density(at),
        1e-9,
        name,
      );
    }
  }
});

t.test("Omori's likelihood is within its bound at any power", async (t) => {
  const { events, domain } = simulateSpacetime({ seed: 1, background: 100 });
  const [, end] = domain.window;
  const direct = ({ rate, xi0, c, p, taper }) => {
    const shape = (delay) => Math.exp(-delay / taper - p * Math.log1p(delay / c));
    const height = xi0 / integrate(shape, 0, 50 * taper);
    const { t, x, y } = events;
    let loglik = -rate * end;
    for (let i = 0; i < t.length; i++) {
      let sum = 0;
      for (let j = 0; j < i; j++) {
        sum += shape(t[i] - t[j]) * Math.exp(-((x[i] - x[j]) ** 2 + (y[i] - y[j]) ** 2) / 2);
      }
      loglik += Math.log(rate / domain.area + (height * sum) / (2 * Math.PI));
      loglik -= height * integrate(shape, 0, end - t[i]);
    }
    return loglik;
  };
  const open = (engine) =>
    createLikelihood(events, { ...domain, background: 'level', delay: 'omori', ...engine });
  const likelihoods = await Promise.all(
    ['single', 'double'].map((precision) => open({ backend: 'cpu', precision, threads: 1 })),
  );
  t.teardown(() => likelihoods.forEach((likelihood) => likelihood.dispose()));

  for (const p of [1e-6, 0.9, 1.5, 2.9, 99, 101, 1000, 1e7, 1e40]) {
    const values = { rate: 0.3, xi0: 0.6, sigma_x: 1, c: 3 * p, p, taper: 100 };
    const wanted = direct(values);
    for (const likelihood of likelihoods) {
      const { loglik, errorBound } = await likelihood.evaluate(values);
      assertNear(t, loglik, wanted, errorBound, `p = ${p}`);
    }
    const { gradient } = await likelihoods[1].evaluate(values, { gradient: true });
    for (const name of ['c', 'p', 'taper']) {
      const moved = (by) => direct({ ...values, [name]: values[name] * Math.exp(by) });
      assertNear(t, gradient[name], (moved(1e-4) - moved(-1e-4)) / 2e-4, 1e-5, `by ${name}`);
    }
  }
});

t.test('a humped law is simulated and traced', async (t) => {
  const values = { xi0: 0.6, sigma_x: 1, sigma_t: 12, delay_sd: 2 };
  const options = { delay: 'gamma', parameters: values, background: 300, size: 30, seed: 1 };
  const { events, parent } = simulateSpacetime(options);
  const { t: times, x, y } = events;
  const delay = DELAYS.gamma.at(values);
  const children = [...parent.keys()].filter((i) => parent[i] >= 0);
  const shareBefore = (time, i) => shareWithin(delay, time - times[parent[i]]);
  const shares = children.map((i) => shareBefore(times[i], i) / shareBefore(365, i));
  assertUniform(t, shares, 'delays');

  const parts = { delay: DELAYS.gamma, distance: DISTANCES.gaussian };
  const sources = likeliestSources({ parts, sources: () => ({}) }, values, events);
  const term = (i, j) =>
    Math.log(delay.density(times[i] - times[j])) - ((x[i] - x[j]) ** 2 + (y[i] - y[j]) ** 2) / 2;
  const isBeaten = (i) => times.some((_, j) => j < i && term(i, j) > term(i, sources[i]) + 1e-9);
  t.ok(children.length > 200 && children.every((i) => sources[i] >= 0));
  t.strictSame(children.filter(isBeaten), []);

  const summary = {
    background: 'level',
    delay: 'gamma',
    distance: 'gaussian',
    parameters: values,
  };
  t.ok(describeParts(summary).includes('The delay follows a gamma law.'));
});
