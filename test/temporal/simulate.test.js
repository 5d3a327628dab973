import t from 'tap';
import { EPIDEMIC_METHODS } from '../../dist/temporal/names.js';
import { epidemicEventTimes, simulateEpidemic } from '../../dist/temporal/simulate.js';
import { EXPONENTIAL, exponentialInfections, UNIFORM } from './lab.js';
import { assertMean, outcomeOf } from './outcomes.js';

const EXACT = ['thinning', 'cluster'];

const repeat = (length, make) => Array.from({ length }, (_, i) => make(i + 1));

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
