// Imported events and types of event, against the model's equations and on every back end.
import t from 'tap';
import { createLikelihood, simulateSpacetime } from '../../dist/index.js';
import { scoreHeldOut, trainingPart } from '../../dist/model/held-out.js';
import { parameterNamed } from '../../dist/model/parameter-table.js';
import { spectralRadius } from '../../dist/model/trigger/mixing.js';
import { assertNear, assertPoisson, assertRelative } from '../support/assert.js';
import { DAYS, smallOutbreak } from '../support/general-model.js';
import { buildModel } from '../support/models.js';
import { needsPocl } from '../support/opencl.js';

const outbreak = smallOutbreak();
const n = outbreak.events.t.length;
const TYPES = ['A', 'B'];
const events = {
  ...outbreak.events,
  marks: { age: outbreak.marks.age },
  type: outbreak.events.t.map((_, i) => Number(i % 3 === 1)),
  imported: outbreak.events.t.map((_, i) => Number(i % 7 === 2)),
};
const domain = { ...outbreak.domain, types: TYPES };
const PAIRS = { xi_A_A: 0.5, xi_A_B: 0.2, xi_B_A: 0, xi_B_B: 0.9, mark_age: -0.02, sigma_x: 1.4 };
const RATES = { rate_A: 0.7, rate_B: 0.3 };
const PLAIN = { ...RATES, ...PAIRS, sigma_t: 4 };

/** Of the period from `from` on. */
function directLoglik({ t, x, y, type, imported, marks }, values, from) {
  const { sigma_t, sigma_x, mark_age } = values;
  const offspring = (j, target) =>
    values[`xi_${TYPES[type[j]]}_${target}`] * Math.exp(mark_age * marks.age[j]);
  let loglik = -(values.rate_A + values.rate_B) * (DAYS - from);
  t.forEach((time, i) => {
    const due = Math.exp(-Math.max(0, from - time) / sigma_t) - Math.exp(-(DAYS - time) / sigma_t);
    loglik -= (offspring(i, 'A') + offspring(i, 'B')) * due;
    if (imported[i] || time < from) return;
    let intensity = values[`rate_${TYPES[type[i]]}`] / domain.area;
    for (let j = 0; t[j] < time; j++) {
      const square = ((x[i] - x[j]) ** 2 + (y[i] - y[j]) ** 2) / sigma_x ** 2;
      const kernel = Math.exp(-(time - t[j]) / sigma_t - square / 2);
      intensity += (offspring(j, TYPES[type[i]]) * kernel) / (2 * Math.PI * sigma_x ** 2 * sigma_t);
    }
    loglik += Math.log(intensity);
  });
  return loglik;
}

async function evaluate(own, options, values) {
  const likelihood = await createLikelihood(own, { ...domain, background: 'level', ...options });
  try {
    return await likelihood.evaluate(values, { gradient: true });
  } finally {
    likelihood.dispose();
  }
}

t.test('the log-likelihood matches direct sums', async (t) => {
  const barren = { ...PLAIN, xi_A_A: 0 };
  for (const backend of ['reference', 'cpu']) {
    for (const [fitFrom, values] of [
      [undefined, PLAIN],
      [13, PLAIN],
      [13, barren],
    ]) {
      const { loglik } = await evaluate(events, { backend, fitFrom }, values);
      assertNear(t, loglik, directLoglik(events, values, fitFrom ?? 0), 1e-6 * n, backend);
    }
  }
});

t.test('the held-out score matches direct sums, even if a type is absent there', async (t) => {
  const onlyEarly = events.type.map((type, i) => (events.t[i] < 50 ? type : 0));
  for (const own of [events, { ...events, type: onlyEarly }]) {
    const all = { events: own, domain: { ...domain, testFrom: 50 } };
    const model = await buildModel(trainingPart(all), { background: 'level' });
    const score = await scoreHeldOut(model, PLAIN, all, { engine: { backend: 'cpu' } });
    t.equal(score.n, own.t.filter((time, i) => time >= 50 && !own.imported[i]).length);
    assertNear(t, score.n * score.loglik_per_event, directLoglik(own, PLAIN, 50), 1e-4);
  }
});

const { boundary, covariates, covariateRow, magnitude } = outbreak;
const CASES = {
  'the paper’s background, R(t) and a history': {
    options: { background: 'paper', reproductionEvery: 30, fitFrom: 5 },
    values: { mu0_A: 0.4, mu0_B: 0.6, tau_t: 9, ...PAIRS, sigma_t: 4 },
    more: { sigma_r: 0.5, walk_1: 0.3, walk_2: -0.4 },
  },
  'covariates and an edge': {
    events: { covariateRow },
    options: { background: 'population', covariates, boundary, edge: 'correct' },
    values: { ...PLAIN, beta_heat: -0.6 },
  },
  ETAS: {
    events: { magnitude },
    options: { model: 'etas', minMagnitude: 2 },
    values: { ...RATES, ...PAIRS, alpha: 0.9, gamma: 0.7, q: 1.6, c: 0.02, p: 0.8, taper: 30 },
  },
};

