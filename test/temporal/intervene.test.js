import t from 'tap';
import { Random } from '../../dist/math/random.js';
import { checkEpidemic } from '../../dist/temporal/epidemic.js';
import { expectedRun, totalsOf } from '../../dist/temporal/expected.js';
import { intervene } from '../../dist/temporal/intervene/intervene.js';
import { assertNear, assertRelative } from '../support/assert.js';
import { EXPONENTIAL, exponentialInfections } from './lab.js';

const SHORT = { kernel: EXPONENTIAL, days: 80, maxDeaths: 600, runs: 400, seed: 1 };

function expectedUnder(intervention) {
  const epidemic = checkEpidemic({ ...SHORT, intervention });
  return totalsOf(expectedRun(epidemic), epidemic);
}

/** With the exponential kernel, cases after day 20 grow at the rate (2/rho − 1)/10. */
function deathsUnderConstant(rho) {
  const rate = (2 / rho - 1) / 10;
  const firstIntensity = (exponentialInfections(20) + 200) / 10 / rho;
  return 0.02 * (exponentialInfections(20) + (firstIntensity * Math.expm1(60 * rate)) / rate);
}

t.test('a cap on the mean', async (t) => {
  const result = await intervene(SHORT);
  const [constant, feedback, schedule] = result.policies;
  assertRelative(t, deathsUnderConstant(constant.intervention.rho), 600, 2e-4, 'closed form');
  for (const { policy, deaths, frontier } of result.policies) {
    assertNear(t, deaths.mean, 600, 5 * deaths.se + 2, policy);
    t.ok(frontier[0].deaths > 1200 && frontier.at(-1).deaths < 300, 'the frontier spans the cap');
    const isTradeOff = (point, i) =>
      point.cost > frontier[i].cost && point.deaths < frontier[i].deaths;
    t.ok(frontier.slice(1).every(isTradeOff));
  }
  t.equal(result.cheapest, 'schedule');
  t.match(result.warnings, [/does not end the epidemic/]);
  t.ok(schedule.cost.mean < constant.cost.mean && constant.cost.mean < feedback.cost.mean);

  const best = expectedUnder(schedule.intervention);
  const random = Random.stream(1);
  for (let trial = 0; trial < 20; trial++) {
    const [frequency, phase] = [0.4 * random.uniform(), 7 * random.uniform()];
    const bent = schedule.intervention.rho.map(({ from, value }) => ({
      from,
      value: value * (1 + 0.02 * Math.sin(frequency * from + phase)),
    }));
    const squares = bent.reduce((sum, { value }) => sum + value ** 2, 0);
    const factor = Math.sqrt((best.cost - 20) / squares);
    const rho = bent.map(({ from, value }) => ({ from, value: Math.max(1, factor * value) }));
    const rival = expectedUnder({ kind: 'schedule', rho });
    const isNoBetter = rival.deaths >= best.deaths || rival.cost > best.cost + 1e-9;
    t.ok(isNoBetter, 'no nearby schedule of the same cost saves more lives');
  }
});

t.test('caps that need nothing, or that nothing meets', async (t) => {
  const lax = await intervene({ ...SHORT, maxDeaths: 1e6, policies: ['feedback'] });
  t.match(lax, { policies: [{ intervention: { kind: 'none' }, cost: { mean: 80 } }] });
  await t.rejects(intervene({ ...SHORT, maxDeaths: 10 }), /on day 20 still leaves 33\.[34]/);
  await t.rejects(intervene({ ...SHORT, start: 90 }), /after the simulated days/);
  await t.rejects(intervene({ ...SHORT, probability: 0.99 }), /--runs 1000 or more/);
  await t.rejects(intervene({ policies: ['cheap'] }), /one of constant/);
});
