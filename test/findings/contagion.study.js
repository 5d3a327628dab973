// Whether contagion is told from where people live.
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import t from 'tap';
import { readEvents, runMcmc, simulateSpacetime } from '../../dist/index.js';
import { Random } from '../../dist/math/random.js';
import { median } from '../../dist/math/statistics.js';
import { sum } from '../../dist/math/vectors.js';
import { wordsOf } from '../report/pages.js';
import { assertNear, assertRelative } from '../support/assert.js';
import { ROOT } from '../support/cli.js';
import { gridCells, simulateTowns } from '../support/models.js';
import { needsRealData, realData } from '../support/needs.js';

const maximise = (data, background, more) =>
  runMcmc(data, { background, mle: true, seed: 1, threads: 1, ...more });
const sample = (t, data, background, more) =>
  runMcmc(data, {
    background,
    seed: 1,
    chains: 1,
    draws: 100,
    threads: 1,
    out: t.testdir(),
    ...more,
  });
const doubts = ({ warnings }) =>
  warnings.some((text) => /does not show contagion.*--background learned/.test(text));

t.test("the paper's background takes towns for contagion, and says so", async (t) => {
  const summary = await sample(t, simulateTowns(600, 0, 1), 'paper');
  t.ok(summary.contagion_share.median > 0.5);
  assertNear(t, summary.shuffled.contagion_share, summary.contagion_share.median, 0.05);
  t.ok(doubts(summary));
  t.match(
    wordsOf(join(summary.folder, 'report.html')),
    /share of [\d.]+% of \d+ events does not show contagion/,
  );
});

for (const xi0 of [0, 0.3, 0.85]) {
  t.test(`learned finds the share in towns with waves, at xi0 = ${xi0}`, async (t) => {
    const { events, domain, share } = simulateTowns(2000, xi0, 2);
    const found = await maximise(
      { events, domain: { ...domain, meanDensity: undefined } },
      'learned',
    );
    assertNear(t, found.contagion_share, share, xi0 === 0 ? 0.03 : 0.04);
    t.notOk(doubts(found));
    t.notMatch(found.warnings.join(), /floor/);
  });
}

t.test('a trigger that narrows with density draws no better map than learned does', async (t) => {
  const { events, domain } = simulateTowns(2000, 0, 3);
  const data = { events, domain: { ...domain, meanDensity: undefined } };
  const found = await sample(t, data, 'learned', { model: 'varying' });
  assertNear(t, found.contagion_share.median, 0, 0.03);
});

t.test('population finds the parameters in towns without waves', async (t) => {
  const towns = simulateSpacetime({ towns: 12, waves: 0, seed: 2 });
  const { parameters } = await maximise(towns, 'population');
  for (const [name, truth] of Object.entries({ ...towns.parameters, rate: 1000 / 365 })) {
    assertNear(t, parameters[name].estimate, truth, 3 * parameters[name].se, name);
  }
});

t.test('population takes waves for contagion, and says so', async (t) => {
  t.ok(doubts(await maximise(simulateTowns(2000, 0, 2), 'population')));
});

t.test(
  'a delay far shorter than the gaps between events is not lost to a narrow rung',
  async (t) => {
    const towns = simulateTowns(2000, 0.4, 3, { sigma_t: 0.002, sigma_x: 0.1 });
    assertNear(t, (await maximise(towns, 'learned')).contagion_share, towns.share, 0.02);
  },
);

t.test('bursts over the whole map are background', async (t) => {
  const towns = simulateTowns(2000, 0, 4);
  const times = towns.events.t.map((time, i, all) =>
    i % 5 === 1 ? all[i - 1] + 1e-4 * (time - all[i - 1]) : time,
  );
  t.ok(
    (await maximise({ ...towns, events: { ...towns.events, t: times } }, 'learned'))
      .contagion_share < 0.03,
  );
});

t.test('coarse locations in towns show no contagion where there is none', async (t) => {
  const towns = simulateTowns(2000, 0, 5);
  const coarse = gridCells(towns.events, 5);
  const random = Random.stream(1);
  const [x, y] = [0, 1].map((axis) =>
    towns.events.t.map((_, i) => coarse.cells[6 * i + axis] + 5 * random.uniform()),
  );
  const data = {
    events: { t: towns.events.t, x, y },
    domain: { ...towns.domain, meanDensity: undefined },
    coarse,
  };
  t.ok((await maximise(data, 'learned')).contagion_share < 0.03);
});

t.test('a learned run', async (t) => {
  const towns = simulateTowns(800, 0.4, 6);
  const summary = await sample(t, towns, 'learned');
  const fit = JSON.parse(readFileSync(join(summary.folder, 'fit.json'), 'utf8'));

  t.test('finds the share', async (t) => {
    t.same(Object.keys(summary.parameters), ['rate', 'xi0', 'sigma_x', 'sigma_t']);
    assertNear(t, summary.contagion_share.median, towns.share, 0.04);
  });
  t.test('maps the towns', async (t) => {
    const { left, bottom, cell, columns, relative_rate: rates } = fit.background.map;
    assertRelative(t, sum(rates) * cell ** 2, towns.domain.area, 0.1, 'its integral');
    // Fresh events of the same towns, since the map is high at the events that it was made from.
    const fresh = simulateTowns(3000, 0, 6);
    t.equal(fresh.domain.meanDensity, towns.domain.meanDensity);
    const { x, y, density } = fresh.events;
    const rateAt = (i) =>
      rates[Math.floor((x[i] - left) / cell) + columns * Math.floor((y[i] - bottom) / cell)];
    const errors = density.map((value, i) =>
      Math.abs(Math.log((rateAt(i) * towns.domain.meanDensity) / value)),
    );
    // The median, since the map knows the population only where there were events.
    assertNear(
      t,
      median(errors.map((error) => error || Infinity)),
      0,
      0.5,
      'error of the log rate',
    );
  });
  t.test('draws the two waves', async (t) => {
    const { background } = fit.counts;
    const near = (phase) => background[Math.floor(phase * background.length)];
    t.ok(Math.min(near(0.25), near(0.75)) > 2 * near(0.5));
    t.match(
      wordsOf(join(summary.folder, 'report.html')),
      /Where background events arise.*When background events arise/,
    );
  });
});

const DATA = {
  earthquakes: [
    () => `${ROOT}node_modules/vega-datasets/data/earthquakes.json`,
    { bbox: [-125, 32, -114, 42] },
    {},
    0.03,
  ],
  gunfire: [() => realData('data/events/dc-gunfire-2010.csv'), {}, needsRealData, 0.03],
  meningococcus: [() => realData('data/events/imdepi-events.csv'), {}, needsRealData, 0.05],
};
for (const [name, [path, options, needs, most]] of Object.entries(DATA)) {
  t.test(
    `shuffled ${name} fool the paper's background, and not a learned one`,
    needs,
    async (t) => {
      const data = await readEvents(path(), options);
      const paper = await maximise(data, 'paper');
      const { contagion_share, shuffled } = await maximise(data, 'learned');
      t.ok(paper.shuffled.contagion_share > 0.5);
      // Shots follow within minutes, which both backgrounds find, so an alarm there would be false.
      t.equal(doubts(paper), paper.contagion_share > 2 * contagion_share);
      t.ok(
        shuffled.contagion_share < most && contagion_share > 0.08,
        `${shuffled.contagion_share}`,
      );
    },
  );
}
