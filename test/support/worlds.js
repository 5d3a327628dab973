// Outbreaks in unlike worlds, from a simulator that shares nothing with the product's, and their fits.
import { intervalOf } from '../../dist/findings/lengthscales.js';
import { correctionOf, correctValues, measureBias } from '../../dist/findings/refit/correction.js';
import { checkByShuffling, failsShuffleCheck } from '../../dist/findings/shuffle-check.js';
import { multiplyLower } from '../../dist/inference/matrices.js';
import { measureModes } from '../../dist/inference/modes.js';
import { Random } from '../../dist/math/random.js';
import { addScaled } from '../../dist/math/vectors.js';
import { locate } from '../../dist/model/coordinates.js';
import { ModelLikelihood } from '../../dist/model/model-likelihood.js';
import { Model } from '../../dist/model/model.js';
import { posteriorTarget } from '../../dist/model/posterior.js';
import { findPeaks } from '../../dist/run/find-modes.js';
import { describeRequest } from '../../dist/run/mcmc.js';
import { useAndDispose } from '../../dist/support/disposal.js';
import { sampleInProcess } from './calibration.js';

const SIDE = 100;
const DAYS = 365;
export const KERNEL = { sigma_x: 1, sigma_t: 3 };

const anywhere = (random) => [SIDE * random.uniform(), SIDE * random.uniform()];
const inland = (random) => anywhere(random).map((at) => 0.1 * SIDE + 0.8 * at);
const bump = (t, middle) => Math.exp(-(((t - middle) / 30) ** 2) / 2);

/** Makes so many things, and gives a function that picks the k-th with a chance in proportion to 1/k. */
function ranked(count, make, random) {
  const things = Array.from({ length: count }, make);
  const total = things.reduce((sum, _, k) => sum + 1 / (k + 1), 0);
  return () => {
    let left = total * random.uniform();
    return things.find((_, k) => (left -= 1 / (k + 1)) < 0) ?? things[0];
  };
}

/** Each gives a way to draw a place, and the season as a share of its height. */
export const WORLDS = {
  /** Twelve Gaussian towns, wider than the contagion, with two waves. */
  towns(random) {
    const pick = ranked(12, () => [...inland(random), 4 ** random.uniform()], random);
    function place() {
      if (random.uniform() < 0.1) return anywhere(random);
      const [x, y, width] = pick();
      return [x + width * random.normal(), y + width * random.normal()];
    }
    return { place, season: (t) => (0.3 + bump(t, 100) + bump(t, 260)) / 1.31 };
  },
  /** 150 discs, most of them narrower than the contagion, with nobody between, and a yearly cycle. */
  villages(random) {
    const pick = ranked(150, () => [...inland(random), 0.3 * 5 ** random.uniform()], random);
    function place() {
      const [x, y, radius] = pick();
      const angle = 2 * Math.PI * random.uniform();
      const distance = radius * Math.sqrt(random.uniform());
      return [x + distance * Math.cos(angle), y + distance * Math.sin(angle)];
    }
    return { place, season: (t) => (1 + 0.6 * Math.sin((2 * Math.PI * t) / DAYS)) / 1.6 };
  },
  /** Ten thin roads, with weekends and school terms that start at once. */
  roads(random) {
    const pick = ranked(10, () => [inland(random), inland(random)], random);
    function place() {
      if (random.uniform() < 0.3) return anywhere(random);
      const [[from, to], along] = [pick(), random.uniform()];
      return from.map((at, k) => at + along * (to[k] - at) + 0.3 * random.normal());
    }
    return { place, season: (t) => (t % 7 < 5 ? 1 : 0.5) * (t % 120 < 80 ? 1 : 0.4) };
  },
  /** No geography and no season. */
  plain: (random) => ({ place: () => anywhere(random), season: () => 1 }),
};

