// Whether counts by region give back what was simulated.
import t from 'tap';
import { runMcmc } from '../../dist/index.js';
import { Random } from '../../dist/math/random.js';
import { drawPoisson } from '../../dist/math/variates.js';
import { assertNear } from '../support/assert.js';
import { outbreak, SMALL, PAIRS, TWO_TYPES } from './support.js';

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
