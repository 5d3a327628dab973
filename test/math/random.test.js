import t from 'tap';
import { testUniform } from '../../dist/math/kolmogorov.js';
import { Random } from '../../dist/math/random.js';
import { gammaCdf, gammaSurvival, normalCdf } from '../../dist/math/special.js';
import { drawGamma, drawPoisson } from '../../dist/math/variates.js';

const assertUniform = (t, name, draw) =>
  t.ok(testUniform(Array.from({ length: 20_000 }, (_, i) => draw(i))).pValue > 0.001, name);

t.test('streams with nearby seeds or labels are unrelated', async (t) => {
  assertUniform(t, 'seeds', (i) => Random.stream(i).uniform());
  assertUniform(t, 'labels', (i) => Random.stream(1, 'chain', i).uniform());
  t.not(Random.stream(1).uniform(), Random.stream(2 ** 32 + 1).uniform());
});

t.test('a stream continues from its state', async (t) => {
  const random = Random.stream(1);
  random.normal();
  t.equal(Random.fromState(JSON.parse(JSON.stringify(random.state()))).normal(), random.normal());
});

t.test('draws follow their distributions', async (t) => {
  const random = Random.stream(2);
  assertUniform(t, 'normal', () => normalCdf(random.normal()));
  assertUniform(t, 'exponential', () => Math.exp(-random.exponential()));
  for (const shape of [0.2, 1, 30]) {
    assertUniform(t, `gamma ${shape}`, () => gammaCdf(shape, drawGamma(random, shape)));
  }
  for (const mean of [0.3, 9, 10, 5000]) {
    const below = (count) => (count === 0 ? 0 : gammaSurvival(count, mean));
    assertUniform(t, `Poisson ${mean}`, () => {
      const count = drawPoisson(random, mean);
      return below(count) + random.uniform() * (below(count + 1) - below(count));
    });
  }
});
