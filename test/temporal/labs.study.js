// The lab exercises at their full size, against their reference values.
import { readFileSync } from 'node:fs';
import t from 'tap';
import { intervene } from '../../dist/temporal/intervene/intervene.js';
import { simulateEpidemic } from '../../dist/temporal/simulate.js';
import { assertRelative } from '../support/assert.js';
import { needsRealData, realData } from '../support/needs.js';
import { EXPONENTIAL, UNIFORM } from './lab.js';
import { assertMean, outcomeOf } from './outcomes.js';

const readLab = () => JSON.parse(readFileSync(realData('reference.json'), 'utf8')).lab;

t.test('the epidemics of the labs', needsRealData, async (t) => {
  const lab = readLab();
  for (const kernel of [UNIFORM, EXPONENTIAL]) {
    const { family } = kernel;
    for (const method of ['thinning', 'cluster']) {
      const { infections } = await outcomeOf({ kernel, method }, family === 'uniform' ? 20 : 6);
      assertMean(t, infections, lab.infections_by_day_100[family], `${method}, ${family}`);
    }
    const naive = await simulateEpidemic({ kernel, method: 'daily-naive', runs: 500, seed: 1 });
    assertRelative(t, naive.expected.infections, lab.infections_by_day_100[family], 0.001);
    assertMean(t, naive.infections, lab.daily_naive_infections_by_day_100[family], 'daily-naive');
    const intervention = { kind: 'feedback', delta: 32 };
    const { expected } = await simulateEpidemic({
      kernel,
      intervention,
      days: 365,
      method: 'daily',
    });
    assertRelative(t, expected.deaths, lab.feedback_delta_32[family].deaths, 0.001);
    assertRelative(t, expected.cost, lab.feedback_delta_32[family].cost, 0.001);
  }
});

t.test('the interventions of the labs', needsRealData, async (t) => {
  const lab = readLab();
  const quick = { runs: 50, seed: 1 };
  const uniform = await intervene({ ...quick, policies: ['constant', 'feedback'] });
  const exponential = await intervene({ ...quick, kernel: EXPONENTIAL, policies: ['constant'] });
  for (const [family, { policies }] of Object.entries({ uniform, exponential })) {
    const { rho, cost } = lab.least_constant_rho_within_20000_deaths[family];
    assertRelative(t, policies[0].intervention.rho, rho, 0.001);
    assertRelative(t, policies[0].cost.mean, cost, 0.001);
  }
  const { delta } = uniform.policies[1].meanField;
  assertRelative(t, delta, lab.largest_delta_within_20000_deaths.uniform, 0.01);
});
