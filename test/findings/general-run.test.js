// What a run says of a model with more parts than the paper's.
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import Papa from 'papaparse';
import t from 'tap';
import { describePosterior } from '../../dist/cli/posterior-text.js';
import { warnOfModel } from '../../dist/findings/data-warnings.js';
import { summarise } from '../../dist/findings/summary.js';
import { runMcmc, simulateSpacetime } from '../../dist/index.js';
import { mean } from '../../dist/math/statistics.js';
import { sum } from '../../dist/math/vectors.js';
import { brief } from '../../dist/report/phrases.js';
import { loadRun } from '../../dist/run/mcmc.js';
import { wordsOf } from '../report/pages.js';
import { assertNear, assertRelative } from '../support/assert.js';

const out = t.testdir();
const readRows = (name) =>
  Papa.parse(readFileSync(join(out, name), 'utf8').trim(), { header: true, dynamicTyping: true })
    .data;

// The mark has no effect, and lies far from zero, where xi0 is then vague. R is steady at 0.6.
const { events, domain, parent } = simulateSpacetime({ seed: 1, waves: 0, background: 300 });
events.marks = { age: events.t.map((_, i) => 46 + (i % 7)) };
Object.assign(domain, { fitFrom: 35, testFrom: 335 });
const data = { events, domain, timeOrigin: '2021-01-01T00:00:00.000Z' };
const options = { background: 'level', reproductionEvery: 100, seed: 1, threads: 1 };
const summary = await runMcmc(data, { ...options, chains: 2, draws: 150, out });
const report = wordsOf(join(out, 'report.html'));
const rows = readRows('triggered.csv');
const [history, scored] = [rows.filter((row) => row.t < 35), rows.filter((row) => row.t >= 35)];

t.test('the branching ratio is that of an average event, though xi0 is vague', async (t) => {
  const { q2_5, q97_5, median } = summary.branching_ratio;
  const offspringEach = mean(parent.map((source) => Number(source >= 0)));
  t.ok(q2_5 < offspringEach && offspringEach < q97_5 && q97_5 - q2_5 < 0.2);
  t.ok(summary.parameters.xi0.q97_5 > 100 * summary.parameters.xi0.q2_5);
  t.match(report, `${brief(median)} further events follow from an average event`);
});

t.test('a steady R, and a mark far from zero, are no faults', async (t) => {
  t.notMatch(summary.warnings.join(), /do not identify/);
  t.match(report, 'no clear change');
});

t.test('with R(t), the report does not say that chains die out', async (t) => {
  t.notMatch(report, 'dies out');
});

t.test('the report is about the scored events and their period', async (t) => {
  t.match(report, `of ${scored.length} events`);
  t.match(report, 'from 5 February 2021 to 2 December 2021');
});

t.test('the report gives a real parameter its normal prior', async (t) => {
  t.match(report, /Normal, with mean \(and sd\): mark_age 0 /);
});

t.test('the terminal has the rate ratios and the held-out gain, and no DIC', async (t) => {
  const text = describePosterior(summary);
  const gain = summary.test.loglik_per_event - summary.test.poisson_loglik_per_event;
  t.match(text, /rate ratio .*\nmark_age /);
  t.match(text, `a gain of ${gain.toFixed(3)}`);
  t.notMatch(text + report, 'DIC');
});

t.test('reproduction.csv ends with the dates of the knots', async (t) => {
  const [first] = readFileSync(join(out, 'reproduction.csv'), 'utf8').match(/.*\n.*/);
  t.match(first, /^t,median,q2_5,q97_5,date\n35,.*,2021-02-05$/);
});

t.test(
  'events before the fitted period have offspring, but no probability or source',
  async (t) => {
    t.ok(history.every(({ probability, source }) => probability === null && source === null));
    t.ok(sum(history.map((row) => row.expected_offspring)) > 0);
  },
);

t.test('the expected offspring add up to the probabilities', async (t) => {
  const total = (name) => sum(rows.map((row) => row[name] ?? 0));
  assertNear(t, total('expected_offspring'), total('probability'), 0.01);
});

