// Catalogues that are blind after large shocks.
import t from 'tap';
import { findSignsOfBlindness } from '../../dist/findings/missed-aftershocks.js';
import { createLikelihood, simulateSpacetime } from '../../dist/index.js';
import { scoreHeldOut, trainingPart } from '../../dist/model/held-out.js';
import { parameterNamed } from '../../dist/model/parameter-table.js';
import { assertNear, assertRelative } from '../support/assert.js';
import { buildModel } from '../support/models.js';

const TRUTH = {
  xi0: 0.15,
  alpha: 0.6,
  sigma_x: 0.5,
  q: 2,
  gamma: 0.3,
  c: 0.003,
  p: 1.2,
  taper: 300,
};
const ETAS = { model: 'etas', missedAftershocks: true };

/** So low a b-value makes many shocks that hide events. */
function simulate(background, options) {
  const common = { seed: 1, bValue: 0.3, maxMagnitude: 8.5, parameters: TRUTH };
  return simulateSpacetime({ ...ETAS, ...common, background, ...options });
}

/** Each strong shock is followed by the given lags, and a sharp threshold hides some of those. */
function sequences(isBlind) {
  const { magnitude } = simulate(6000, {
    bValue: 1,
    missedAftershocks: false,
    parameters: { xi0: 0 },
  }).events;
  const rows = [];
  magnitude.forEach((own, i) => {
    const [sequence, place] = [Math.floor(i / 1000), i % 1000];
    const lag = 10 ** (-3 + place / 200);
    if (place === 0) rows.push([200 * sequence, 7.5]);
    else if (!isBlind || own >= 7.5 - 4.5 - 0.75 * Math.log10(lag))
      rows.push([200 * sequence + lag, own]);
  });
  const column = (k) => Float64Array.from(rows, (row) => row[k]);
  const events = { t: column(0), x: column(1), y: column(1), magnitude: column(1) };
  return { events, domain: { area: 1, window: [0, 1400], minMagnitude: 2.5 } };
}

t.test('the magnitudes show the threshold, and the b-value', async (t) => {
  const { detection } = (await buildModel(sequences(true), ETAS)).data;
  assertNear(t, detection.offset, 4.5, 0.05, 'offset');
  assertNear(t, detection.fall, 0.75, 0.05, 'fall');
  assertNear(t, detection.beta / Math.LN10, 1, 0.06, 'b');
});

t.test('only a blind catalogue gets the warning, and a complete one loses nothing', async (t) => {
  t.ok(findSignsOfBlindness(await buildModel(sequences(true), { model: 'etas' })));
  t.notOk(findSignsOfBlindness(await buildModel(sequences(false), { model: 'etas' })));
  const { blindness } = await buildModel(sequences(false), ETAS);
  t.ok(blindness.logSeen.every((log) => log > -0.1));
});

const { events, domain } = simulate(100);
const values = { rate: 0.4, ...TRUTH };

t.test('the log-likelihood matches direct sums and a fine rule', async (t) => {
  const plain = { rate: 0.4, xi0: 0.09, alpha: 0.5, sigma_x: 2, sigma_t: 0.5 };
  const choice = { background: 'level', missedAftershocks: true };
  const model = await buildModel({ events, domain }, choice);
  const { beta, least, leastShock, offset, fall, width } = model.data.detection;
  const { t: times, x, y, magnitude } = events;
  const shocks = [...times.keys()].filter((j) => magnitude[j] >= leastShock);
  const thresholdOf = (j, time) =>
    times[j] < time ? magnitude[j] - offset - fall * Math.log10(time - times[j]) : -Infinity;
  const shockAt = (time) =>
    shocks.reduce((a, b) => (thresholdOf(b, time) > thresholdOf(a, time) ? b : a));
  // An event is seen if it is above a threshold that is normal about its mean.
  const seenAt = (time) => {
    const centre = thresholdOf(shockAt(time), time) - least;
    let seen = 0;
    for (let z = -5; z <= 5; z += 0.05) {
      seen += Math.exp(-(z * z) / 2 - beta * Math.max(0, centre + width * z));
    }
    return (0.05 * seen) / Math.sqrt(2 * Math.PI);
  };
  const weightOf = (size) => plain.xi0 * Math.exp(plain.alpha * (size - domain.minMagnitude));
  const sources = [...times.keys()].flatMap((j) => {
    const rise = -Math.log(seenAt(times[j])) / beta;
    const { alpha } = plain;
    const missed = (beta / (beta - alpha)) * (Math.exp(beta * rise) - Math.exp(alpha * rise));
    const own = { time: times[j], at: j, weight: weightOf(magnitude[j]) };
    const other = { time: times[j], at: shockAt(times[j]), weight: missed * weightOf(least) };
    return rise > 0.05 ? [own, other] : [own];
  });
  t.ok(sources.length > times.length + 10, 'some events are missed');
  const rateFrom = ({ time, weight }, now) =>
    time < now ? (weight * Math.exp((time - now) / plain.sigma_t)) / plain.sigma_t : 0;

  let wanted = 0;
  times.forEach((now, i) => {
    const terms = sources.map((source) => {
      const square = ((x[i] - x[source.at]) ** 2 + (y[i] - y[source.at]) ** 2) / plain.sigma_x ** 2;
      return (rateFrom(source, now) * Math.exp(-square / 2)) / (2 * Math.PI * plain.sigma_x ** 2);
    });
    wanted += Math.log(seenAt(now) * terms.reduce((a, b) => a + b, plain.rate / domain.area));
    const gap = (times[i + 1] ?? 365) - now;
    for (let u = 1 / 200; u < 1; u += 1 / 100) {
      const time = now + gap * u ** 4;
      const rate = sources.reduce((total, source) => total + rateFrom(source, time), plain.rate);
      wanted -= (seenAt(time) * rate * gap * 4 * u ** 3) / 100;
    }
  });
  wanted -= plain.rate * times[0];
  for (const backend of ['reference', 'cpu']) {
    const likelihood = await createLikelihood(events, { ...domain, ...choice, backend });
    t.teardown(() => likelihood.dispose());
    // The product draws the share that is seen through knots, which is right to about 1%.
    assertNear(t, (await likelihood.evaluate(plain)).loglik, wanted, 0.005 * times.length, backend);
  }
});

