import * as fc from 'fast-check';
import t from 'tap';
import { testUniform } from '../../dist/math/kolmogorov.js';
import { Random } from '../../dist/math/random.js';
import { checkEpidemic } from '../../dist/temporal/epidemic.js';
import { TimeHeap } from '../../dist/temporal/exact/time-heap.js';
import { expectedRun, totalsOf } from '../../dist/temporal/expected.js';
import { stepWeight } from '../../dist/model/laws/delay.js';
import { createKernel } from '../../dist/temporal/kernels.js';
import { simulateEpidemic } from '../../dist/temporal/simulate.js';
import { dailyGrid, integratedGrid, naiveGrid } from '../../dist/temporal/steps/grids.js';
import { assertNear, assertRelative } from '../support/assert.js';
import { EXPONENTIAL, exponentialInfections, UNIFORM, uniformInfections } from './lab.js';

const KERNELS = [
  UNIFORM,
  { family: 'uniform', width: 3.3 },
  { family: 'uniform', width: 0.4 },
  EXPONENTIAL,
  { family: 'gamma', shape: 3, scale: 2 },
  { family: 'gamma', shape: 0.6, scale: 5 },
  { family: 'power-law', exponent: 2, scale: 3 },
  { family: 'power-law', exponent: 1.2, scale: 0.1 },
];

function integrate(f, from, until, points = 20_000) {
  const width = (until - from) / points;
  let sum = 0;
  for (let i = 0.5; i < points; i++) sum += width * f(from + i * width);
  return sum;
}

function expectedTotals(model, gridOf) {
  const epidemic = checkEpidemic(model);
  return totalsOf(expectedRun(epidemic, gridOf?.(epidemic)), epidemic);
}

t.test("a kernel's functions and draws describe one distribution", async (t) => {
  const random = Random.stream(1);
  for (const spec of KERNELS) {
    const { density, survival, survivalIntegral, draw } = createKernel(spec);
    const name = JSON.stringify(spec);
    assertNear(t, integrate(density, 0.2, 5), survival(0.2) - survival(5), 5e-4, name);
    assertRelative(t, survivalIntegral(25), integrate(survival, 0, 25), 1e-5, name);
    const sameDay = integrate((phase) => 1 - survival(1 - phase), 0, 1);
    assertNear(t, stepWeight(createKernel(spec), 0), sameDay, 1e-6, name);
    const draws = Array.from({ length: 5000 }, () => survival(draw(random)));
    t.ok(testUniform(draws).pValue > 0.001, name);
  }
});

t.test('a mixture of exponentials is the power law', async (t) => {
  let worst = 0;
  for (const exponent of [1.001, 1.5, 3, 10, 50]) {
    for (const scale of [0.01, 1, 100]) {
      const kernel = createKernel({ family: 'power-law', exponent, scale });
      const { rates, shares } = kernel.exponentials(1000);
      for (const delay of [0, 0.1, 3, 1000]) {
        const parts = rates.map((rate, k) => shares[k] * rate * Math.exp(-rate * delay));
        const sum = parts.reduce((a, b) => a + b);
        worst = Math.max(worst, Math.abs(sum / kernel.density(delay) - 1));
      }
    }
  }
  assertNear(t, worst, 0, 1e-9);
});

t.test('windowed and running sums equal the direct sum', async (t) => {
  const random = Random.stream(2);
  const cases = Array.from({ length: 120 }, () => random.integer(1000));
  for (const spec of KERNELS) {
    const kernel = createKernel(spec);
    const epidemic = checkEpidemic({ kernel: spec, days: cases.length });
    for (const [grid, weight] of [
      [integratedGrid(epidemic, 1), (lag) => stepWeight(kernel, lag)],
      [integratedGrid(epidemic, 4), (lag) => stepWeight(kernel, lag, 0.25)],
      [naiveGrid(epidemic), kernel.density],
    ]) {
      const sum = grid.newSum();
      const errors = cases.map((count, now) => {
        const terms = cases.slice(0, now + 1).map((past, then) => past * weight(now + 1 - then));
        return Math.abs(sum.push(count) - terms.reduce((a, b) => a + b));
      });
      assertNear(t, Math.max(...errors), 0, 1e-6, JSON.stringify(spec));
    }
  }
});

