import * as fc from 'fast-check';
import t from 'tap';
import { Random } from '../../dist/math/random.js';
import { gammaSurvival } from '../../dist/math/special.js';
import { mean, variance } from '../../dist/math/statistics.js';
import { ListedNetwork, scheduleOf } from '../../dist/network/contact-list.js';
import { temporalGillespie } from '../../dist/network/gillespie.js';
import { regimesOf } from '../../dist/network/lockdowns.js';
import { LAYERS } from '../../dist/network/network.js';
import { LayeredNetwork } from '../../dist/network/layered-network.js';
import { RateTree } from '../../dist/network/rate-tree.js';
import { completeScenario } from '../../dist/network/scenario.js';
import { simulateRun } from '../../dist/network/simulator.js';
import { Siqrd } from '../../dist/network/siqrd.js';
import { assertNear, assertRelative } from '../support/assert.js';
import { solveMasterEquation } from './master-equation.js';

const scenarioOf = (values) => completeScenario({ start_date: null, ...values });
const times = (count, make) => Array.from({ length: count }, make);
const sum = (values) => values.reduce((total, value) => total + value, 0);

/** From rows of `[a, b, start, end]`. */
function schedule(people, rows, repeatEvery) {
  const [first, second, start, end] = times(4, (_, i) => rows.map((row) => row[i]));
  return scheduleOf({ people, first, second, start, end, repeatEvery });
}

/** How often each state is reached at `end`, from person 0 infected. T is traced. */
function tallyStates(scenario, contacts, end, runs) {
  const random = Random.stream(1, 'states');
  const regimes = regimesOf(scenario);
  const tally = new Map();
  for (let run = 0; run < runs; run++) {
    const epidemic = new Siqrd(scenario, new ListedNetwork(contacts), regimes, random);
    epidemic.infect(0);
    temporalGillespie(epidemic, 0, end, random);
    const state = Array.from(epidemic.states, (code) => 'SIQRDT'[code]).join('');
    tally.set(state, (tally.get(state) ?? 0) + 1);
  }
  return tally;
}

/** Pearson's test, with the rare states pooled. */
function pValue(tally, probabilities) {
  const runs = sum([...tally.values()]);
  const cells = [...probabilities]
    .map(([state, probability]) => [tally.get(state) ?? 0, runs * probability])
    .filter(([, expected]) => expected >= 10);
  const rest = [0, 1].map((side) => runs - sum(cells.map((cell) => cell[side])));
  if (rest[0] > 0 || rest[1] > 1) cells.push([rest[0], Math.max(rest[1], 1e-9)]);
  const statistic = sum(cells.map(([found, expected]) => (found - expected) ** 2 / expected));
  return gammaSurvival((cells.length - 1) / 2, statistic / 2);
}

t.test('the core gives Poisson counts under a changing rate', async (t) => {
  const random = Random.stream(1, 'poisson');
  const counts = times(20_000, () => {
    const rates = [3, 0, 0.5, 8];
    let [step, count] = [0, 0];
    const process = {
      totalRate: () => rates[step],
      fire: () => count++,
      nextChange: () => (step + 1) / 2,
      change: () => step++,
    };
    temporalGillespie(process, 0, 1.75, random);
    return count;
  });
  assertNear(t, mean(counts), 3.75, 0.05, 'mean');
  assertNear(t, variance(counts), 3.75, 0.15, 'variance');
});

t.test('the rate tree picks in proportion, and never an item without a rate', async (t) => {
  const tree = new RateTree(5);
  [1e300, 0, 0.1, 0.3, 0].forEach((rate, item) => tree.set(item, rate));
  tree.set(0, 0.1);
  t.equal(tree.total(), 0.5, 'a huge rate leaves no trace');
  t.same(
    [0, 0.19, 0.21, 0.39, 0.41, 1].map((uniform) => tree.pick(uniform)),
    [0, 0, 2, 2, 3, 3],
  );
});

t.test('a tiny changing network follows the master equation', async (t) => {
  const rows = [
    [0, 1, 0, 0.75],
    [1, 2, 0.5, 1.5],
    [0, 2, 1.25, 2],
    [0, 1, 1.75, 2],
  ];
  const scenario = scenarioOf({
    transmission_rate: 1.5,
    recovery_rate: 0.2,
    quarantine_rate: 0.9,
    infected_death_rate: 0.1,
    quarantined_death_rate: 0.3,
    incubation_days: 1.5,
    incubation_shape: 2,
    observation_days: 100,
    lockdowns: [{ from: 1, until: 1, factors: { listed: 0.4 } }],
  });
  const linksAt = (time) =>
    rows
      .filter(([, , start, end]) => start <= time % 2 && time % 2 < end)
      .map(([a, b]) => ({ a, b, weight: Math.floor(time) === 1 ? 0.4 : 1 }));
  const exact = solveMasterEquation('2SS', scenario, linksAt, 3);
  assertNear(t, sum([...exact.values()]), 1, 1e-9, 'total probability');
  const pValueOf = (simulated) =>
    pValue(tallyStates(simulated, schedule(3, rows, 2), 3, 50_000), exact);
  const p = pValueOf(scenario);
  t.ok(p > 0.01, `the joint distribution agrees: p = ${p}`);
  t.ok(pValueOf({ ...scenario, transmission_rate: 1.65 }) < 1e-6, 'a rate 10% off is noticed');
});

