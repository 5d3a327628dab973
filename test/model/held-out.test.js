// Nothing from the test period may reach the fit, and its score must rank models rightly.
import t from 'tap';
import { createLikelihood, runMcmc, simulateSpacetime } from '../../dist/index.js';
import { reorderEvents } from '../../dist/data/events/events.js';
import { trainingPart } from '../../dist/model/held-out.js';
import { assertNear, assertRelative } from '../support/assert.js';
import { buildModel, gridCells, simulateTowns } from '../support/models.js';

const TEST_FROM = 280;
const towns = simulateTowns(700, 0.4, 1);
const data = { events: towns.events, domain: { ...towns.domain, testFrom: TEST_FROM } };
const firstHeldOut = data.events.t.findIndex((time) => time >= TEST_FROM);
const fit = (own, options) => runMcmc(own, { mle: true, seed: 1, threads: 1, ...options });

/** A third of the held-out events, moved into one corner and onto one whole day. */
function withOtherFuture({ events, domain }) {
  const kept = [...events.t.keys()].filter((i) => i < firstHeldOut || i % 3 === 0);
  const other = reorderEvents(events, Uint32Array.from(kept));
  other.t.fill(300, firstHeldOut);
  for (const column of [other.x, other.y]) column.fill(1, firstHeldOut);
  return { events: other, domain };
}

for (const options of [
  { background: 'paper' },
  { background: 'learned' },
  { background: 'learned', delay: 'omori' },
  { background: 'population', reproductionEvery: 70 },
]) {
  t.test(`other held-out events leave the fit as it is: ${Object.values(options)}`, async (t) => {
    const [one, other] = [await fit(data, options), await fit(withOtherFuture(data), options)];
    for (const key of ['loglik', 'parameters', 'nuisance', 'reproduction', 'shuffled']) {
      t.strictSame(one[key], other[key], key);
    }
    t.not(one.test.loglik_per_event, other.test.loglik_per_event);
  });
}

t.test('the true background scores best, and any beats a Poisson model', async (t) => {
  const scoreOf = async (background) => (await fit(data, { background })).test;
  const [level, population] = [await scoreOf('level'), await scoreOf('population')];
  t.ok(population.loglik_per_event > level.loglik_per_event + 0.1);
  t.ok(level.loglik_per_event > level.poisson_loglik_per_event + 1);
});

t.test('without contagion or towns, the score is that of the Poisson model', async (t) => {
  const even = simulateSpacetime({ waves: 0, parameters: { xi0: 0 }, seed: 2 });
  const { test } = await fit(even, { background: 'level', testFrom: TEST_FROM });
  assertNear(t, test.loglik_per_event, test.poisson_loglik_per_event, 0.01);
});

t.test("a learned background's rungs reach the later events as direct sums do", async (t) => {
  const all = { ...data, coarse: gridCells(data.events, 4) };
  const model = await buildModel(trainingPart(all), { background: 'learned' });
  const { x, y } = all.events;
  const later = {
    events: reorderEvents(all.events, Uint32Array.from([...x.keys()].slice(firstHeldOut))),
    domain: { ...all.domain, window: [TEST_FROM, 365] },
    coarse: { kind: 'cells', cells: all.coarse.cells.subarray(6 * firstHeldOut) },
  };
  const { name, bandwidth } = model.data.precomputed[0].space.rungs.at(-2);
  const weights = { [`weight_space_${name}`]: 1, weight_space_region: 1, weight_time_level: 1 };
  const values = { rate: 2, ...model.background.nuisance.check(weights) };
  const { factors, baseline, expected } = await model.background.project(values, later, {
    engine: {},
  });
  t.equal(expected, 2 * (365 - TEST_FROM));
  const cellOf = (i) => `${Math.floor(x[i] / 4)} ${Math.floor(y[i] / 4)}`;
  for (const i of [firstHeldOut, firstHeldOut + 7, x.length - 1]) {
    let density = 0;
    for (let j = 0; j < firstHeldOut; j++) {
      const square = ((x[i] - x[j]) ** 2 + (y[i] - y[j]) ** 2) / bandwidth ** 2;
      density += Math.exp(-square / 2) / (2 * Math.PI * bandwidth ** 2);
      density += Number(cellOf(i) === cellOf(j)) / 16;
    }
    const found = Math.exp(baseline.logFactor) * factors[0].columns[0][i - firstHeldOut];
    assertRelative(t, found, (2 * density) / 2 / firstHeldOut, 1e-6, `event ${i}`);
  }
});

t.test('a likelihood gives no intensity at the events that it does not score', async (t) => {
  const reversed = reorderEvents(data.events, Uint32Array.from(data.events.t.keys()).reverse());
  const options = { ...data.domain, fitFrom: 50, background: 'level' };
  const likelihood = await createLikelihood(reversed, options);
  t.teardown(() => likelihood.dispose());
  const { background } = await likelihood.intensities({
    rate: 1,
    xi0: 0.4,
    sigma_x: 1,
    sigma_t: 3,
  });
  t.same(
    Array.from(background, (value) => value > 0),
    Array.from(reversed.t, (time) => time >= 50 && time < TEST_FROM),
  );
});

t.test('a split that leaves nothing to fit or to test is refused', async (t) => {
  await t.rejects(fit(towns, { fitFrom: 200, testFrom: 100 }), /period from 200 to 100/);
  await t.rejects(fit(towns, { testFrom: 365 }), /No event comes from 365 on/);
});
