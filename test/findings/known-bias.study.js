import t from 'tap';
import { assertNear } from '../support/assert.js';
import { fitWorld, normalDraws, simulateWorld } from '../support/worlds.js';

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
  const { data } = simulateWorld('towns', 5000, (time) => (time < 182 ? 0.85 : 0.35), 2);
  const options = { seed: 1, draws: 100, reproductionEvery: 61 };
  const { interval, uncorrected } = await fitWorld(
    data,
    {
      ...options,
      fix: { sigma_x: 1, sigma_t: 3 },
    },
    normalDraws,
  );
  // Straight pieces overshoot and undershoot in turn beside a step, so each side takes two knots.
  const meanAt = (of, k) =>
    (of(`reproduction_${k}`).median + of(`reproduction_${k + 1}`).median) / 2;
  assertNear(t, meanAt(interval, 2), 0.85, 0.07);
  assertNear(t, meanAt(interval, 5), 0.35, 0.07);
  t.ok(meanAt(interval, 5) < meanAt(uncorrected, 5));
});
