import t from 'tap';
import { intensityFromSources, likeliestSources } from '../../dist/findings/likeliest-source.js';
import { Random } from '../../dist/math/random.js';
import { ModelLikelihood } from '../../dist/model/model-likelihood.js';
import { assertRelative } from '../support/assert.js';
import { buildModel, simulateTowns } from '../support/models.js';

const towns = simulateTowns(1200, 0.6, 1);
const random = Random.stream(1, 'columns');
const { t: times, x, y } = towns.events;
// One event in a hundred is huge.
const magnitude = times.map(() => (random.uniform() < 0.01 ? 6 : 0) + random.exponential() / 2);

const PLAIN = { rate: 1, xi0: 0.6, sigma_x: 1, sigma_t: 3 };
const OMORI = { c: 0.01, p: 0.9, taper: 200 };
const CASES = {
  'the paper’s kernels': { values: PLAIN },
  'tied times and places': {
    events: {
      t: times.map(Math.floor),
      x: x.map((east) => 20 * Math.round(east / 20)),
      y: y.map(() => 0),
    },
    values: PLAIN,
  },
  'a kernel far narrower than the gaps': { values: { ...PLAIN, sigma_x: 1e-3, sigma_t: 1e-3 } },
  'varying lengthscales': { choice: { model: 'varying' }, values: { ...PLAIN, sigma_x: 20 } },
  'a strong mark': {
    events: { marks: { size: times.map(() => random.normal()) } },
    values: { ...PLAIN, mark_size: 3 },
  },
  'Omori’s law': { choice: { delay: 'omori' }, values: { ...PLAIN, ...OMORI } },
  ETAS: {
    events: { magnitude },
    choice: { model: 'etas' },
    values: { ...PLAIN, ...OMORI, sigma_x: 0.3, q: 1.4, alpha: 1.8, gamma: 1.2 },
  },
};

/** The log of what event j adds to the intensity at event i, but for what all sources share. */
function logTerm(events, values, isVarying, i, j) {
  const { sigma_x, sigma_t, c, p, taper, q, alpha = 0, gamma = 0, mark_size = 0 } = values;
  const lag = events.t[i] - events.t[j];
  if (lag <= 0) return -Infinity;
  const size = events.magnitude?.[j] ?? 0;
  const area = (sigma_x ** 2 * Math.exp(gamma * size)) / (isVarying ? events.density[j] : 1);
  const square = ((events.x[i] - events.x[j]) ** 2 + (events.y[i] - events.y[j]) ** 2) / area;
  const inTime = p ? -lag / taper - p * Math.log(lag + c) : -lag / sigma_t;
  const inSpace = (q ? -q * Math.log(1 + square) : -square / 2) - Math.log(area);
  return alpha * size + mark_size * (events.marks?.size[j] ?? 0) + inTime + inSpace;
}

for (const [name, { events: own, choice = {}, values }] of Object.entries(CASES)) {
  t.test(`the search finds what trying every pair does, with ${name}`, async (t) => {
    const events = { ...towns.events, ...own };
    const domain = { ...towns.domain, minMagnitude: events.magnitude && 0 };
    const { trigger } = await buildModel({ events, domain }, { background: 'level', ...choice });
    const term = (i, j) =>
      j < 0 ? -Infinity : logTerm(events, values, choice.model === 'varying', i, j);
    const beaten = likeliestSources(trigger, values, events).filter((found, i) => {
      let best = -Infinity;
      for (let j = 0; j < i; j++) best = Math.max(best, term(i, j));
      if (best === -Infinity) return found !== -1;
      return !(term(i, found) >= best - 1e-12 * Math.abs(best));
    });
    t.equal(beaten.length, 0);
  });
}

t.test('events of the history are sources, but have none', async (t) => {
  const data = { ...towns, domain: { ...towns.domain, fitFrom: times[100] } };
  const { trigger, strata } = await buildModel(data, { background: 'level' });
  const sources = likeliestSources(trigger, PLAIN, towns.events, strata);
  t.ok(sources.subarray(0, 100).every((source) => source === -1));
  t.ok(sources.subarray(100).some((source) => source >= 0 && source < 100));
});

t.test('an event’s only source gives all its triggered intensity', async (t) => {
  const events = {
    t: Float64Array.of(1, 6, 9),
    x: Float64Array.of(0, 0.5, 3),
    y: Float64Array.of(0, 1, 3),
    magnitude: Float64Array.of(1, 2, 0),
  };
  const domain = { area: 9, window: [0, 10], minMagnitude: 0 };
  const model = await buildModel({ events, domain }, { model: 'etas', reproductionEvery: 5 });
  const values = { ...CASES.ETAS.values, sigma_r: 0.5, walk_1: 0.4, walk_2: -0.7 };
  const likelihood = await ModelLikelihood.open(model, { backend: 'reference' });
  const { triggered } = await likelihood.intensities(values);
  const fromSource = intensityFromSources(model.trigger, values, events, Int32Array.of(-1, 0, 1));
  assertRelative(t, fromSource[1], triggered[1], 1e-9);
});

t.test(
  'the search ranks several sources, and passes over a type that has no such offspring',
  async (t) => {
    const events = { ...towns.events, type: times.map((_, i) => i % 2) };
    const data = { events, domain: { ...towns.domain, types: ['A', 'B'] } };
    const { trigger, strata } = await buildModel(data, { background: 'level' });
    const matrix = [
      [0.5, 0.01],
      [0, 0.3],
    ];
    const [xi_A_A, xi_A_B, xi_B_A, xi_B_B] = matrix.flat();
    const values = { xi_A_A, xi_A_B, xi_B_A, xi_B_B, sigma_x: 1, sigma_t: 3 };
    const found = likeliestSources(trigger, values, events, strata, 3);
    const wanted = Array.from(times, (_, i) => {
      const term = (j) => Math.log(matrix[j % 2][i % 2]) + logTerm(events, values, false, i, j);
      const terms = Array.from({ length: i }, (_, j) => term(j));
      const ranked = [...terms.keys()]
        .filter((j) => terms[j] > -Infinity)
        .sort((a, b) => terms[b] - terms[a]);
      return [0, 1, 2].map((rank) => ranked[rank] ?? -1);
    });
    t.equal(found.join(), wanted.join());
  },
);
