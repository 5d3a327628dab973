import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import t from 'tap';
import { refit } from '../../dist/findings/refit/refit.js';
import { runMcmc } from '../../dist/index.js';
import { Random } from '../../dist/math/random.js';
import { mean, median } from '../../dist/math/statistics.js';
import { ModelLikelihood } from '../../dist/model/model-likelihood.js';
import { assertNear, assertRelative } from '../support/assert.js';
import { fitWorld, KERNEL, normalDraws, simulateWorld } from '../support/worlds.js';

t.test('the correction invents no contagion', async (t) => {
  for (const world of ['towns', 'roads']) {
    const { interval } = await fitWorld(simulateWorld(world, 1000, 0, 1).data, {
      seed: 1,
      draws: 100,
    });
    const { q2_5, median } = interval('contagion_share');
    t.ok(q2_5 < 0.01 && median < 0.03, `${world}: ${q2_5}, ${median}`);
  }
});

t.test('a fall of R is not taken for a season', async (t) => {
  const options = { seed: 1, draws: 100, reproductionEvery: 61, fix: KERNEL };
  const fits = [];
  for (const seed of [2, 3, 4, 5]) {
    const { data } = simulateWorld('towns', 5000, (time) => (time < 182 ? 0.85 : 0.35), seed);
    fits.push(await fitWorld(data, options, normalDraws));
  }
  // One knot of so small an outbreak varies by about 0.03, so each side is a mean of eight.
  const meanAt = (kind, knots) =>
    mean(fits.flatMap((fit) => knots.map((k) => fit[kind](`reproduction_${k}`).median)));
  assertNear(t, meanAt('interval', [2, 3]), 0.85, 0.07);
  assertNear(t, meanAt('interval', [5, 6]), 0.35, 0.07);
  t.ok(meanAt('uncorrected', [5, 6]) > 0.5);
});

const holds = ({ q2_5, q97_5 }, truth) => q2_5 <= truth && truth <= q97_5;

t.test('among small villages, a run corrects its share, and its files agree', async (t) => {
  const { data, share } = simulateWorld('villages', 4000, 0.4, 1);
  const out = t.testdir();
  const options = { background: 'learned', seed: 1, threads: 1 };
  const summary = await runMcmc(data, {
    ...options,
    sampler: 'surrogate',
    chains: 1,
    draws: 300,
    out,
  });
  t.ok(summary.uncorrected_share.q97_5 < share, 'the plain interval misses');
  // Whether intervals hold takes many outbreaks to say, and bench/backgrounds.js counts that.
  const errorOf = ({ median }) => Math.abs(median - share);
  t.ok(errorOf(summary.contagion_share) < 0.6 * errorOf(summary.uncorrected_share));
  t.ok(holds(summary.parameters.xi0, 0.4));
  t.notMatch(summary.warnings.join(), /can bias the share/);

  const [names, ...rows] = readFileSync(join(out, 'draws.csv'), 'utf8').trim().split('\n');
  const column = names.split(',').indexOf('contagion_share');
  const stored = rows.map((row) => Number(row.split(',')[column]));
  assertRelative(t, median(stored), summary.contagion_share.median, 1e-9);
  t.match(readFileSync(join(out, 'report.html'), 'utf8'), /as local spread/);

  const maximum = await runMcmc(data, { ...options, mle: true });
  assertRelative(t, maximum.corrected.contagion_share, summary.contagion_share.median, 0.03);
  t.match(maximum.warnings.join(), /biases this maximum/);
});

t.test('rough sums refit the trigger as exact ones do', async (t) => {
  const { data } = simulateWorld('villages', 12_000, 0.6, 1);
  const { model, ...fitted } = await normalDraws(data, {
    background: 'learned',
    seed: 1,
    draws: 1,
  });
  const likelihood = await ModelLikelihood.open(model, { threads: 1 });
  t.teardown(() => likelihood.dispose());
  const refitWith = (isRough) =>
    refit(likelihood, fitted, { geography: {}, random: Random.stream(1), events: 40, isRough });
  const [exact, rough] = [await refitWith(false), await refitWith(true)];
  for (const name of ['contagion_share', 'xi0', 'sigma_x', 'sigma_t']) {
    const { after } = exact.changes[name];
    t.not(rough.changes[name].after, after, 'the sums differ');
    assertRelative(t, rough.changes[name].after, after, 0.005, name);
  }
});
