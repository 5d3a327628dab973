// Each part of the simulator, against the closed form of its law.
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import t from 'tap';
import { createLikelihood, readEvents, simulateSpacetime } from '../../dist/index.js';
import { mean } from '../../dist/math/statistics.js';
import { eventsCsv, regionMap, regionTableCsv } from '../../dist/model/simulation/files.js';
import { expectedEvents } from '../../dist/model/simulation/growth.js';
import { EXPONENTIAL } from '../../dist/model/laws/exponential.js';
import { assertNear, assertPoisson, assertRelative, assertUniform } from '../support/assert.js';

const sum = (values) => values.reduce((total, value) => total + value, 0);
const pairsOf = ({ parent }) => [...parent.entries()].filter(([, j]) => j >= 0);
const indices = ({ parent }) => [...parent.keys()];

t.test("the paper's process gives the events that its seed has always given", async (t) => {
  const { events } = simulateSpacetime({ model: 'varying', towns: 7, waves: 0, seed: 3 });
  t.equal(events.t.length, 2271);
  assertNear(t, events.x.at(-1), 181.59742935129776, 1e-9);
});

t.test('ETAS', async (t) => {
  const parameters = { xi0: 0.3, alpha: 1.2, gamma: 0.8, q: 1.7, c: 0.05, p: 0.9, taper: 40 };
  const law = { bValue: 0.9, minMagnitude: 3, maxMagnitude: 5 };
  const quakes = simulateSpacetime({
    model: 'etas',
    parameters,
    ...law,
    background: 8000,
    seed: 1,
  });
  const { t: time, x, y, magnitude } = quakes.events;
  const pairs = pairsOf(quakes);
  // The lower incomplete gamma function, by its series.
  const gamma = (z) => {
    let [term, total] = [1, 0];
    for (let k = 0; k < 150; k++) total += term *= (k ? z : 1) / (0.1 + k);
    return z ** 0.1 * Math.exp(-z) * total;
  };
  const upTo = (lag) => gamma((lag + 0.05) / 40) - gamma(0.05 / 40);

  t.test('magnitudes follow Gutenberg and Richter up to their cap', async (t) => {
    const cdf = (m) => (1 - 10 ** (-0.9 * (m - 3))) / (1 - 10 ** (-0.9 * 2));
    assertUniform(t, magnitude.map(cdf), 'magnitudes');
  });
  t.test("delays follow Omori's tapered law", async (t) => {
    const shares = pairs.map(([i, j]) => upTo(time[i] - time[j]) / upTo(365 - time[j]));
    assertUniform(t, shares, 'delays');
  });
  t.test('distances follow the power law, and grow with the magnitude', async (t) => {
    const beyond = pairs.map(([i, j]) => {
      const square = (x[i] - x[j]) ** 2 + (y[i] - y[j]) ** 2;
      return (1 + square / Math.exp(0.8 * (magnitude[j] - 3))) ** -0.7;
    });
    assertUniform(t, beyond, 'distances');
  });
  t.test('productivity grows with the magnitude', async (t) => {
    const all = upTo(1500);
    const offspring = (j) => (0.3 * Math.exp(1.2 * (magnitude[j] - 3)) * upTo(365 - time[j])) / all;
    for (const isLarge of [false, true]) {
      const isOfKind = (j) => magnitude[j] > 4 === isLarge;
      const expected = sum(indices(quakes).filter(isOfKind).map(offspring));
      assertPoisson(t, pairs.filter(([, j]) => isOfKind(j)).length, expected, 'offspring');
    }
  });
  t.test('the branching ratio is the mean productivity', async (t) => {
    const found = mean(magnitude.map((m) => 0.3 * Math.exp(1.2 * (m - 3))));
    assertRelative(t, quakes.branchingRatio, found, 0.02);
  });
});

const COURSES = {
  reproductionSteps: (day) => (day < 100 ? 1 : day < 200 ? 1.6 : 0.4),
  reproductionCourse: (day) => 1.6 * 0.25 ** Math.min(1, Math.max(0, day / 100 - 1)),
};
for (const [option, factorAt] of Object.entries(COURSES)) {
  t.test(`${option} acts when the offspring is born, not when its source was`, async (t) => {
    const points = Object.entries({ 100: 1.6, 200: 0.4 }).map((pair) => pair.map(Number));
    const parameters = { xi0: 0.5, sigma_t: 30 };
    const outbreak = simulateSpacetime({ [option]: points, parameters, background: 4000, seed: 2 });
    const time = outbreak.events.t;
    for (const from of [50, 100, 150, 200]) {
      let expected = 0;
      for (let day = from + 0.25; day < from + 50; day += 0.5) {
        const pressure = sum(time.filter((u) => u < day).map((u) => Math.exp((u - day) / 30)));
        expected += (0.5 * 0.5 * factorAt(day) * pressure) / 30;
      }
      const born = pairsOf(outbreak).filter(([i]) => time[i] >= from && time[i] < from + 50);
      assertPoisson(t, born.length, expected, `offspring from day ${from}`);
    }
  });
}

