// The simulator, and the sums that stand beside the likelihood, each against its definition.
import t from 'tap';
import { createLikelihood } from '../../dist/model/create-likelihood.js';
import { testUniform } from '../../dist/math/kolmogorov.js';
import { Random } from '../../dist/math/random.js';
import { normalCdf } from '../../dist/math/special.js';
import { describeRequest } from '../../dist/run/mcmc.js';
import { posteriorTarget } from '../../dist/model/posterior.js';
import { coordinatesOf, locate } from '../../dist/model/coordinates.js';
import { contagionShare, profileTimes } from '../../dist/model/exposure.js';
import { findRepeats } from '../../dist/model/repeats.js';
import {
  countsByPeriod,
  cumulativeRate,
  rescaledResiduals,
} from '../../dist/findings/residuals.js';
import { simulateSpacetime } from '../../dist/model/simulate.js';
import { assertNear, assertRelative } from '../support/assert.js';

const sum = (values) => values.reduce((total, value) => total + value, 0);
const small = simulateSpacetime({ seed: 1, background: 150 });

function assertUniform(t, values, what) {
  const { pValue } = testUniform(values);
  t.ok(pValue > 0.002, `${what}: p = ${pValue}`);
}

for (const model of ['constant', 'varying']) {
  t.test(`offspring follow the ${model} kernel`, async (t) => {
    const parameters = { xi0: 0.7, sigma_x: 4, sigma_t: 60 };
    const { events, parent } = simulateSpacetime({ model, parameters, background: 5000, seed: 2 });
    const { t: time, x, y, density } = events;
    const reach = (j, until) => -Math.expm1((time[j] - until) / 60);
    const pairs = [...parent.entries()].filter(([, j]) => j >= 0);
    const expected = 0.7 * sum(time.map((_, j) => reach(j, 365)));
    assertNear(t, pairs.length, expected, 3.5 * Math.sqrt(expected), 'offspring');
    assertNear(t, time.length - pairs.length, 5000, 3.5 * Math.sqrt(5000), 'background events');
    t.ok(pairs.every(([i, j]) => j < i));
    assertUniform(
      t,
      pairs.map(([i, j]) => reach(j, time[i]) / reach(j, 365)),
      'delays',
    );
    const radial = pairs.map(([i, j]) => {
      const squared = (x[i] - x[j]) ** 2 + (y[i] - y[j]) ** 2;
      return Math.exp((-squared * (model === 'varying' ? density[j] : 1)) / 32);
    });
    assertUniform(t, radial, 'distances');
    const phases = time.filter((_, i) => parent[i] < 0).map((day) => day / 365);
    const waveCdf = (phase) => phase - (0.8 * Math.sin(4 * Math.PI * phase)) / (4 * Math.PI);
    assertUniform(t, phases.map(waveCdf), 'background times');
  });
}

t.test('the simulator repeats itself, and refuses what it cannot do', async (t) => {
  t.same(simulateSpacetime({ seed: 1, background: 150 }).events.x, small.events.x);
  t.throws(() => simulateSpacetime({ parameters: { xi0: 1e9 } }), /limit of 10,000,000 events/);
  t.throws(() => simulateSpacetime({ parameters: { mu0: 1 } }), /Unknown parameter/);
  t.throws(() => simulateSpacetime({ day: 1 }), /Unknown option "day"/);
});

function directRate(times, { mu0, tau_t, xi0, sigma_t }, until) {
  return {
    background: mu0 * sum(times.map((s) => normalCdf((until - s) / tau_t) - normalCdf(-s / tau_t))),
    triggered: -xi0 * sum(times.map((s) => Math.expm1(-Math.max(0, until - s) / sigma_t))),
  };
}

