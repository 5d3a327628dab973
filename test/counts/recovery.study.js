// Whether counts by region give back what was simulated.
import t from 'tap';
import { runMcmc, forecastRun, readEvents } from '../../dist/index.js';
import { Random } from '../../dist/math/random.js';
import { drawPoisson } from '../../dist/math/variates.js';
import { assertNear, assertRelative } from '../support/assert.js';
import {
  outbreak,
  SMALL,
  PAIRS,
  TWO_TYPES,
  weekOf,
  writeCounts,
  writeNeighbours,
} from './support.js';
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';

const AT_MAXIMUM = { mle: true, edge: 'correct', seed: 1, threads: 1 };
const LONG = { ...SMALL, periods: 156 };

t.test('seasons and unequal regions are found, and not taken for contagion', async (t) => {
  const data = outbreak(LONG);
  const random = Random.stream(1, 'poisson');
  const cases = data.counts.cases.map((_, cell) => {
    const [region, period] = [Math.floor(cell / LONG.periods), cell % LONG.periods];
    return drawPoisson(
      random,
      2 * Math.exp(Math.sin((2 * Math.PI * (period + 0.5)) / 52) + (region % 2)),
    );
  });
  Object.assign(data.counts, { cases, least: cases, year: { length: 364, start: 0 } });
  const found = await runMcmc(data, { ...AT_MAXIMUM, fix: { sigma_t: 7, sigma_x: 3 } });
  t.same(
    found.effects.filter((effect) => ['seasons', 'regions'].includes(effect)),
    ['seasons', 'regions'],
  );
  assertNear(t, found.parameters.season_sin.estimate, 1, 0.1, 'the season');
  assertNear(t, found.region_sd.background, 0.5, 0.1, 'the spread between regions');
  t.ok(found.contagion_share < 0.1, `the share is ${found.contagion_share}`);
});

t.test('a matrix with one zero is recovered from the exact simulator', async (t) => {
  const data = outbreak({ ...SMALL, periods: 2000 }, TWO_TYPES);
  const found = await runMcmc(data, {
    mle: true,
    fix: { sigma_t: 7, sigma_x: 3 },
    edge: 'correct',
    effects: [],
    seed: 1,
    threads: 1,
  });
  for (const [name, truth] of Object.entries(PAIRS)) {
    assertNear(t, found.parameters[name].estimate, truth, 0.05, name);
  }
  assertNear(t, found.branching_ratio, 0.5, 0.05, 'the spectral radius');
});

t.test('from a file with types, and no map, to a report and a forecast', async (t) => {
  const folder = t.testdir();
  const simulated = outbreak({ ...SMALL, periods: 80 }, TWO_TYPES);
  const file = writeCounts(folder, simulated);
  writeFileSync(file, readFileSync(file, 'utf8').replace(/\d+,B$/, 'NA,B'));
  const neighbours = writeNeighbours(folder, simulated.regionShapes);
  const data = await readEvents(file, {
    neighbours,
    background: 'level',
    counts: 'direct',
    types: 'strain',
    testFrom: weekOf(70),
  });
  t.same(data.counts.least, simulated.counts.least.with(-1, -1), 'each count is in its cell');

  const out = join(folder, 'run');
  const fix = { xi_B_A: 0, sigma_t: 7, sigma_x: 0.5 };
  const summary = await runMcmc(data, {
    out,
    fix,
    effects: [],
    seed: 1,
    chains: 1,
    draws: 50,
    threads: 1,
  });
  t.match(summary, { types: ['A', 'B'], test: { cells: 319 } });
  t.equal(summary.mixing.matrix[1][0].median, 0);
  const fit = JSON.parse(readFileSync(join(out, 'fit.json'), 'utf8'));
  t.equal(fit.by_region.length, 16);
  t.match(
    readFileSync(join(out, 'report.html'), 'utf8'),
    /39(\.3)?% of the offspring stay[^]*spectral radius/,
  );
  const { scenarios } = await forecastRun(out, { days: 7, runs: 400, seed: 1 });
  const [{ total, by_type }] = scenarios;
  const { background, own, others } = fit.by_period[69];
  assertRelative(t, total.mean, background + own + others, 0.08, 'the first mean');
  assertRelative(t, by_type.A.mean + by_type.B.mean, total.mean, 1e-3, 'the types add up');
});
