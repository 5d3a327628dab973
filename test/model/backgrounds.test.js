// Each background's likelihood, against its definition summed directly.
import t from 'tap';
import { createLikelihood } from '../../dist/index.js';
import { sum } from '../../dist/math/vectors.js';
import { addEvaluations } from '../../dist/model/model-likelihood.js';
import { assertNear, assertRelative } from '../support/assert.js';
import { evaluateOnce, withLikelihood } from '../support/contract.js';
import { buildModel, gridCells, simulateTowns, withWholeDays } from '../support/models.js';

const VALUES = { rate: 0.6, xi0: 0.4, sigma_x: 1.2, sigma_t: 4 };
const EXACT = { backend: 'cpu', precision: 'double' };
const towns = simulateTowns(400, 0.4, 1);
const { area, meanDensity } = towns.domain;
const n = towns.events.t.length;

const gaussian = ({ x, y }, i, j, sd) =>
  Math.exp(-((x[i] - x[j]) ** 2 + (y[i] - y[j]) ** 2) / (2 * sd ** 2)) / (2 * Math.PI * sd ** 2);
const meanOverOthers = (i, term) =>
  sum(towns.events.t.map((_, j) => (j === i ? 0 : term(j)))) / (n - 1);

/** `shapeAt(i)` is the background's density in space, times its rate in time over the mean. */
function directLoglik(events, shapeAt) {
  const { rate, xi0, sigma_x, sigma_t } = VALUES;
  const terms = events.t.map((time, i) => {
    const triggered = events.t.map((source, j) =>
      source < time
        ? (Math.exp((source - time) / sigma_t) / sigma_t) * gaussian(events, i, j, sigma_x)
        : 0,
    );
    const offspring = xi0 * (1 - Math.exp((time - 365) / sigma_t));
    return Math.log(rate * shapeAt(i) + xi0 * sum(triggered)) - offspring;
  });
  return sum(terms) - rate * 365;
}

const problemOf = ({ events, domain }, background, parameters = VALUES) => ({
  events,
  options: { ...domain, background },
  parameters,
});

async function assertLoglik(t, problem, wanted) {
  for (const engine of [EXACT, { backend: 'reference' }]) {
    assertNear(t, (await evaluateOnce(problem, engine)).loglik, wanted, 1e-9 * n, engine.backend);
  }
}

t.test('level', (t) =>
  assertLoglik(
    t,
    problemOf(towns, 'level'),
    directLoglik(towns.events, () => 1 / area),
  ),
);

t.test('population', (t) => {
  const shapeAt = (i) => towns.events.density[i] / (meanDensity * area);
  return assertLoglik(t, problemOf(towns, 'population'), directLoglik(towns.events, shapeAt));
});

const WEIGHTS = {
  weight_space_level: 1,
  weight_space_population: 3,
  weight_space_2: 2,
  weight_space_6: 4,
  weight_time_level: 1,
  weight_time_1: 2,
  weight_time_3: 1,
};

for (const [times, data, step] of [
  ['exact times', towns, 0],
  ['dates', withWholeDays(towns), 1],
]) {
  t.test(`learned, on ${times}`, async (t) => {
    const { events } = data;
    const inSpace = (i, sd) => meanOverOthers(i, (j) => gaussian(events, i, j, sd));
    const inTime = (i, scale) => {
      const lags = Array.from({ length: 4001 }, (_, k) => Math.abs(k - 2000));
      const mass = step ? sum(lags.map((lag) => Math.exp(-lag / scale))) : 2 * scale;
      const [own, kernel] = [
        events.t[i] + step / 2,
        (lag) => Math.exp(-Math.abs(lag) / scale) / mass,
      ];
      return meanOverOthers(i, (j) => {
        const other = events.t[j] + step / 2;
        return kernel(own - other) + kernel(own + other) + kernel(730 - own - other);
      });
    };
    const widest = step ? 16 : 365 / 8;
    const shapeAt = (i) => {
      const population = events.density[i] / (meanDensity * area);
      const b = (1 / area + 3 * population + 2 * inSpace(i, 25) + 4 * inSpace(i, 25 / 16)) / 10;
      return (b * (1 + 365 * (2 * inTime(i, widest) + inTime(i, widest / 16)))) / 4;
    };
    const problem = problemOf(data, 'learned', { ...VALUES, ...WEIGHTS });
    await assertLoglik(t, problem, directLoglik(events, shapeAt));
  });

  t.test(`the learned background's course rises to rate × duration, on ${times}`, async (t) => {
    const model = await buildModel(data, { background: 'learned' });
    const { names } = model.background.nuisance;
    const values = { ...VALUES, ...Object.fromEntries(names.map((name) => [name, 1])) };
    const at = new Float64Array(731).map((_, k) => k / 2);
    const { background } = model.cumulativeRate(values, data.events.t, at);
    assertNear(t, background[0], 0, 0.02);
    assertRelative(t, background.at(-1), VALUES.rate * 365, 1e-3);
    t.ok(background.every((value, k) => k === 0 || value > background[k - 1]));
  });
}