t.test('gradients and shards are right, with R(t), an edge and a history', async (t) => {
  const square = [Float64Array.of(-50, -50, 250, -50, 250, 250, -50, 250)];
  const options = { ...domain, ...ETAS, reproductionEvery: 200, fitFrom: 20, precision: 'double' };
  const open = async (more) => {
    const all = { ...options, edge: 'correct', boundary: square, ...more };
    const likelihood = await createLikelihood(events, all);
    t.teardown(() => likelihood.dispose());
    return likelihood;
  };
  const at = { ...values, sigma_r: 0.5, walk_1: 0.3, walk_2: -0.4 };
  const whole = await open({ backend: 'cpu' });
  const { loglik, gradient } = await whole.evaluate(at, { gradient: true });
  t.same(Object.keys(gradient).sort(), Object.keys(at).sort());
  for (const [name, value] of Object.entries(at)) {
    const isReal = name.startsWith('walk_') || parameterNamed(name).isReal;
    const after = async (step) =>
      (await whole.evaluate({ ...at, [name]: isReal ? value + step : value * Math.exp(step) }))
        .loglik;
    const slope = ((await after(1e-4)) - (await after(-1e-4))) / 2e-4;
    assertNear(t, gradient[name], slope, 1e-3 * Math.max(1, Math.abs(slope) / 100), name);
  }
  let total = 0;
  for (const index of [0, 1]) {
    const shard = await open({ backend: 'reference', shard: { index, count: 2 } });
    total += (await shard.evaluate(at)).loglik;
  }
  assertNear(t, total, loglik, 1e-4, 'shards');
});

t.test('the residuals and the held-out score use the same rate as the likelihood', async (t) => {
  const likelihood = await createLikelihood(events, { ...domain, ...ETAS });
  t.teardown(() => likelihood.dispose());
  const model = await buildModel({ events, domain }, ETAS);
  const { background, triggered } = await likelihood.intensities(values);
  const logs = background.map(
    (own, i) => Math.log(own + triggered[i]) + model.blindness.logSeen[i],
  );
  const { loglik } = await likelihood.evaluate(values);
  const ends = model.cumulativeRate(values, events.t, Float64Array.of(100, 365));
  const upTo = (k) => ends.background[k] + ends.triggered[k];
  assertRelative(t, upTo(1), logs.reduce((a, b) => a + b) - loglik, 1e-4, 'integral');

  const all = { events, domain: { ...domain, testFrom: 100 } };
  const early = await buildModel(trainingPart(all), { model: 'etas' });
  early.data.detection = model.data.detection;
  const score = await scoreHeldOut(early, values, all, { engine: { threads: 1 } });
  const later = logs.filter((_, i) => events.t[i] >= 100).reduce((a, b) => a + b);
  assertNear(t, score.n * score.loglik_per_event, later - upTo(1) + upTo(0), 1, 'held out');
});

t.test('what cannot be combined is refused', async (t) => {
  const refuses = (own, options, message) =>
    t.rejects(createLikelihood(own, { ...domain, missedAftershocks: true, ...options }), {
      message,
    });
  await refuses(events, { spreadTimes: true }, /needs the exact time since each shock/);
  await refuses({ ...events, magnitude: undefined }, {}, /needs magnitudes/);
  await refuses({ ...events, magnitude: events.t.map(() => 3) }, {}, /not all the same/);
});