t.test('the cumulative rate and the share of contagion match direct sums', async (t) => {
  const { events, domain } = small;
  const at = Float64Array.of(0, 50.3, 51, 200, 365);
  for (const [tau_t, sigma_t] of [
    [0.01, 3],
    [20, 0.1],
    [300, 30],
    [1e5, 1e4],
  ]) {
    const parameters = { mu0: 0.4 + tau_t / 400, tau_t, xi0: 0.6, sigma_x: 1, sigma_t };
    cumulativeRate(events.t, domain.window, parameters, at).forEach((found, k) => {
      const { background, triggered } = directRate(events.t, parameters, at[k]);
      assertNear(t, found, background + triggered, 0.01, `tau_t ${tau_t} at ${at[k]}`);
    });
    const { background, triggered } = directRate(events.t, parameters, 365);
    const share = contagionShare(profileTimes(events.t, domain.window), parameters);
    assertNear(t, share, triggered / (background + triggered), 1e-4, 'share');
  }
});

t.test('residuals are uniform under the true model, and not under a wrong one', async (t) => {
  const parameters = { xi0: 0.8, sigma_t: 0.02 };
  const { events, domain } = simulateSpacetime({ seed: 3, waves: 0, parameters });
  const level = (count, n) => ({
    tau_t: 1e6,
    mu0: ((count / 365) * 1e6 * Math.sqrt(2 * Math.PI)) / n,
  });
  const n = events.t.length;
  const residuals = (times, fitted) =>
    rescaledResiduals(times, domain.window, fitted, Random.stream(1));
  assertUniform(t, residuals(events.t, { ...level(1000, n), ...parameters }), 'true');
  t.ok(testUniform(residuals(events.t, { ...level(n, n), xi0: 0, sigma_t: 1 })).pValue < 1e-6);

  const days = simulateSpacetime({ seed: 4, waves: 0, parameters: { xi0: 0 } }).events.t.map(
    Math.ceil,
  );
  const poisson = { ...level(1000, days.length), xi0: 0, sigma_t: 1 };
  assertUniform(t, residuals(days, poisson), 'times rounded to days');
  const { edges, observed, fitted } = countsByPeriod(days, domain.window, poisson, 100);
  t.same(edges.slice(0, 3), [0, 4, 8]);
  t.equal(observed[1], days.filter((day) => day > 4 && day <= 8).length);
  t.equal(sum(observed), days.length);
  assertRelative(t, sum(fitted), 1000, 1e-4);
});

t.test("the posterior's gradient and Jacobian match finite differences", async (t) => {
  const { events, domain } = small;
  const likelihood = await createLikelihood(events, { ...domain, backend: 'reference' });
  const { priors } = describeRequest(small, {}).settings;
  const logs = [0.9, 200, 0.7, 1.3, 90].map(Math.log);
  for (const kind of ['logs', 'shares']) {
    const coordinates = { kind, profile: profileTimes(events.t, domain.window), minSigmaX: 0.8 };
    const x = coordinatesOf(coordinates, logs);
    const located = locate(coordinates, x);
    located.logs.forEach((value, i) => assertNear(t, value, logs[i], 1e-12, 'round trip'));
    assertNear(t, located.logJacobian, Math.log(0.5 / 1.3), 1e-12);
    const target = posteriorTarget(likelihood, priors, coordinates);
    for (const [i, slope] of (await target.withGradient(x)).gradient.entries()) {
      const at = async (step) => (await target.at(x.with(i, x[i] + step))).value;
      assertNear(t, slope, ((await at(1e-5)) - (await at(-1e-5))) / 2e-5, 1e-4, `${kind} ${i}`);
    }
  }
});

t.test('repeats are counted, and the grid is measured', async (t) => {
  const { t: time, x, y } = simulateSpacetime({ seed: 1 }).events;
  t.same(findRepeats({ t: time, x, y }), { count: 0, places: time.length });
  const [gridX, gridY] = [x, y].map((column) => column.map((value) => 2 * Math.round(value / 2)));
  const places = new Set(Array.from(gridX, (value, i) => `${value},${gridY[i]}`)).size;
  const count = time.length - places;
  t.same(findRepeats({ t: time, x: gridX, y: gridY }), { count, places, spacing: 2 });
});
