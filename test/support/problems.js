// Awkward likelihood problems: `{ events, options, parameters }`, ready for createLikelihood.
import * as fc from 'fast-check';
import { Random } from '../../dist/math/random.js';
import { extent } from '../../dist/math/statistics.js';

export const TYPICAL = { mu0: 0.3, tau_t: 5, xi0: 0.7, sigma_x: 0.5, sigma_t: 4 };

/** Clusters in a square of side 20 over 100 time units, in no order. */
export function makeProblem({
  seed = 1,
  n = 800,
  clusters = 3,
  timeStep = 0,
  spaceStep = 0,
  origin = 0,
  outliers = 0,
  densityDecades = 0,
  parameters = {},
} = {}) {
  const random = Random.stream(seed, 'problem');
  const centres = Array.from({ length: clusters }, () => ({
    x: 20 * random.uniform(),
    y: 20 * random.uniform(),
    t: 100 * random.uniform(),
    radius: 10 ** (1.5 * random.uniform() - 1),
    duration: 10 ** (2 * random.uniform()),
  }));
  const snap = (value, step) => origin + (step > 0 ? step * Math.round(value / step) : value);
  const [t, x, y, density] = [0, 1, 2, 3].map(() => new Float64Array(n));
  for (let i = 0; i < n; i++) {
    const centre = centres[random.integer(clusters)];
    const radius = i < outliers ? 10 ** (1 + 8 * random.uniform()) : centre.radius;
    x[i] = snap(centre.x + radius * random.normal(), spaceStep);
    y[i] = snap(centre.y + radius * random.normal(), spaceStep);
    t[i] = snap(centre.t + centre.duration * random.uniform(), timeStep);
    density[i] = 10 ** (densityDecades * (random.uniform() - 0.5));
  }
  const [first, last] = extent(t);
  return {
    events: { t, x, y, density },
    options: {
      area: 400,
      window: [first - 1, last],
      model: densityDecades > 0 ? 'varying' : 'constant',
    },
    parameters: { ...TYPICAL, ...parameters },
  };
}

export const decades = (from, to) =>
  fc.integer({ min: from * 100, max: to * 100 }).map((power) => 10 ** (power / 100));
export const mostly = (usual, rare) =>
  fc.oneof({ arbitrary: usual, weight: 4 }, { arbitrary: rare, weight: 1 });
export const scale = (from, to) =>
  mostly(decades(from, to), mostly(decades(-8, 8), decades(-250, 250)));

/** Arguments for makeProblem. */
export const problemShapes = fc.record(
  {
    seed: fc.nat(),
    n: mostly(fc.integer({ min: 500, max: 1300 }), fc.integer({ min: 1, max: 40 })),
    clusters: fc.integer({ min: 1, max: 6 }),
    timeStep: fc.constantFrom(0, 0, 1, 30),
    spaceStep: fc.constantFrom(0, 0, 0.1, 4),
    origin: fc.constantFrom(0, 1.7e9, -4e6),
    outliers: fc.constantFrom(0, 1, 20),
    densityDecades: fc.constantFrom(0, 0, 0, 0.3, 1, 4, 14),
    parameters: fc.record({
      mu0: mostly(decades(-3, 1), decades(-60, -3)),
      tau_t: scale(-1, 3),
      xi0: mostly(decades(-1, 0.5), decades(-30, 2)),
      sigma_x: scale(-1.5, 1),
      sigma_t: scale(-0.5, 3),
    }),
  },
  { noNullPrototype: true },
);
