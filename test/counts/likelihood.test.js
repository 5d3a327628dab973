import t from 'tap';
import { referenceLoglik } from '../../dist/counts/engine/reference.js';
import { NO_EFFECTS } from '../../dist/counts/model/effects.js';
import { CountLikelihood, problemOf } from '../../dist/counts/model/likelihood.js';
import { CountModel } from '../../dist/counts/model/model.js';
import { loadAddon } from '../../dist/engine/addon.js';
import { Random } from '../../dist/math/random.js';
import { normalCdf, normalDensity } from '../../dist/math/special.js';
import { diagonal } from '../../dist/math/vectors.js';
import { checkModelOptions } from '../../dist/model/choice.js';
import { parameterNamed } from '../../dist/model/parameter-table.js';
import { DELAYS, DISTANCES } from '../../dist/model/trigger/table.js';
import { assertNear, assertRelative } from '../support/assert.js';
import { outbreak, SMALL, TRUTH, TWO_TYPES } from './support.js';

const { counts, regionShapes } = outbreak();
const typed = outbreak(SMALL, TWO_TYPES).counts;
const choiceOf = (options) => checkModelOptions({ counts: 'direct', ...options });
const plain = CountModel.build(counts, regionShapes, choiceOf({ edge: 'correct' }));
const PLAIN_VALUES = { ...NO_EFFECTS, ...TRUTH, rate: 1.4, clustering: 0.3 };

/** Unknown and suppressed cells, imports, a covariate and seasons, on periods of uneven length. */
function awkwardTable(counts) {
  const random = Random.stream(1, 'table');
  const imported = counts.cases.map((count) => Number(count > 2));
  const least = counts.cases.map((count, cell) => (cell % 11 === 0 ? -1 : count - imported[cell]));
  return {
    ...counts,
    edges: counts.edges.map((edge, k) => edge + (k % 2) / 2),
    least,
    most: least.map((count, cell) => (count >= 0 && cell % 7 === 0 ? count + 10 : count)),
    imported,
    population: new Float64Array(counts.regions).map(() => 1 + 5 * random.uniform()),
    covariates: { rain: counts.cases.map(() => random.normal()) },
    year: { length: 100, start: 3 },
  };
}

/** Each law's parameters at plausible values, which no test here names. */
function valuesOf({ parameters }) {
  const scales = { duration: 70, shortGap: 1, width: 50, spreads: {} };
  return Object.fromEntries(
    parameters.map((own) => [own.name, (own.floor ?? 0) + own.starts(scales)[0]]),
  );
}

const EFFECT_VALUES = {
  dispersion: 0.1,
  season_sin: 0.3,
  season_cos: -0.2,
  spread_sin: 0.1,
  spread_cos: 0.2,
  trend: 0.4,
  mixing: 0.1,
  pull: 0.5,
  beta_rain: 0.2,
};
const [delays, distances] = [DELAYS, DISTANCES].map(Object.keys);

for (let k = 0; k < Math.max(delays.length, distances.length); k++) {
  const [delay, distance] = [delays[k % delays.length], distances[k % distances.length]];
  const edge = k % 2 ? 'ignore' : 'correct';
  const table = awkwardTable(k < 2 ? counts : typed);
  t.test(
    `${delay}, ${distance}, edge ${edge}, ${table.types ?? 'no types'}: the twin agrees, and slopes are differences`,
    async (t) => {
      const choice = choiceOf({ delay, distance, edge, reproductionEvery: 100 });
      const model = new CountModel({ ...plain.data, table, choice });
      const steps = model.reproduction.names.map((name, step) => [name, 0.1 * Math.cos(step)]);
      const values = {
        ...Object.fromEntries(model.weights.map((name, i) => [name, 0.7 / (1 + i)])),
        clustering: 0.3,
        sigma_r: 0.3,
        ...EFFECT_VALUES,
        ...valuesOf(DELAYS[delay]),
        ...valuesOf(DISTANCES[distance]),
        ...Object.fromEntries(steps),
      };
      const effects = new Float64Array(3 * table.regions).map((_, i) => 0.3 * Math.sin(i * i));
      const exact = referenceLoglik(problemOf(model.data.table), model.at(values, effects).query);
      for (const instructionSet of loadAddon().instructionSets()) {
        const likelihood = CountLikelihood.open(model, { instructionSet });
        assertNear(t, likelihood.fitted(values, effects).loglik, exact, 1e-7, instructionSet);
        likelihood.dispose();
      }

      const likelihood = CountLikelihood.open(model, {});
      t.teardown(() => likelihood.dispose());
      const covariance = diagonal([0.5, 0.1, 0.3]);
      const { gradient, byEffect } = await likelihood.score(values, { effects, covariance });
      const step = 1e-5;
      const difference = async (at) =>
        ((await at(step)).loglik - (await at(-step)).loglik) / (2 * step);
      for (const [name, value] of Object.entries(values)) {
        const moved = (by) => (parameterNamed(name).isReal ? value + by : value * Math.exp(by));
        const found = await difference((by) =>
          likelihood.score({ ...values, [name]: moved(by) }, { effects, covariance }),
        );
        assertNear(t, gradient[name], found, 1e-4 * (1 + Math.abs(found)), name);
      }
      for (const i of [0, 21, 47, effects.length / 2, effects.length - 1]) {
        const found = await difference((by) =>
          likelihood.score(values, { effects: effects.with(i, effects[i] + by), covariance }),
        );
        assertNear(t, byEffect[i], found, 1e-4, `effect ${i}`);
      }
    },
  );
}

