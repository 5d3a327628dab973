// The observation period and the death rate in quarantine. Neither shapes the curve of new cases,
// and what follows from known cases has a closed form, so they are fitted without simulating.
import { InputError } from '../../support/errors.js';
import { sum } from '../../math/vectors.js';
import type { Scenario } from '../scenario.js';
import type { ObservedCurve } from './observed-curve.js';

type Outcomes = Pick<Scenario, 'observation_days' | 'quarantined_death_rate'>;

const LONGEST_OBSERVATION = 120;
const HIGHEST_DEATH_RATE = 10;
const HALVINGS = 50;

/** `deaths` are new deaths, and `active` the people in quarantine. Without one, its value is kept. */
export function fitOutcomes(
  given: Outcomes,
  cases: ObservedCurve,
  deaths?: ObservedCurve,
  active?: ObservedCurve,
): Outcomes {
  const withDeathRate = (observation_days: number): Outcomes => ({
    observation_days,
    quarantined_death_rate: deaths
      ? deathRate(cases, sum(deaths.counts), observation_days)
      : given.quarantined_death_rate,
  });
  if (!active) return withDeathRate(given.observation_days);
  const candidates = Array.from({ length: LONGEST_OBSERVATION }, (_, i) => withDeathRate(i + 1));
  const errors = candidates.map((outcomes) =>
    sum(active.counts.map((count, k) => (count - expectedActive(cases, k + 1, outcomes)) ** 2)),
  );
  return candidates[errors.indexOf(Math.min(...errors))];
}

/** The names of the fitted values that ran to the end of their range. */
export function outcomesAtLimit(fitted: Partial<Outcomes>, days: number): string[] {
  const { observation_days = 0, quarantined_death_rate = 0 } = fitted;
  return [
    ...(observation_days >= Math.min(LONGEST_OBSERVATION, days) ? ['observation_days'] : []),
    ...(quarantined_death_rate >= HIGHEST_DEATH_RATE ? ['quarantined_death_rate'] : []),
  ];
}

/** Adds up `weight(age)` over the cases of the first periods, at the end of the last of them. */
function overCases(
  { counts, period }: ObservedCurve,
  periods: number,
  weight: (age: number) => number,
): number {
  let total = 0;
  for (let day = 0; day < periods * period; day++) {
    total += (counts[Math.floor(day / period)] / period) * weight(periods * period - day - 0.5);
  }
  return total;
}

function expectedActive(cases: ObservedCurve, periods: number, outcomes: Outcomes): number {
  return overCases(cases, periods, (age) =>
    age < outcomes.observation_days ? Math.exp(-outcomes.quarantined_death_rate * age) : 0,
  );
}

/** The rate at which the expected deaths by the end are those observed. */
function deathRate(cases: ObservedCurve, deaths: number, observationDays: number): number {
  if (deaths >= sum(cases.counts)) {
    throw new InputError('There are as many deaths as cases, or more. Check --deaths and --count.');
  }
  let [low, high] = [0, HIGHEST_DEATH_RATE];
  for (let step = 0; step < HALVINGS; step++) {
    const rate = (low + high) / 2;
    const dying = (age: number) => -Math.expm1(-rate * Math.min(age, observationDays));
    if (overCases(cases, cases.counts.length, dying) < deaths) low = rate;
    else high = rate;
  }
  return low;
}
