import t from 'tap';
import { mean } from '../../dist/math/statistics.js';
import { assertNear } from '../support/assert.js';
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
