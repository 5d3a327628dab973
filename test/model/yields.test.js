// The share of contagion of many events, which no draw can afford to work out from them all.
import t from 'tap';
import { Edge } from '../../dist/engine/integrals/edge.js';
import { Random } from '../../dist/math/random.js';
import { assertNear } from '../support/assert.js';
import { buildModel } from '../support/models.js';

const N = 12_000;
const random = Random.stream(1, 'yields');
const column = (draw) => Float64Array.from({ length: N }, draw);
const events = {
  t: column((_, i) => i / 100),
  x: column(() => 100 * random.uniform()),
  y: column(() => 50 * random.uniform()),
  marks: { size: column(() => random.exponential()) },
};
const boundary = [Float64Array.of(0, 0, 100, 0, 100, 50, 0, 50)];

t.test("the addon's shares inside a boundary are those of the plain code", async (t) => {
  const edge = new Edge(events, boundary);
  const density = column(() => 1 + 9 * random.uniform());
  for (const [kernel, own] of [
    [{ sigmaX: 2, near: { sigma: 0.3, share: 0.4 } }],
    [{ sigmaX: 2, q: 1.7 }, density],
  ]) {
    const { value } = edge.inside(kernel, own);
    t.ok(edge.shares(kernel, own).every((share, j) => Math.abs(share - value[j]) < 6e-7));
  }
});

t.test('near an anchor, a sample of the sources gives the share', async (t) => {
  const domain = { area: 5000, window: [0, 120], boundary };
  const model = await buildModel({ events, domain }, { background: 'level', edge: 'correct' });
  const anchor = { rate: 50, xi0: 0.1, sigma_x: 3, sigma_t: 4, mark_size: 0.8 };
  t.equal(model.contagionShare(anchor, anchor), model.contagionShare(anchor));
  for (const change of [{ mark_size: 0.83 }, { sigma_x: 3.3 }, { xi0: 0.11, sigma_t: 5 }]) {
    const values = { ...anchor, ...change };
    const exact = model.contagionShare(values);
    const moved = Math.abs(exact - model.contagionShare(anchor));
    assertNear(t, model.contagionShare(values, anchor), exact, 0.05 * moved);
  }
});