/** About `n` events. `reproduction` is a number under 1, or a function of the time. */
export function simulateWorld(name, n, reproduction, seed) {
  const random = Random.stream(seed, name);
  const { place, season } = WORLDS[name](random);
  const numberAt = typeof reproduction === 'number' ? () => reproduction : reproduction;
  const waiting = () => -Math.log(random.uniform());
  const background = Math.round(n * (1 - (numberAt(0) + numberAt(DAYS)) / 2));
  const rows = [];
  while (rows.length < background) {
    const t = DAYS * random.uniform();
    if (random.uniform() > season(t)) continue;
    let at = place();
    while (at.some((own) => own < 0 || own > SIDE)) at = place();
    rows.push([t, ...at]);
  }
  // Each event has one child on average, who is kept with the chance R(t).
  for (const [t, ...at] of rows) {
    for (let waited = waiting(); waited < 1; waited += waiting()) {
      const time = t + KERNEL.sigma_t * waiting();
      if (time >= DAYS || random.uniform() >= numberAt(time)) continue;
      rows.push([time, ...at.map((own) => own + KERNEL.sigma_x * random.normal())]);
    }
  }
  rows.sort((a, b) => a[0] - b[0]);
  const [t, x, y] = [0, 1, 2].map((k) => Float64Array.from(rows, (row) => row[k]));
  const domain = { area: SIDE ** 2, window: [0, DAYS] };
  return { data: { events: { t, x, y }, domain }, share: 1 - background / rows.length };
}

const COMPUTE = { engine: { threads: 1 } };

/** Gives `use` the likelihood and the posterior's peaks. */
export async function withPeaks(data, options, use) {
  const { settings } = describeRequest(data, options);
  const model = await Model.build(data, settings, COMPUTE);
  const opened = await ModelLikelihood.open(model, COMPUTE.engine);
  return useAndDispose(opened, undefined, async () =>
    use(opened, await findPeaks(opened, settings, COMPUTE), settings),
  );
}

async function sampledDraws(data, options) {
  const { values, plan, model } = await sampleInProcess(data, options);
  return { values, model, coordinates: plan.coordinates, mode: plan.modes[0].parameters };
}

/** With many events the posterior is nearly normal about its mode, and that is far cheaper. */
export function normalDraws(data, options) {
  return withPeaks(data, options, async (likelihood, { coordinates, peaks }) => {
    const { model } = likelihood;
    const [{ x, factor }] = await measureModes(posteriorTarget(likelihood, coordinates), peaks);
    const random = Random.stream(options.seed, 'normal');
    const valuesAt = (point) => locate(model, coordinates, point).values;
    const values = Array.from({ length: options.draws }, () => {
      const own = valuesAt(
        addScaled(
          x,
          1,
          multiplyLower(
            factor,
            x.map(() => random.normal()),
          ),
        ),
      );
      const share = model.contagionShare(own);
      return { ...own, ...model.reproduction?.numbers(own), contagion_share: share };
    });
    return { values, model, coordinates, mode: valuesAt(x) };
  });
}

/** The 95% intervals that a run with a learned background reports, and those before its correction. */
export async function fitWorld(data, options, draw = sampledDraws) {
  const { values, model, ...fitted } = await draw(data, { background: 'learned', ...options });
  const biases = await measureBias(model, fitted, {}, COMPUTE);
  const columnIn = (draws) => (name) => Float64Array.from(draws, (draw) => draw[name]);
  const correction = correctionOf(biases, columnIn(values));
  const corrected = values.map((draw) => correctValues(draw, correction));
  return {
    model,
    interval: (name) => intervalOf(columnIn(corrected)(name).sort()),
    uncorrected: (name) => intervalOf(columnIn(values)(name).sort()),
  };
}

/** The shuffle check of a run with these options, and whether it raises the alarm. */
export function shuffleWorld(data, options) {
  return withPeaks(data, options, async ({ model }, { coordinates, peaks }, settings) => {
    const { values } = locate(model, coordinates, peaks[0].x);
    const check = await checkByShuffling(model, values, settings, COMPUTE);
    const share = model.contagionShare(values);
    return { ...check, share, isAlarm: failsShuffleCheck(share, check) };
  });
}