t.test('the renewal curve, and the mean of daily, against closed forms', async (t) => {
  for (const [kernel, exact] of [
    [UNIFORM, uniformInfections(100)],
    [EXPONENTIAL, exponentialInfections(100)],
    [{ family: 'gamma', shape: 1, scale: 10 }, exponentialInfections(100)],
  ]) {
    assertRelative(t, expectedTotals({ kernel }).infections, exact, 2e-4, 'renewal');
    assertRelative(t, expectedTotals({ kernel }, dailyGrid).infections, exact, 0.01, 'daily');
    t.ok(expectedTotals({ kernel }, naiveGrid).infections < 0.65 * exact, 'daily-naive');
  }
  const brief = { kernel: { family: 'gamma', shape: 0.8, scale: 0.2 }, reproduction: 0.9 };
  assertRelative(t, expectedTotals(brief, dailyGrid).infections, 200 / (1 - 0.9), 1e-9);
});

t.test('the cost is the integral of rho squared', async (t) => {
  const costOf = (intervention) => expectedTotals({ intervention, days: 50 }).cost;
  assertRelative(t, costOf({ kind: 'constant', rho: 3, start: 20.25 }), 20.25 + 9 * 29.75, 1e-12);
  const rho = [
    { from: 5.5, value: 2 },
    { from: 5.75, value: 1 },
  ];
  assertRelative(t, costOf({ kind: 'schedule', rho }), 50.75, 1e-12);
  const decay = { kind: 'power-decay', exponent: -1.5, start: 10 };
  assertRelative(t, costOf(decay), 10 + 2.5 * (5 ** 4 - 1), 1e-12);
  const imported = { reproduction: 0, background: 7, days: 50 };
  const damped = expectedTotals({ ...imported, intervention: { ...decay, exponent: -1 } });
  assertRelative(t, damped.infections, 70 * (1 + Math.log(5)), 1e-12, 'the damped background');
});

t.test('the heap gives times in order', async (t) => {
  const inOrder = fc.property(fc.array(fc.nat(50)), (times) => {
    const heap = new TimeHeap();
    times.forEach((time) => heap.push(time));
    const sorted = times.toSorted((a, b) => a - b);
    return sorted.every((time) => heap.earliest() === time && !heap.removeEarliest());
  });
  await t.resolves(fc.assert(inOrder, { seed: 1 }));
});

t.test('bad options are refused by name', async (t) => {
  const piece = { from: 3, value: 2 };
  for (const [options, message] of [
    [{ day: 5 }, /Unknown option "day"/],
    [{ kernel: 'uniform' }, /kernel must be an object or one of uniform:WIDTH/],
    [{ kernel: { family: 'gamma', shape: 2, rate: 1 } }, /"rate"/],
    [{ kernel: { family: 'power-law', exponent: 1, scale: 1 } }, /exponent must be/],
    [{ kernel: { family: 'exponential', mean: 1e-5 } }, /explodes within minutes/],
    [{ background: [piece, piece] }, /must increase/],
    [{ background: -1 }, /background on day 0/],
    [{ fatality: 2 }, /fatality/],
    [{ intervention: { kind: 'constant', rho: 0.5 } }, /rho must be a number from 1/],
    [{ intervention: { kind: 'power-decay', exponent: 1.4 } }, /from -20 to 0/],
    [{ history: { counts: [1, 2.5] } }, /count on day 1/],
    [{ history: { times: [4.5], days: 4 } }, /history's days/],
    [{ method: 'daily', days: 5000 }, /passes 1e100 cases on day/],
  ]) {
    await t.rejects(simulateEpidemic(options), { name: 'InputError', message });
  }
});
