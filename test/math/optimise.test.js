import t from 'tap';
import { hessianOf, minimise } from '../../dist/math/optimise.js';
import { Random } from '../../dist/math/random.js';
import { assertNear, assertRelative } from '../support/assert.js';

const rosenbrock = ([x, y]) => ({
  value: (1 - x) ** 2 + 100 * (y - x * x) ** 2,
  gradient: [2 * (x - 1) - 400 * x * (y - x * x), 200 * (y - x * x)],
});

t.test('follows a curved valley to its minimum in few evaluations', async (t) => {
  let calls = 0;
  const found = await minimise((x) => (calls++, rosenbrock(x)), [-1.2, 1]);
  t.ok(found.converged);
  for (const value of found.x) assertNear(t, value, 1, 1e-5);
  t.ok(calls < 80, `${calls} evaluations`);
});

t.test('copes with scales a million apart and a noisy value', async (t) => {
  const random = Random.stream(1);
  const weights = [1e6, 1e3, 1];
  const objective = (x) => ({
    value: x.reduce((sum, v, i) => sum + weights[i] * (Math.exp(v) - v), 0.01 * random.uniform()),
    gradient: x.map((v, i) => weights[i] * Math.expm1(v)),
  });
  const found = await minimise(objective, [2, -3, 4], { noise: 0.01, tolerance: 1e-4 });
  t.ok(found.converged);
  found.x.forEach((value, i) => assertNear(t, value * Math.sqrt(weights[i]), 0, 0.05));
});

t.test('backs away from the edge of the domain', async (t) => {
  const found = await minimise(
    ([x]) => ({ value: 100 * x - Math.log(x), gradient: [100 - 1 / x] }),
    [0.5],
  );
  assertRelative(t, found.x[0], 0.01, 1e-4);
});

t.test('says when it has not converged', async (t) => {
  const slope = ([x]) => ({ value: x, gradient: [1] });
  t.notOk((await minimise(slope, [0], { mostIterations: 10 })).converged);
  t.notOk((await minimise(() => ({ value: NaN, gradient: [NaN] }), [0])).converged);
  t.match(await minimise(slope, [0], { giveUp: ([x]) => x < -3 }), { x: [-4], converged: false });
});

t.test('the Hessian matches its closed form', async (t) => {
  const hessian = await hessianOf(rosenbrock, [1, 1], [1e-4, 1e-3]);
  [802, -400, -400, 200].forEach((wanted, i) => assertRelative(t, hessian.flat()[i], wanted, 1e-6));
});
