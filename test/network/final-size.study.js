// Large networks against the final size of the SIR model.
import t from 'tap';
import { Random } from '../../dist/math/random.js';
import { mean } from '../../dist/math/statistics.js';
import { completeScenario } from '../../dist/network/scenario.js';
import { simulateRun } from '../../dist/network/simulator.js';
import { assertNear } from '../support/assert.js';

/** The share never infected solves s = s0 · exp(−R0 (1 − s)). */
function sparedByLaw(reproduction, sparedAtStart) {
  let spared = 0;
  for (let i = 0; i < 500; i++) spared = sparedAtStart * Math.exp(-reproduction * (1 - spared));
  return spared;
}

t.test('a large mixed network follows the final-size law', async (t) => {
  const random = Random.stream(1, 'final size');
  const sir = {
    start_date: null,
    recovery_rate: 1,
    quarantine_rate: 0,
    incubation_days: 0,
    essential_share: 0,
    household_shares: [1],
  };
  const spared = (values, runs) => {
    const scenario = completeScenario({ ...sir, work_degree: 0, social_probability: 0, ...values });
    return mean(
      Array.from(
        { length: runs },
        () => simulateRun({ scenario }, random).susceptible.at(-1) / scenario.people,
      ),
    );
  };
  for (const reproduction of [1.5, 3]) {
    // With 200 contacts each, a contact is infected with probability β / (β + 1) = R0 / 200.
    const dense = {
      people: 5000,
      initial_infected: 100,
      days: 40,
      essential_share: 1,
      essential_degree: 200,
    };
    const transmission_rate = reproduction / (200 - reproduction);
    const found = spared({ ...dense, service_probability: 0, transmission_rate }, 12);
    assertNear(t, found, sparedByLaw(reproduction, 0.98), 0.015, `spared at R0 = ${reproduction}`);
  }
  // Two contacts each, redrawn 25 times a day, so that few last long enough to infect twice.
  const redrawn = {
    people: 10_000,
    initial_infected: 200,
    days: 16,
    social_probability: 1,
    redraws_per_day: 25,
  };
  const found = spared({ ...redrawn, transmission_rate: 1.5 }, 2);
  assertNear(t, found, sparedByLaw(3, 0.98), 0.015, 'spared when contacts are redrawn');
});