for (const [label, { options, ...rest }] of Object.entries(CASES)) {
  const [own, values] = [
    { ...events, ...rest.events },
    { ...rest.values, ...rest.more },
  ];

  async function assertShardsAddUp(t, engine) {
    const whole = await evaluate(own, { ...options, backend: 'reference' }, values);
    const parts = [];
    for (const index of [0, 1]) {
      parts.push(
        await evaluate(own, { ...options, ...engine, shard: { index, count: 2 } }, values),
      );
    }
    assertNear(t, parts[0].loglik + parts[1].loglik, whole.loglik, 1e-6 * n, engine.method);
    for (const [name, slope] of Object.entries(whole.gradient)) {
      const found = parts[0].gradient[name] + parts[1].gradient[name];
      assertNear(t, found, slope, 1e-5 * (n + Math.abs(slope)), name);
    }
  }

  for (const [backend, needs] of [
    ['cpu', {}],
    ['opencl', needsPocl],
  ]) {
    t.test(`shards on ${backend} add up to the reference: ${label}`, needs, async (t) => {
      for (const method of ['fast', 'dense']) await assertShardsAddUp(t, { backend, method });
    });
  }

  t.test(`the gradient matches finite differences: ${label}`, async (t) => {
    const at = (moved) =>
      evaluate(own, { ...options, backend: 'cpu', precision: 'double' }, { ...values, ...moved });
    const { gradient } = await at({});
    t.same(Object.keys(gradient).sort(), Object.keys(values).sort());
    for (const [name, value] of Object.entries(values)) {
      const isReal = name.startsWith('walk_') || parameterNamed(name).isReal;
      const after = async (step) =>
        (await at({ [name]: isReal ? value + step : value * Math.exp(step) })).loglik;
      const slope = ((await after(1e-5)) - (await after(-1e-5))) / 2e-5;
      assertNear(t, gradient[name], slope, 1e-4 * Math.max(1, Math.abs(slope) / 100), name);
    }
  });

  t.test(`the cumulative rate ends at the likelihood's integral: ${label}`, async (t) => {
    const all = { ...domain, background: 'level', ...options };
    const likelihood = await createLikelihood(own, { ...all, backend: 'reference' });
    const { background, triggered } = await likelihood.intensities(values);
    t.ok(background.every((rate, i) => rate === 0 || !own.imported[i]));
    const logs = background.reduce((sum, rate, i) => sum + Math.log(rate + triggered[i] || 1), 0);
    const expected = logs - (await likelihood.evaluate(values)).loglik;
    const model = await buildModel({ events: own, domain: all }, all);
    const ends = model.cumulativeRate(values, own.t, Float64Array.of(DAYS));
    assertRelative(t, ends.background[0] + ends.triggered[0], expected, 1e-4, 'integral');
  });
}

t.test('each type learns a background from its own events alone', async (t) => {
  const apart = { ...PLAIN, xi_A_B: 0 };
  const both = await evaluate(events, { background: 'learned' }, apart);
  let total = 0;
  for (const [type, name] of TYPES.entries()) {
    const only = (column) => column.filter((_, i) => events.type[i] === type);
    const [times, x, y, density, imported] = ['t', 'x', 'y', 'density', 'imported'].map((key) =>
      only(events[key]),
    );
    const own = { t: times, x, y, density, imported, marks: { age: only(events.marks.age) } };
    const { mark_age, sigma_x, sigma_t } = apart;
    const [rate, xi0] = [apart[`rate_${name}`], apart[`xi_${name}_${name}`]];
    const values = { rate, xi0, mark_age, sigma_x, sigma_t };
    total += (await evaluate(own, { background: 'learned', types: undefined }, values)).loglik;
  }
  assertNear(t, both.loglik, total, 1e-3);
});

t.test('a model with nothing to explain, or with wrong columns, is refused', async (t) => {
  const refuses = (own, message, options) =>
    t.rejects(evaluate({ ...events, ...own }, options, PLAIN), { name: 'InputError', message });
  await refuses({ imported: events.type }, /type B has no event .* not imported/);
  await refuses({ type: events.type.with(3, 2) }, /type of event 4 is 2/);
  await refuses({}, /need `types`/, { types: undefined });
  const imported = events.t.map(() => 1);
  await refuses({ type: undefined, imported }, /Every event .* is imported/, { types: undefined });
});

t.test('the spectral radius is the greatest eigenvalue', async (t) => {
  assertNear(
    t,
    spectralRadius([
      [0, 2],
      [0.125, 0],
    ]),
    0.5,
    1e-12,
  );
  assertNear(
    t,
    spectralRadius([
      [0.3, 5],
      [0, 0.6],
    ]),
    0.6,
    1e-12,
  );
});

t.test('the simulator gives each pair its offspring, and imports no parent', async (t) => {
  const parameters = { xi_A_A: 0.5, xi_A_B: 0.2, xi_B_A: 0, xi_B_B: 0.4, sigma_t: 0.1 };
  const options = { seed: 1, types: TYPES, imported: 400, background: 4000, parameters };
  const { events: own, parent, branchingRatio } = simulateSpacetime(options);
  const count = (isCounted) => parent.filter((source, i) => isCounted(i, source)).length;
  for (const [a, b] of [
    [0, 0],
    [0, 1],
    [1, 1],
  ]) {
    const mean = parameters[`xi_${TYPES[a]}_${TYPES[b]}`] * count((i) => own.type[i] === a);
    assertPoisson(
      t,
      count((i, j) => own.type[j] === a && own.type[i] === b),
      mean,
      `${a} to ${b}`,
    );
  }
  t.equal(
    count((i, j) => own.type[j] === 1 && own.type[i] === 0),
    0,
  );
  assertPoisson(
    t,
    count((i) => own.imported[i]),
    400,
    'imports',
  );
  t.equal(
    count((i, j) => own.imported[i] && j >= 0),
    0,
  );
  assertNear(t, branchingRatio, 0.5, 1e-12);
});