for (const [background, parameters, more] of [
  ['population', VALUES],
  ['learned', { ...VALUES, ...WEIGHTS }],
  ['learned', { ...VALUES, ...WEIGHTS }, { model: 'varying', spreadTimes: true, seed: 1 }],
]) {
  const problem = problemOf(withWholeDays(towns), background, parameters);
  const options = { ...EXACT, ...more };
  const name = `${background}${more ? ', varying, with spread times' : ''}`;

  t.test(`the gradient matches finite differences: ${name}`, (t) =>
    withLikelihood(problem, options, async (likelihood) => {
      const { gradient } = await likelihood.evaluate(parameters, { gradient: true });
      for (const [key, value] of Object.entries(parameters)) {
        const at = async (shift) =>
          (await likelihood.evaluate({ ...parameters, [key]: value * Math.exp(shift) })).loglik;
        assertNear(t, gradient[key], ((await at(1e-4)) - (await at(-1e-4))) / 2e-4, 1e-3, key);
      }
    }),
  );

  t.test(`shards add up to the whole: ${name}`, async (t) => {
    const whole = await evaluateOnce(problem, options);
    const shards = [0, 1, 2].map((index) =>
      evaluateOnce(problem, { ...options, shard: { index, count: 3 } }),
    );
    const { loglik, gradient } = addEvaluations(await Promise.all(shards));
    assertNear(t, loglik, whole.loglik, 1e-10 * n);
    for (const key in parameters) assertNear(t, gradient[key], whole.gradient[key], 1e-6, key);
  });
}

t.test('weights that are left out are the likeliest', async (t) => {
  const { gradient, loglik } = await evaluateOnce(problemOf(towns, 'learned'), EXACT);
  const slopes = Object.entries(gradient).filter(([name]) => /^weight_.*\d$/.test(name));
  t.ok(slopes.length > 8 && slopes.every(([, slope]) => Math.abs(slope) < 0.5));
  t.ok(
    loglik >
      (await evaluateOnce(problemOf(towns, 'learned', { ...VALUES, ...WEIGHTS }), EXACT)).loglik,
  );
});

t.test(
  "with coarse locations, the narrowest rung is the share of the event's own cell",
  async (t) => {
    const coarse = gridCells(towns.events, 20);
    const model = await buildModel({ ...towns, coarse }, { background: 'learned' });
    const rungs = model.data.precomputed[0].space.rungs;
    const cellOf = (i) => coarse.cells.slice(6 * i, 6 * i + 2).join();
    const { values } = rungs.find(({ name }) => name === 'region');
    const wanted = values.map(
      (_, i) => (meanOverOthers(i, (j) => Number(cellOf(j) === cellOf(i))) * area) / 400,
    );
    t.ok(values.every((value, i) => Math.abs(value - wanted[i]) < 1e-9));
    t.equal(rungs.at(-1).bandwidth, 10);
  },
);

t.test('where places repeat, the narrowest rung is the floor under sigma_x', async (t) => {
  const [x, y] = [towns.events.x, towns.events.y].map((column) => column.map(Math.round));
  const model = await buildModel(
    { ...towns, events: { ...towns.events, x, y } },
    { background: 'learned' },
  );
  assertRelative(
    t,
    model.data.precomputed[0].space.rungs.at(-1).bandwidth,
    1 / Math.sqrt(2 * Math.PI),
    1e-12,
  );
});

t.test('what a background cannot take is refused, with the remedy', async (t) => {
  const refuses = (promise, message) => t.rejects(promise, { name: 'InputError', message });
  const { window } = towns.domain;
  await refuses(
    createLikelihood(towns.events, { area, window, background: 'population' }),
    /--mean-density/,
  );
  await refuses(
    createLikelihood(towns.events, { area, window, background: 'towns' }),
    /one of paper, level/,
  );
  const evaluate = (background, parameters) =>
    evaluateOnce(problemOf(towns, background, parameters), EXACT);
  await refuses(
    evaluate('level', { ...VALUES, mu0: 1 }),
    /Unknown parameter "mu0". Use one of rate/,
  );
  await refuses(evaluate('learned', { ...VALUES, weight_space_2: 1 }), /No rung in time/);
  await refuses(evaluate('learned', { ...VALUES, ...WEIGHTS, weight_space_2: -1 }), /at least 0/);
});