t.test('expected offspring are near the true numbers', async (t) => {
  const truth = rows.map(() => 0);
  for (const { row } of scored) if (parent[row - 1] >= 0) truth[parent[row - 1]]++;
  t.ok(mean(rows.map((row, i) => Math.abs(row.expected_offspring - truth[i]))) < 0.45);
});

t.test('likeliest sources are the true ones as often as their probabilities say', async (t) => {
  const right = mean(scored.map(({ row, source }) => Number(parent[row - 1] === source - 1)));
  assertNear(t, right, mean(scored.map((row) => row.source_probability)), 0.04);
  t.ok(scored.every((row) => row.source_probability <= row.probability));
});

t.test('residuals.csv counts the scored events', async (t) => {
  const cells = readRows('residuals.csv');
  t.equal(sum(cells.map(({ observed }) => observed)), scored.length);
  assertRelative(t, sum(cells.map(({ fitted }) => fitted)), scored.length, 0.05);
});

t.test('chains that disagree only on R(t) get a warning', async (t) => {
  const run = loadRun(out);
  const column = run.plan.columns.indexOf('reproduction_2');
  for (const row of run.chains[0].rows) row[column] *= 1000;
  t.match(
    summarise(run).warnings.join(),
    /disagree on [^:]*R\(t\) at \d knots?: R-hat reaches 1\.[2-9]/,
  );
});

t.test('a steady R does not spoil the maximum', async (t) => {
  const steady = simulateSpacetime({ seed: 1, waves: 0, background: 150 });
  const mle = await runMcmc(steady, { ...options, mle: true });
  t.match(mle, { converged: true, parameters: { sigma_r: { se: null } } });
});

t.test('the maximum has nearly the posterior’s branching ratio', async (t) => {
  const mle = await runMcmc(data, { ...options, mle: true });
  assertNear(t, mle.branching_ratio, summary.branching_ratio.median, 0.02);
});

const TAILS = { sigma_x: 1, q: 2, c: 0.01, p: 1.2, taper: 50 };

function warningsAt(values, { input, settings, shuffled } = {}) {
  const record = {
    input: { window: [0, 365], area: 1e4, ...input },
    settings: { delay: 'omori', distance: 'power-law', edge: 'ignore', priors: {}, ...settings },
    units: { time: 'days' },
  };
  const estimates = {
    values: { ...TAILS, ...values },
    shortestDistance: 1,
    contagionShare: 0.5,
    shuffled,
  };
  return warnOfModel(record, estimates).join();
}

t.test('heavy tails within the data’s reach get no warning', async (t) => {
  t.equal(warningsAt({}), '');
});

t.test('a delay that outlasts the window gets a warning', async (t) => {
  t.match(warningsAt({ p: 0.8, taper: 1e5 }), /longer than the window/);
});

t.test('a distance that outreaches the area gets a warning', async (t) => {
  t.match(warningsAt({ q: 1.1 }), /further away than the area is wide.*--edge correct/);
});

t.test('dates under Omori’s law get a warning about its own parameters', async (t) => {
  t.match(warningsAt({}, { input: { timeStep: 1 } }), /c and p are distorted.* Use --spread-times/);
});

t.test('a hump that is narrower than the step of the times gets a warning', async (t) => {
  const onDates = { input: { timeStep: 1, repeats: { count: 0 } }, settings: { delay: 'gamma' } };
  t.match(warningsAt({ sigma_t: 7, delay_sd: 0.3 }, onDates), /fits the rounding itself/);
  t.notMatch(warningsAt({ sigma_t: 7, delay_sd: 2 }, onDates), /fits the rounding itself/);
});

t.test('with covariates, a failed shuffle check says that learned takes none', async (t) => {
  const settings = { background: 'level', priors: { beta_heat: {} } };
  t.match(
    warningsAt({}, { settings, shuffled: { contagion_share: 0.4 } }),
    /takes no --covariates/,
  );
});
