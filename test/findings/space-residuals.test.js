import t from 'tap';
import { reorderEvents, timeOrder } from '../../dist/data/events/events.js';
import { zoneResiduals } from '../../dist/findings/space-residuals.js';
import { countByZone } from '../../dist/findings/zone-counts.js';
import { Random } from '../../dist/math/random.js';
import { normalCdf } from '../../dist/math/special.js';
import { mean } from '../../dist/math/statistics.js';
import { sum } from '../../dist/math/vectors.js';
import { placeDrawer } from '../../dist/model/backgrounds/draw-places.js';
import { backgroundPlaces, expectedOf } from '../../dist/model/backgrounds/places.js';
import { simulateSpacetime } from '../../dist/model/simulate.js';
import { cellRing, zoneLocator } from '../../dist/model/zones.js';
import { assertNear, assertRelative } from '../support/assert.js';
import { DAYS, SIDE, smallOutbreak } from '../support/general-model.js';
import { buildModel, simulateTowns } from '../support/models.js';

const box = (x0, y0, x1, y1) => [Float64Array.of(x0, y0, x1, y0, x1, y1, x0, y1)];
const TRUTH = { rate: 4000 / 365, xi0: 0.6, sigma_x: 3, sigma_t: 3 };

function outbreak(background = 4000) {
  const parameters = { xi0: 0.6, sigma_x: 3 };
  const { events, domain } = simulateSpacetime({ seed: 1, waves: 0, background, parameters });
  const inside = Uint32Array.from(events.t.keys()).filter((i) =>
    [events.x[i], events.y[i]].every((value) => value > 0 && value < 200),
  );
  domain.boundary = box(0, 0, 200, 200);
  return { events: reorderEvents(events, inside), domain };
}

async function countsOf(data, values, choice = {}, geography = {}) {
  const model = await buildModel(data, { background: 'level', ...choice });
  return { model, ...countByZone(model, values, geography, Random.stream(1)) };
}

t.test('residuals are calm under the true model', async (t) => {
  const residuals = zoneResiduals(await countsOf(outbreak(), TRUTH)).map((row) => row.residual);
  t.ok(residuals.length > 500);
  assertNear(t, Math.sqrt(mean(residuals.map((value) => value ** 2))), 1, 0.1, 'their spread');
  t.ok(Math.max(...residuals.map(Math.abs)) < 4);
});

t.test('a planted hot spot has the greatest residual', async (t) => {
  const { events, domain } = outbreak();
  const random = Random.stream(2);
  const plus = (column, draw) => Float64Array.of(...column, ...Array.from({ length: 60 }, draw));
  const all = {
    t: plus(events.t, () => 365 * random.uniform()),
    x: plus(events.x, () => 60 + random.uniform()),
    y: plus(events.y, () => 140 + random.uniform()),
  };
  const counts = await countsOf({ events: reorderEvents(all, timeOrder(all.t)), domain }, TRUTH);
  const [worst] = zoneResiduals(counts).sort((a, b) => b.residual - a.residual);
  t.equal(worst.zone, zoneLocator(counts.zones)(60.5, 140.5));
  t.ok(worst.residual > 5);
});

t.test('the triggered counts are within a fifth of Poisson’s error of exact ones', async (t) => {
  const data = outbreak(400);
  const { zones, fitted, background } = await countsOf(data, TRUTH);
  const { t: times, x, y } = data.events;
  const between = (centre, low, high) =>
    normalCdf((Math.min(high, 200) - centre) / 3) - normalCdf((low - centre) / 3);
  const errors = fitted.map((count, zone) => {
    const [west, south, east, , , north] = cellRing(zones, zone);
    const exact = times.map(
      (time, j) =>
        -0.6 *
        Math.expm1((time - 365) / 3) *
        between(x[j], west, east) *
        between(y[j], south, north),
    );
    return Math.abs(count - background[zone] - sum(exact)) / Math.sqrt(count);
  });
  t.ok(Math.max(...errors) < 0.2, `${Math.max(...errors)}`);
});

