import { setTimeout } from 'node:timers/promises';
import t from 'tap';
import { loadAddon } from '../../dist/engine/addon.js';
import { openEngine } from '../../dist/engine/open-engine.js';
import { METHODS, PRECISIONS } from '../../dist/engine/options.js';
import {
  ALL_SLOPES,
  addScores,
  assertSlopes,
  assertValues,
  checkAgainstReference,
  checkTrigger,
  countTargets,
  sumOnce,
  WHOLE,
} from '../support/trigger-contract.js';
import { ETAS, KERNELS, makeTriggerProblem } from '../support/trigger-problems.js';

// The first test holds it to the reference, which is too slow for problems that fill a tree.
const EXACT = { backend: 'cpu', method: 'dense', precision: 'double' };

// In double, sums over pairs are within this of each other, even with some left out.
const INTERPOLATED = 1.1e-12;

const FAST = loadAddon()
  .instructionSets()
  .flatMap((instructionSet) => PRECISIONS.map((precision) => ({ instructionSet, precision })));

t.test('every method, precision and instruction set agrees with the reference', async (t) => {
  const variants = METHODS.flatMap((method) => FAST.map((rest) => ({ ...rest, method })));
  await checkAgainstReference(t, variants, 50);
});

for (const [name, kernel] of Object.entries(KERNELS)) {
  t.test(`grids meet the contract with rare huge magnitudes: ${name}`, async (t) => {
    const problem = makeTriggerProblem({ n: 3000, kernel, magnitudes: 'huge', offset: 1e-7 });
    const exact = await sumOnce(problem, EXACT);
    const dense = await sumOnce(problem, { method: 'dense' }, {});
    for (const options of FAST) {
      const { worst, errorBound } = await checkTrigger(problem, exact, options);
      // The pairs that are left out add at most 1e-8 an event to the bound.
      const tookGrids =
        options.precision === 'double'
          ? worst > INTERPOLATED
          : errorBound > dense.errorBound + 3000 * 2e-8;
      t.ok(tookGrids, JSON.stringify(options));
    }
  });
}

t.test('the slope by c vanishes where c dwarfs the window', async (t) => {
  const kernel = { sigmaT: 1, omori: { c: 8e7, p: 2.3 }, sigmaX: 6, q: 1.5 };
  const shape = { n: 4000, clusters: 5, spaceStep: 4, aftershocks: 0.9, offset: 1 };
  const { slopes } = await sumOnce(makeTriggerProblem({ ...shape, kernel }), {});
  t.ok(Math.abs(slopes.c) < 4000 * 1e-5, `it is ${slopes.c}`);
});

t.test('floats tell apart events seconds apart in a window of centuries', async (t) => {
  const problem = makeTriggerProblem({ n: 1000, kernel: { ...ETAS, sigmaT: 1e4 } });
  problem.problem.events.t[0] -= 1e5;
  const { errorBound } = await checkTrigger(problem, await sumOnce(problem, EXACT), {});
  t.ok(errorBound > 1000 * 5e-8, 'they were floats');
});

t.test('isolated events under a faint offset are summed again', async (t) => {
  const kernel = { sigmaT: 0.05, sigmaX: 0.02 };
  const problem = makeTriggerProblem({ n: 1500, kernel, aftershocks: 0, offset: 1e-200 });
  const exact = await sumOnce(problem, EXACT);
  t.ok(
    exact.triggered.some(
      (own, i) => own > 1e10 * exact.background[i] && own < 1e149 * exact.background[i],
    ),
    'some sums are beyond floats',
  );
  for (const method of METHODS) await t.resolves(checkTrigger(problem, exact, { method }));
});

const problem = makeTriggerProblem({ n: 3000, magnitudes: 'huge', skipped: 0.1, timeStep: 0.01 });

t.test('the threads change no bit', async (t) => {
  for (const method of METHODS) {
    const [one, five] = await Promise.all(
      [1, 5].map((threads) => sumOnce(problem, { method, threads })),
    );
    t.strictSame({ ...five, info: one.info }, one);
  }
});

t.test('shards take about as many targets each, and add up to the whole', async (t) => {
  const exact = await sumOnce(problem, EXACT);
  for (const method of METHODS) {
    const parts = await Promise.all(
      [0, 1, 2].map((index) => sumOnce(problem, { method, shard: { index, count: 3 } })),
    );
    const counts = [...parts, exact].map(countTargets);
    t.equal(counts[0] + counts[1] + counts[2], counts.pop());
    t.ok(Math.max(...counts) - Math.min(...counts) <= 1);
    const whole = addScores(parts);
    t.doesNotThrow(() => assertValues(whole, exact, 'single'));
    t.doesNotThrow(() => assertSlopes(whole, exact, 'single'));
  }
});

t.test('a shard with no target sums nothing', async (t) => {
  for (const method of METHODS) {
    const found = await sumOnce(makeTriggerProblem({ n: 2 }), {
      method,
      shard: { index: 2, count: 8 },
    });
    t.equal(countTargets(found), 0);
    t.same([found.errorBound, ...found.offspring], [0, 0, 0]);
  }
});

t.test('earlier calls and earlier events change no bit', async (t) => {
  const { events } = makeTriggerProblem({ n: 3000, seed: 5 }).problem;
  const engine = await openEngine({ ...problem.problem, events, shard: WHOLE }, {});
  t.teardown(() => engine.dispose());
  const trigger = { logFactor: 0, kernel: KERNELS['Omori and Gaussian'], marks: [1, 0] };
  await engine.score({ ...problem.query, trigger, gradient: true });
  await engine.setEvents(problem.problem.events);
  const found = await engine.score({ ...problem.query, ...ALL_SLOPES, intensities: true });
  t.strictSame({ ...found, info: engine.info }, await sumOnce(problem, {}));
});

t.test('auto takes the fast method on the CPU', async (t) => {
  const { info } = await sumOnce(problem, {}, {});
  t.match(info, { backend: 'cpu', method: 'fast', precision: 'single' });
});

t.test('a column of the wrong length is refused', async (t) => {
  const short = { ...problem.problem, marks: [new Float64Array(3)] };
  await t.rejects(sumOnce({ ...problem, problem: short }, {}), /differ in length/);
  const trigger = { ...problem.query.trigger, marks: [1] };
  await t.rejects(sumOnce(problem, {}, { trigger }), /does not fit the problem/);
});

t.test('disposal stops a sum that would take many minutes', async (t) => {
  const n = 1_000_000;
  const column = Float64Array.from({ length: n }, (_, i) => i);
  const events = { t: column, x: column, y: column };
  const engine = await openEngine(
    { events, window: [0, n], shard: WHOLE, hasHeavyTails: true },
    { ...EXACT, threads: 1 },
  );
  const sum = engine.score({ baseline: { logFactor: 0 }, trigger: { logFactor: 0, kernel: ETAS } });
  await setTimeout(200);
  engine.dispose();
  await t.rejects(sum, /disposed/);
});
