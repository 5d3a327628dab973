import t from 'tap';
import { fitMixtureWeights } from '../../dist/math/mixture-weights.js';
import { Random } from '../../dist/math/random.js';
import { normalDensity } from '../../dist/math/special.js';
import { dot, sum } from '../../dist/math/vectors.js';
import { assertNear } from '../support/assert.js';

const SDS = [0.25, 0.5, 1, 2, 4, 8, 16];
const random = Random.stream(1, 'mixture');
const draws = new Float64Array(500).map((_, i) => (i % 3 ? 1 : 4) * random.normal());
const components = SDS.map((sd) => draws.map((z) => normalDensity(z / sd) / sd));
const equal = SDS.map(() => 1 / SDS.length);
const ones = draws.map(() => 1);

t.test('the weights are those that EM creeps towards', async (t) => {
  let slow = equal;
  for (let step = 0; step < 2000; step++) {
    const mixed = draws.map((_, i) =>
      dot(
        slow,
        components.map((values) => values[i]),
      ),
    );
    slow = slow.map((weight, k) => (weight * sum(components[k].map((v, i) => v / mixed[i]))) / 500);
  }
  const { weights } = fitMixtureWeights(
    { components, factor: ones, offset: ones.map(() => 0) },
    equal,
  );
  weights.forEach((weight, k) => assertNear(t, weight, slow[k], 1e-3, `sd ${SDS[k]}`));
  t.equal(weights.at(-1), 0, 'an unwanted component gets exactly nothing');
});

t.test('with a factor and an offset, no exchange of weight gains', async (t) => {
  const [factor, offset] = [2, 0.1].map((size) => draws.map(() => size * random.uniform()));
  const { weights } = fitMixtureWeights({ components, factor, offset }, equal);
  const likelihood = (i) =>
    factor[i] *
      dot(
        weights,
        components.map((values) => values[i]),
      ) +
    offset[i];
  const slopes = components.map((values) =>
    sum(values.map((v, i) => (factor[i] * v) / likelihood(i))),
  );
  assertNear(t, sum(weights), 1, 1e-12);
  assertNear(t, dot(weights, slopes), Math.max(...slopes), 1e-3);
});