const small = smallOutbreak();
const halves = {
  regionShapes: ['west', 'east'].map((key, k) => ({
    key,
    name: key,
    polygons: [box((k * SIDE) / 2, 0, ((k + 1) * SIDE) / 2, SIDE)],
    area: SIDE ** 2 / 2,
    density: k ? 3 : 1,
  })),
};
const withCovariates = {
  events: { ...small.events, covariateRow: small.covariateRow, magnitude: small.magnitude },
  domain: {
    ...small.domain,
    covariates: small.covariates,
    boundary: small.boundary,
    minMagnitude: 2,
    fitFrom: 13,
  },
};
const GENERAL = {
  rate: 0.9,
  beta_heat: -0.6,
  xi0: 0.5,
  alpha: 0.9,
  sigma_x: 1.4,
  gamma: 0.7,
  q: 1.6,
  c: 0.02,
  p: 0.8,
  taper: 30,
  sigma_r: 0.5,
  walk_1: 0.3,
  walk_2: -0.4,
  walk_3: 0.6,
};
const ALL_PARTS = {
  model: 'etas',
  background: 'population',
  edge: 'correct',
  reproductionEvery: 17,
};

t.test('with every part, the fitted counts add up to the likelihood’s integral', async (t) => {
  const { model, fitted, observed } = await countsOf(withCovariates, GENERAL, ALL_PARTS, halves);
  const integral = model.background.total(GENERAL) / (1 - model.contagionShare(GENERAL));
  assertRelative(t, sum(fitted), integral, 0.01);
  t.equal(sum(observed), small.events.t.filter((time) => time >= 13).length);
});

t.test('a region’s background follows its density and covariates', async (t) => {
  const { background } = await countsOf(withCovariates, GENERAL, ALL_PARTS, halves);
  const east = 7 * Math.exp(0.6) + 20 * Math.exp(-0.6 * 0.2) + 20 * Math.exp(-0.6 * 1.4);
  assertRelative(t, background[1], 0.9 * 0.75 * east, 1e-12);
});

t.test('after the covariates end, each region stays as in its last period', async (t) => {
  const model = await buildModel(withCovariates, ALL_PARTS);
  const { parts } = backgroundPlaces(model, GENERAL, { ...halves, window: [DAYS, DAYS + 10] });
  t.same(
    parts.map(({ shape }) => shape),
    [0, 1],
  );
  assertRelative(t, expectedOf(parts[0]), 10 * 0.9 * 0.25 * Math.exp(0.6 * 0.5), 1e-12);
});

t.test('places are drawn evenly from the part of a region within the boundary', (t) => {
  const polygons = [[[0, 0, 4, 0, 0, 4]], [[10, 0, 12, 0, 12, 2, 10, 2]]];
  const boundary = [[0, 0, 11, 0, 11, 4, 0, 4]];
  const draw = placeDrawer({ shapes: [{ kind: 'area', polygons }], boundary });
  const random = Random.stream(1);
  const places = Array.from({ length: 5000 }, () => draw(0, random));
  t.ok(places.every(([x, y]) => x + y < 4 || (x > 10 && x < 11)));
  assertNear(t, mean(places.map(([x]) => Number(x > 10))), 2 / 10, 0.02);
  t.end();
});

t.test('a learned background, stored as JSON, draws places in the towns', async (t) => {
  const towns = simulateTowns(1500, 0, 1);
  const model = await buildModel(towns, { background: 'learned' });
  const values = { rate: 4, ...model.background.nuisance.fit({ rate: 4 }) };
  const stored = JSON.parse(JSON.stringify(backgroundPlaces(model, values, { mostKernels: 500 })));
  assertRelative(t, sum(stored.parts.map(expectedOf)), model.background.total(values), 1e-9);
  const [draw, random] = [placeDrawer(stored), Random.stream(1)];
  const places = stored.parts.flatMap((part) =>
    Array.from({ length: Math.round(expectedOf(part)) }, () => draw(part.shape, random)),
  );
  const { x, y } = towns.events;
  const cellOf = (east, north) => `${Math.floor(east / 20)} ${Math.floor(north / 20)}`;
  const counts = new Map();
  x.forEach((east, i) => counts.set(cellOf(east, y[i]), (counts.get(cellOf(east, y[i])) ?? 0) + 1));
  const crowding = (list) => mean(list.map((place) => counts.get(cellOf(...place)) ?? 0));
  assertRelative(t, crowding(places), crowding(Array.from(x, (east, i) => [east, y[i]])), 0.15);
});
