import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import t from 'tap';
import { createLikelihood, forecastRun, readEvents, runMcmc } from '../../dist/index.js';
import { assertNear, assertRelative } from '../support/assert.js';
import { outbreak, SMALL, TWO_TYPES, weekOf, writeCounts, writeNeighbours } from './support.js';

t.test('types that do not mix are two outbreaks apart', async (t) => {
  const data = outbreak(SMALL, TWO_TYPES);
  const loglikOf = async (counts, values) => {
    const likelihood = await createLikelihood({ ...data, counts }, { counts: 'direct' });
    t.teardown(() => likelihood.dispose());
    const shared = { sigma_x: 3, sigma_t: 2, clustering: 0.4, mixing: 0.1 };
    return (await likelihood.evaluate({ ...values, ...shared })).loglik;
  };
  const { cases, regions } = data.counts;
  const [first, second] = [0, 1].map((type) => {
    const own = cases.slice((type * cases.length) / 2, ((type + 1) * cases.length) / 2);
    return { ...data.counts, types: undefined, regions: regions / 2, cases: own, least: own };
  });
  const pairs = { xi_A_A: 0.9, xi_A_B: 0, xi_B_A: 0, xi_B_B: 0.3 };
  assertNear(
    t,
    await loglikOf(data.counts, { ...pairs, rate_A: 1, rate_B: 2 }),
    (await loglikOf(first, { xi0: 0.9, rate: 1 })) +
      (await loglikOf(second, { xi0: 0.3, rate: 2 })),
    1e-8,
  );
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
