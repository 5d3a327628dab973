import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import t from 'tap';
import { createLikelihood, forecastRun, readEvents, runMcmc } from '../../dist/index.js';
import { assertNear, assertRelative } from '../support/assert.js';
import { hawkes, hawkesJson } from '../support/cli.js';
import { outbreak, SMALL, TRUTH, weekOf, writeCounts, writeMap } from './support.js';

const AT_MAXIMUM = { mle: true, edge: 'correct', seed: 1, threads: 1 };
const LONG = { ...SMALL, periods: 156 };

t.test('a simulated outbreak is recovered, and needs no effect', async (t) => {
  const data = outbreak(LONG);
  data.counts.year = { length: 364, start: 0 };
  const { parameters, effects, effect_trials, warnings } = await runMcmc(data, AT_MAXIMUM);
  t.same([effects, warnings.length], [[], 1]);
  t.match(warnings, [/somewhat too narrow/]);
  t.same(Object.keys(effect_trials), ['overdispersion', 'seasons', 'trend', 'mixing', 'regions']);
  for (const [name, truth] of Object.entries({ ...TRUTH, rate: (0.6 * 16) / 7 })) {
    assertNear(t, parameters[name].estimate, truth, 3 * parameters[name].se, name);
  }
});

t.test('a distance that is short beside the regions is disowned', async (t) => {
  const data = outbreak(LONG, { parameters: { ...TRUTH, sigma_x: 0.7 } });
  const { warnings } = await runMcmc(data, { ...AT_MAXIMUM, effects: [] });
  t.match(warnings, [/sigma_x cannot be told/]);
});

t.test('from a file to a report and a forecast', async (t) => {
  const folder = t.testdir();
  const simulated = outbreak(
    { ...SMALL, periods: 80 },
    { parameters: { xi0: 0.8, sigma_x: 2, sigma_t: 7 } },
  );
  const [file, regions] = [
    writeCounts(folder, simulated),
    writeMap(folder, simulated.regionShapes),
  ];
  const out = join(folder, 'run');
  const testFrom = weekOf(70);
  const data = await readEvents(file, { regions, counts: 'direct', testFrom });
  const options = {
    out,
    seed: 1,
    chains: 2,
    draws: 50,
    effects: ['regions'],
    fix: { sigma_t: 7 },
    edge: 'correct',
    threads: 1,
  };

  const stopper = new AbortController();
  const onProgress = ({ stage }) => stage === 'Sampling' && stopper.abort();
  await t.rejects(runMcmc(data, { ...options, signal: stopper.signal, onProgress }));
  const summary = await runMcmc(data, { out, resume: true, threads: 1 });
  t.match(summary, { counts: 'direct', background: 'population', effects: ['regions'], draws: 50 });
  t.equal(
    summary.n,
    simulated.counts.cases.reduce((a, b) => a + b),
  );
  t.equal(summary.test.cells, 160);
  t.ok(summary.test.loglik_per_cell > summary.test.poisson_loglik_per_cell);
  t.ok(summary.region_error < 0.1, 'the lines of the effects hold');
  t.match(
    readFileSync(join(out, 'report.html'), 'utf8'),
    /From other regions[^]*Share due to contagion/,
  );

  const { periods, scenarios } = await forecastRun(out, { days: 10, runs: 400, rho: [3], seed: 1 });
  t.same(
    periods.map(({ start }) => start),
    [weekOf(70), weekOf(71)],
  );
  const [unchanged, curbed] = scenarios;
  const fit = JSON.parse(readFileSync(join(out, 'fit.json'), 'utf8'));
  const { background, own, others } = fit.by_period[69];
  assertRelative(t, unchanged.by_period[0].mean, background + own + others, 0.06, 'the first mean');
  t.ok(curbed.total.mean < 0.7 * unchanged.total.mean);

  const hub = join(folder, 'hub.csv');
  await hawkesJson(['forecast', out, '--runs', 20, '--out', hub, '--out-format', 'hub']);
  const lines = readFileSync(hub, 'utf8').trim().split('\n');
  t.equal(lines.length, 1 + 16 * 2 * 23);
  t.match(lines[1], /^2021-05-09,wk inc case,1,r1,2021-05-16,quantile,0.01,\d+$/);

  const values = { ...TRUTH, rate: 1.4, dispersion: 0.1 };
  const params = Object.entries(values)
    .map((pair) => pair.join('='))
    .join();
  const flags = [file, '--regions', regions, '--test-from', testFrom, '--params', params];
  const printed = await hawkesJson(['loglik', ...flags, '--counts', 'direct', '--gradient']);
  const likelihood = await createLikelihood(data, { counts: 'direct' });
  t.match(printed, { cells: 69 * 16, test: { cells: 160 } });
  const { loglik, gradient } = await likelihood.evaluate(values, { gradient: true });
  likelihood.dispose();
  t.same([printed.loglik, printed.gradient], [loglik, gradient]);
  t.match(await hawkes(['loglik', ...flags, '--effects', 'none']), {
    status: 2,
    stderr: /Add --counts direct/,
  });

  const later = structuredClone(data);
  later.counts.cases = later.counts.least = data.counts.cases.map((count, cell) =>
    cell % 80 < 70 ? count : 50,
  );
  const [honest, altered] = await Promise.all([data, later].map((own) => runMcmc(own, AT_MAXIMUM)));
  t.same(
    [altered.parameters, altered.effect_trials],
    [honest.parameters, honest.effect_trials],
    'held-out counts shape nothing',
  );
});

t.test('options that counts cannot have are refused', async (t) => {
  const data = outbreak();
  await t.rejects(runMcmc(data, { background: 'learned' }), /use population or level/);
  await t.rejects(runMcmc(data, { effects: ['seasons'] }), /needs dates/);
  await t.rejects(runMcmc(data, { effects: ['weekdays'] }), /effect/);
  await t.rejects(runMcmc(data, { ...AT_MAXIMUM, backend: 'opencl' }), /runs on the CPU/);
});