t.test('marks multiply productivity', async (t) => {
  const parameters = { xi0: 0.5, sigma_t: 0.01, mark_age: 0.5, mark_strain_C: -1 };
  const marks = { age: 'normal', strain: ['C', 'A', 'B'] };
  const outbreak = simulateSpacetime({ marks, parameters, background: 8000, seed: 3 });
  const { age, strain_B, strain_C } = outbreak.events.marks;
  const offspring = (j) => 0.5 * Math.exp(0.5 * age[j] - strain_C[j]);
  for (const isOfKind of [(j) => age[j] > 1, (j) => strain_B[j], (j) => strain_C[j]]) {
    const expected = sum(indices(outbreak).filter(isOfKind).map(offspring));
    assertPoisson(
      t,
      pairsOf(outbreak).filter(([, j]) => isOfKind(j)).length,
      expected,
      'offspring',
    );
  }
  assertRelative(t, outbreak.branchingRatio, mean(indices(outbreak).map(offspring)), 0.02);
});

t.test('the background follows its covariate and the population, row by row', async (t) => {
  const parameters = { xi0: 0, beta_heat: 0.7 };
  const options = { covariates: ['heat'], grid: 3, periods: 5, towns: 4, background: 50_000 };
  const { events, domain } = simulateSpacetime({ ...options, parameters, seed: 4 });
  const { columns, density } = domain.covariates;
  const squares = columns.heat.map((heat, row) => {
    const expected = ((50_000 / 45) * Math.exp(0.7 * heat) * density[row]) / domain.meanDensity;
    return (events.covariateRow.filter((own) => own === row).length - expected) ** 2 / expected;
  });
  assertNear(t, sum(squares), 45, 3 * Math.sqrt(90), 'chi-squared');
});

t.test('offspring beyond the edge are lost', async (t) => {
  // So narrow a square keeps the share area / (2π sigma²) of them, wherever their source is.
  const parameters = { xi0: 200, sigma_x: 10, sigma_t: 0.01 };
  const outbreak = simulateSpacetime({ edge: 'correct', size: 1, parameters, seed: 5 });
  const { x, y } = outbreak.events;
  t.ok([...x, ...y].every((value) => value > 0 && value < 1));
  assertPoisson(t, pairsOf(outbreak).length, x.length / Math.PI, 'offspring');
});

t.test('the written files give the likelihood that the returned events do', async (t) => {
  const marks = { age: 'normal', strain: ['c', 'B'] };
  const options = { marks, covariates: ['heat'], towns: 3, background: 100, seed: 6 };
  const outbreak = simulateSpacetime({ ...options, model: 'varying' });
  const folder = t.testdir();
  const write = (name, lines) => {
    writeFileSync(join(folder, name), [...lines].join(''));
    return join(folder, name);
  };
  const { covariates } = outbreak.domain;
  const choice = { model: 'varying', background: 'population', edge: 'correct' };
  const read = await readEvents(write('events.csv', eventsCsv(outbreak, marks)), {
    ...choice,
    regions: write('map.geojson', [JSON.stringify(regionMap(outbreak.regionShapes))]),
    regionTable: write('table.csv', regionTableCsv(covariates)),
    exactLocations: true,
    covariates: 'heat',
    marks: 'age,strain',
    window: [0, 365],
  });
  const values = { ...outbreak.parameters, rate: 0.3, beta_heat: 1, mark_age: 1, mark_strain_c: 1 };
  const logliks = [];
  for (const { events, domain } of [outbreak, read]) {
    const likelihood = await createLikelihood(events, { ...domain, ...choice, threads: 1 });
    logliks.push((await likelihood.evaluate(values)).loglik);
    await likelihood.dispose();
  }
  assertNear(t, logliks[1], logliks[0], 1e-3);
});

t.test(
  'the expected size of a growing outbreak is that of its differential equation',
  async (t) => {
    const process = { delays: EXPONENTIAL.at({ sigma_t: 3 }), end: 100 };
    const growth = 0.2 / 3;
    const total = 100 + (1.2 / 0.2) * (Math.expm1(100 * growth) / growth - 100);
    assertRelative(t, expectedEvents(process, 1.2, 100), total, 1e-3);
  },
);

t.test('an explosion is refused before it is drawn', async (t) => {
  const etas = { model: 'etas', parameters: { alpha: 2.4 } };
  t.throws(() => simulateSpacetime(etas), /branching ratio is infinite.*--max-magnitude/);
  t.throws(() => simulateSpacetime({ ...etas, maxMagnitude: 8 }), /expected to pass.*is 5.864/);
  t.throws(() => simulateSpacetime({ reproductionSteps: [[9, 3]] }), /ratio reaches 1.8/);
});

t.test('a short spell of growth is no explosion', async (t) => {
  const { events } = simulateSpacetime({ reproductionSteps: [[355, 3]], seed: 1 });
  t.ok(events.t.length > 2000);
});

for (const [options, message] of [
  [{ marks: { age: 'uniform' } }, /must be normal, or have two or more levels/],
  [{ marks: { x: 'normal' } }, /names another column/],
  [{ parameters: { mark_age: 1 } }, /Unknown parameter.*"mark_age"/],
  [{ model: 'etas', parameters: { sigma_t: 1 } }, /Unknown parameter.*"sigma_t"/],
  [{ covariates: ['heat'], edge: 'ignore' }, /none may leave the square/],
  [{ grid: 3 }, /Name some with --covariates/],
  [{ reproductionSteps: [100, 2] }, /pairs of a time and a factor/],
  [{ reproductionCourse: [[400, 2]] }, /from 0 to 365, but is 400/],
  [{ minMagnitude: 3, maxMagnitude: 2 }, /must be above minMagnitude/],
]) {
  t.test(`${JSON.stringify(options)} is refused`, async (t) => {
    t.throws(() => simulateSpacetime(options), message);
  });
}