t.test('observation and tracing follow their closed forms', async (t) => {
  const pair = schedule(2, [[0, 1, 0, 100]]);
  const scenario = scenarioOf({
    transmission_rate: 1e-9,
    recovery_rate: 0,
    quarantine_rate: 1e6,
    incubation_days: 0,
    quarantined_death_rate: 0.2,
    observation_days: 2.5,
    tracing_probability: 0.3,
  });
  const agrees = (end, expected) =>
    pValue(tallyStates(scenario, pair, end, 5000), new Map(Object.entries(expected))) > 0.01;
  const [early, late] = [2.4, 2.5].map((days) => Math.exp(-0.2 * days));
  const inside = { QT: 0.3 * early, QS: 0.7 * early, DT: 0.3 * (1 - early), DS: 0.7 * (1 - early) };
  t.ok(agrees(2.4, inside), 'nobody leaves early');
  t.ok(agrees(2.6, { RS: late, DS: 1 - late }), 'a case leaves recovered, a contact susceptible');
});

t.test('people are conserved', async (t) => {
  const upTo = (most) => fc.integer({ min: 0, max: 10 }).map((tenths) => (most * tenths) / 10);
  const scenarios = fc.record({
    people: fc.integer({ min: 2, max: 60 }),
    initial_infected: fc.constantFrom(1, 2),
    transmission_rate: upTo(2),
    recovery_rate: upTo(0.3),
    quarantine_rate: upTo(2),
    infected_death_rate: upTo(0.1),
    quarantined_death_rate: upTo(0.3),
    incubation_days: upTo(5),
    observation_days: upTo(5),
    tracing_probability: upTo(1),
    essential_share: upTo(1),
    service_probability: upTo(1),
    social_probability: upTo(1),
    work_degree: fc.constantFrom(0, 2, 3, 4.5, 100),
    redraws_per_day: fc.constantFrom(0.3, 1, 3),
  });
  const conserves = (values, seed) => {
    const scenario = scenarioOf({ ...values, days: 20, lockdowns: [{ from: 3, until: 8 }] });
    const run = simulateRun({ scenario }, Random.stream(seed));
    const compartments = [run.susceptible, run.infected, run.quarantined, run.recovered, run.dead];
    let neverInfected = values.people - values.initial_infected;
    return times(20, (_, day) => day).every((day) => {
      neverInfected -= run.newInfections[day];
      const traced = neverInfected - run.susceptible[day];
      const mostTraced = values.tracing_probability > 0 ? run.quarantined[day] : 0;
      return (
        sum(compartments.map((curve) => curve[day])) === values.people &&
        traced >= 0 &&
        traced <= mostTraced
      );
    });
  };
  await t.resolves(
    fc.assert(fc.property(scenarios, fc.nat(), conserves), { seed: 1, numRuns: 400 }),
  );
});

t.test('the population has its three layers', async (t) => {
  const people = 50_000;
  const population = new LayeredNetwork(scenarioOf({ people }), Random.stream(1, 'layers'));
  const degrees = Object.fromEntries(LAYERS.map((name) => [name, new Int32Array(people)]));
  const count = (step) => (a, b, layer) =>
    [a, b].forEach((person) => (degrees[LAYERS[layer]][person] += step));
  const redraw = () => population.change({ link: count(1), unlink: count(-1) });
  redraw();
  const firstDay = degrees.service.slice();
  redraw();
  const { household, work, essential_work, service, social } = degrees;
  const having = (layer, degree) => layer.filter((found) => found === degree).length;

  const homes = times(6, (_, others) => having(household, others) / (others + 1));
  [0.333, 0.271, 0.193, 0.151, 0.04, 0.013].forEach((share, i) =>
    assertNear(t, homes[i] / sum(homes), share, 0.01, `households of ${i + 1}`),
  );
  t.equal(having(work, 0), 0.2 * people, 'essential workers have no other workplace');
  t.ok(work.every((degree, person) => degree === 0 || essential_work[person] === 0));
  for (const k of [2, 3, 6]) {
    const share = having(work, k) / (0.8 * people);
    assertRelative(t, share, 12 / (k * (k + 1) * (k + 2)), 0.06, `Barabási–Albert degree ${k}`);
  }
  const essential = essential_work.filter((_, person) => work[person] === 0);
  assertNear(t, mean(essential), 4, 0.1, 'mean of the Poisson degrees');
  assertNear(t, variance(essential), 4, 0.2, 'their variance');
  assertRelative(t, sum(service) / 2, 0.2 * people, 0.03, 'contacts with essential workers');
  assertRelative(t, sum(social) / 2, 0.01 * people, 0.15, 'social contacts');
  t.ok(
    service.some((degree, person) => degree !== firstDay[person]),
    'contacts are redrawn',
  );
});

t.test('a lockdown closes layers from its first day to the end of its last', async (t) => {
  const lockdowns = [
    { from: '2020-03-03', until: '2020-03-05' },
    { from: 4, until: 6, factors: { household: 0.5, work: 1 } },
  ];
  t.same(
    regimesOf(scenarioOf({ start_date: '2020-03-01', weights: { household: 2 }, lockdowns })),
    [
      { time: 0, factors: [2, 1, 1, 1, 1, 1] },
      { time: 2, factors: [2, 0, 1, 1, 0, 0] },
      { time: 4, factors: [1, 0, 1, 1, 0, 0] },
      { time: 5, factors: [1, 1, 1, 1, 0, 0] },
      { time: 7, factors: [2, 1, 1, 1, 1, 1] },
    ],
  );
});
