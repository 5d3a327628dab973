import t from 'tap';
import { Random } from '../../dist/math/random.js';
import { checkEpidemic } from '../../dist/temporal/epidemic.js';
import { CaseLog } from '../../dist/temporal/exact/case-log.js';
import { createExcitation, simulateByThinning } from '../../dist/temporal/exact/thinning.js';
import { TimeQueue } from '../../dist/temporal/exact/time-queue.js';
import { EPIDEMIC_METHODS } from '../../dist/temporal/names.js';
import { epidemicEventTimes, simulateEpidemic } from '../../dist/temporal/simulate.js';
import { EXPONENTIAL, exponentialInfections, UNIFORM } from './lab.js';
import { assertMean, outcomeOf } from './outcomes.js';
import { rescalingPValue } from './rescaling.js';

const EXACT = ['thinning', 'cluster'];
const UNBIASED = [...EXACT, 'daily'];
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

t.test('a seed gives one result on any number of threads, and its event times', async (t) => {
  const options = { days: 25, runs: 5, seed: 3, method: 'cluster' };
  const result = await simulateEpidemic({ ...options, threads: 1 });
  t.strictSame(await simulateEpidemic({ ...options, threads: 3 }), result);
  const times = repeat(5, (run) => [...epidemicEventTimes(options, run)]).flat();
  const onDay = (day) => times.filter((time) => Math.floor(time) === day).length / 5;
  t.strictSame(result.byDay.day.map(onDay), result.byDay.infections.mean);
});

t.test('scenarios with one seed agree until they differ', async (t) => {
  for (const kernel of [UNIFORM, EXPONENTIAL, { family: 'gamma', shape: 2, scale: 5 }]) {
    for (const method of EPIDEMIC_METHODS) {
      const curve = async (options) =>
        (await outcomeOf({ kernel, method, days: 30, ...options }, 2)).byDay.infections.mean;
      const free = await curve({});
      const held = await curve({ days: 40, intervention: { kind: 'constant', rho: 3 } });
      t.strictSame(held.slice(0, 20), free.slice(0, 20), `${method}, ${kernel.family}`);
      t.ok(held[29] < free[29] / 2);
    }
  }
});

t.test('an explosive exact run stops at the limit, and daily goes on', async (t) => {
  const message = /limit of 5,000 events.*--method daily/;
  for (const method of EXACT) {
    await t.rejects(outcomeOf({ method, maxEvents: 5000 }, 1), { name: 'InputError', message });
    await t.rejects(
      outcomeOf({ method, maxEvents: 5000, history: { counts: [1e12] } }, 1),
      message,
    );
  }
  await t.rejects(
    outcomeOf({ method: 'cluster', maxEvents: 5000, reproduction: 1000 }, 1),
    message,
  );
  const year = await simulateEpidemic({ kernel: EXPONENTIAL, method: 'daily', days: 365, seed: 1 });
  assertMean(t, year.infections, exponentialInfections(365), 'a year', 0.02);
});
