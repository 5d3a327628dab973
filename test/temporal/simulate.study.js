// The moments of many simulated epidemics.
import t from 'tap';
import { assertRelative } from '../support/assert.js';
import { EXPONENTIAL, exponentialInfections, UNIFORM, uniformInfections } from './lab.js';
import { assertMean, outcomeOf } from './outcomes.js';
import { Random } from '../../dist/math/random.js';
import { checkEpidemic } from '../../dist/temporal/epidemic.js';
import { CaseLog } from '../../dist/temporal/exact/case-log.js';
import { createExcitation, simulateByThinning } from '../../dist/temporal/exact/thinning.js';
import { TimeQueue } from '../../dist/temporal/exact/time-queue.js';
import { epidemicEventTimes, simulateEpidemic } from '../../dist/temporal/simulate.js';
import { rescalingPValue } from './rescaling.js';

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

const pieces = (...pairs) => pairs.map(([from, value]) => ({ from, value }));
const repeat = (length, make) => Array.from({ length }, (_, i) => make(i + 1));

// Few cases and short delays, where each jump of the intensity matters.
const SMALL = { background: 0.6, reproduction: 0.9, days: 20 };
const HISTORY = { times: [0.3, 1.2, 2.1, 2.5, 2.6, 2.9, 2.95] };
const SCENARIOS = {
  'exponential, constant': {
    ...SMALL,
    kernel: { family: 'exponential', mean: 0.5 },
    intervention: { kind: 'constant', rho: 1.5, start: 15.5 },
  },
  'uniform, feedback, history': {
    ...SMALL,
    kernel: { family: 'uniform', width: 2.5 },
    reproduction: 2,
    history: HISTORY,
    intervention: { kind: 'feedback', delta: 0.03, start: 3 },
  },
  'gamma, schedule, piecewise background': {
    ...SMALL,
    kernel: { family: 'gamma', shape: 9, scale: 0.25 },
    reproduction: 1.5,
    background: pieces([0.5, 3], [2.25, 0], [10, 1]),
    intervention: { kind: 'schedule', rho: pieces([4.5, 5], [9.25, 1], [14, 2]) },
  },
  'unbounded gamma, history': {
    ...SMALL,
    kernel: { family: 'gamma', shape: 0.6, scale: 3 },
    history: HISTORY,
    intervention: { kind: 'constant', rho: 1.3, start: 12 },
  },
  'power law, decay': {
    ...SMALL,
    kernel: { family: 'power-law', exponent: 1.8, scale: 1 },
    reproduction: 1.5,
    background: 2,
    intervention: { kind: 'power-decay', exponent: -1.4, start: 6 },
  },
};

t.test('both exact methods pass the time-rescaling test', async (t) => {
  for (const [name, model] of Object.entries(SCENARIOS)) {
    for (const method of EXACT) {
      const runs = repeat(150, (run) => epidemicEventTimes({ ...model, method, seed: 1 }, run));
      const p = rescalingPValue(checkEpidemic(model), runs);
      t.ok(p > 0.001, `${method}, ${name}: p = ${p}`);
    }
  }
});

t.test('thinning with a wrong bound fails the time-rescaling test', async (t) => {
  const epidemic = checkEpidemic(SCENARIOS['exponential, constant']);
  const pValueWith = (ceilingOf) => {
    const runs = repeat(150, (run) => {
      const [random, times] = [Random.stream(1, run), new TimeQueue()];
      const log = new CaseLog(epidemic, 1, 1e6, times);
      const right = createExcitation(epidemic, random, log);
      let beforeJump = 0;
      simulateByThinning(epidemic, random, log, {
        drawnAhead: right.drawnAhead,
        ceiling: () => ceilingOf(right.ceiling(), beforeJump),
        at: (time) => (beforeJump = right.at(time)),
        add: (time) => right.add(time),
      });
      return times.toArray();
    });
    return rescalingPValue(epidemic, runs);
  };
  t.ok(pValueWith((ceiling) => 3 * ceiling) > 0.001, 'a loose bound is still exact');
  t.ok(pValueWith((_, beforeJump) => beforeJump) < 1e-6, "without the newest case's jump");
  t.ok(pValueWith((ceiling) => 0.6 * ceiling) < 1e-6, 'too low');
});

t.test('every kernel, intervention and history agrees with the renewal equation', async (t) => {
  const fromCounts = { ...SCENARIOS['unbounded gamma, history'], history: { counts: [5, 0, 30] } };
  for (const [name, model] of Object.entries({ ...SCENARIOS, fromCounts })) {
    if (model.intervention.kind === 'feedback') continue;
    const { expected } = await simulateEpidemic({ ...model, method: 'daily', runs: 1 });
    for (const method of UNBIASED) {
      const { infections } = await outcomeOf({ ...model, method }, 1500);
      assertMean(t, infections, expected.infections, `${method}, ${name}`);
    }
  }
});