t.test('the transfer between squares has the closed form of a Gaussian', async (t) => {
  const { side, across } = SMALL;
  for (const sigma_x of [0.7, 2, 6]) {
    const integral = (z) => z * normalCdf(z / sigma_x) + sigma_x * normalDensity(z / sigma_x);
    const along = (apart) =>
      (integral((apart + 1) * side) - 2 * integral(apart * side) + integral((apart - 1) * side)) /
      side;
    const { first, targets, weights } = plain.at({ ...PLAIN_VALUES, sigma_x }).query;
    let worst = 0;
    for (let source = 0; source < counts.regions; source++) {
      for (let pair = first[source]; pair < first[source + 1]; pair++) {
        const east = (targets[pair] % across) - (source % across);
        const north = Math.floor(targets[pair] / across) - Math.floor(source / across);
        worst = Math.max(worst, Math.abs(weights[pair] - along(east) * along(north)));
      }
    }
    assertNear(t, worst, 0, 0.012, `the worst chance at sigma_x ${sigma_x}`);
    t.equal(weights.length < counts.regions ** 2, sigma_x < 6, 'a short distance is sparse');
  }
});

t.test('counts at the stationary mean predict that mean, however short the delay', async (t) => {
  const level = { ...counts, cases: counts.cases.map(() => 10) };
  const model = new CountModel({ ...plain.data, table: level, choice: choiceOf({}) });
  const likelihood = CountLikelihood.open(model, {});
  t.teardown(() => likelihood.dispose());
  for (const sigma_t of [0.5, 5, 12]) {
    const rate = (10 * counts.regions * (1 - TRUTH.xi0)) / SMALL.period;
    const values = { ...PLAIN_VALUES, rate, sigma_t };
    const { means } = likelihood.fitted(values);
    const last = means.filter((_, cell) => (cell + 1) % counts.periods === 0);
    assertRelative(t, last.reduce((a, b) => a + b) / last.length, 10, 1e-6, `sigma_t ${sigma_t}`);
    assertNear(t, model.contagionShare(values), TRUTH.xi0, 0.015, 'the share');
  }
});

t.test('the lags fall off as in the best linear forecast of a binned Hawkes process', async (t) => {
  const { period } = SMALL;
  // Under an exponential delay the counts are ARMA(1, 1), and each lag weighs θ times the last.
  const theta = (branching, sigma_t) => {
    const decay = (1 - branching) / sigma_t;
    const excess = (branching * (2 - branching)) / (2 * sigma_t * (1 - branching) * decay ** 2);
    const phi = Math.exp(-decay * period);
    const variance = period + 2 * excess * (decay * period - 1 + phi);
    const covariance = excess * (1 - phi) ** 2;
    const rho = (covariance - phi * variance) / (variance * (1 + phi ** 2) - 2 * phi * covariance);
    return (Math.sqrt(1 - 4 * rho ** 2) - 1) / (2 * rho);
  };
  const lagsAt = (xi0, sigma_t) => plain.at({ ...PLAIN_VALUES, xi0, sigma_t }).query.lags;
  for (const xi0 of [0.01, 0.5, 0.85]) {
    for (const sigma_t of [4, 6, 15]) {
      const [first, second] = lagsAt(xi0, sigma_t);
      assertNear(t, second / first, theta((2 / 3) * xi0, sigma_t), 0.005, `${xi0}, ${sigma_t}`);
    }
  }
  t.ok(
    lagsAt(3, 1.5).every((weight) => weight > 0),
    'where θ is negative, no lag is',
  );
});

t.test('threads do not change a bit, and a bad query is refused', async (t) => {
  const long = outbreak({ ...SMALL, periods: 1400 }).counts;
  const model = new CountModel({ ...plain.data, table: long });
  const [one, two] = [1, 2].map((threads) => CountLikelihood.open(model, { threads }));
  t.match(two.engine.hardware, /2 threads/);
  t.strictSame(
    await one.evaluate(PLAIN_VALUES, { gradient: true }),
    await two.evaluate(PLAIN_VALUES, { gradient: true }),
  );
  const { query } = model.at(PLAIN_VALUES);
  t.throws(
    () => one.backend.score({ ...query, targets: query.targets.with(1, 99) }, {}),
    /targets/,
  );
  t.throws(() => one.backend.score({ ...query, carried: new Float64Array(3) }, {}), /carried/);
  one.dispose();
  two.dispose();
  await t.rejects(one.evaluate(PLAIN_VALUES), /disposed/);
});
