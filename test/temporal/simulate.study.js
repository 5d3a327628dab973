// The moments of many simulated epidemics.
import t from 'tap';
import { assertRelative } from '../support/assert.js';
import { EXPONENTIAL, exponentialInfections, UNIFORM, uniformInfections } from './lab.js';
import { assertMean, outcomeOf } from './outcomes.js';

const EXACT = ['thinning', 'cluster'];
const UNBIASED = [...EXACT, 'daily'];

t.test('the mean and the spread of the lab epidemic', async (t) => {
  for (const [kernel, wanted] of [
    [UNIFORM, uniformInfections(35)],
    [EXPONENTIAL, exponentialInfections(35)],
  ]) {
    const outcomes = [];
    for (const method of UNBIASED)
      outcomes.push(await outcomeOf({ kernel, method, days: 35 }, 500));
    for (const [i, { infections, byDay }] of outcomes.entries()) {
      assertMean(t, infections, wanted, `${UNBIASED[i]}, ${kernel.family}`);
      assertRelative(t, infections.sd, outcomes[0].infections.sd, 0.15, 'sd');
      assertRelative(t, byDay.intensity.mean[30], byDay.infections.mean[30], 0.01, 'intensity');
    }
  }
  for (const [kernel, wanted] of [
    [UNIFORM, uniformInfections(100)],
    [EXPONENTIAL, exponentialInfections(100)],
  ]) {
    const { infections } = await outcomeOf({ kernel, method: 'daily' }, 3000);
    assertRelative(t, infections.mean, wanted, 0.02, 'daily, 100 days');
  }
});
