import t from 'tap';
import { createLikelihood, simulateSpacetime } from '../../dist/index.js';
import { cumulativeOffspring, integrateOffspring } from '../../dist/engine/integrals/offspring.js';
import { warnOfModel } from '../../dist/findings/data-warnings.js';
import { Random } from '../../dist/math/random.js';
import { coordinatesOf, locate } from '../../dist/model/coordinates.js';
import { DELAYS, DISTANCES } from '../../dist/model/trigger/table.js';
import { assertNear, assertRelative, assertUniform } from '../support/assert.js';

const TWO_SCALES = { sigma_x: 2, sigma_near: 0.3, near_share: 0.4 };
const open = async (t, { events, domain }, options) => {
  const likelihood = await createLikelihood(events, {
    ...domain,
    background: 'level',
    threads: 1,
    ...options,
  });
  t.teardown(() => likelihood.dispose());
  return likelihood;
};

for (const delay of ['gamma', 'lognormal']) {
  t.test(`the ${delay} likelihood is that of its density and survival, at any shape`, async (t) => {
    const outbreak = simulateSpacetime({ seed: 1, background: 60, delay, distance: 'two-scale' });
    const { events, domain } = outbreak;
    const direct = (values) => {
      const law = DELAYS[delay].at(values);
      const gaussian = (square, sd) => Math.exp(-square / (2 * sd ** 2)) / (2 * Math.PI * sd ** 2);
      let loglik = -values.rate * domain.window[1];
      events.t.forEach((time, i) => {
        let sum = 0;
        for (let j = 0; j < i; j++) {
          const square = (events.x[i] - events.x[j]) ** 2 + (events.y[i] - events.y[j]) ** 2;
          const [near, far] = [values.sigma_near, values.sigma_x].map((sd) => gaussian(square, sd));
          sum += law.density(time - events.t[j]) * (far + values.near_share * (near - far));
        }
        loglik += Math.log(values.rate / domain.area + values.xi0 * sum);
        loglik -= values.xi0 * (1 - law.survival(domain.window[1] - time));
      });
      return loglik;
    };
    const engine = { backend: 'cpu', precision: 'double' };
    const likelihood = await open(t, outbreak, { delay, distance: 'two-scale', ...engine });
    for (const [sigma_t, delay_sd] of [
      [5, 2],
      [5, 0.2],
      [5, 7],
      [5, 60],
      [900, 500],
    ]) {
      const values = { rate: 0.2, xi0: 0.6, sigma_t, delay_sd, ...TWO_SCALES };
      const { loglik, errorBound, gradient } = await likelihood.evaluate(values, {
        gradient: true,
      });
      assertNear(t, loglik, direct(values), errorBound, `${sigma_t} ± ${delay_sd}`);
      for (const name of delay_sd === 2 ? Object.keys(values) : ['delay_sd']) {
        const moved = (by) => direct({ ...values, [name]: values[name] * Math.exp(by) });
        assertNear(t, gradient[name], (moved(1e-5) - moved(-1e-5)) / 2e-5, 1e-5, `by ${name}`);
      }
    }
  });

  t.test(
    `the CPU integrates the ${delay} law as the reference does, with R(t), marks and an edge`,
    async (t) => {
      const parts = { delay, distance: 'two-scale', edge: 'correct' };
      const outbreak = simulateSpacetime({
        ...parts,
        seed: 2,
        background: 250,
        size: 15,
        marks: { age: 'normal' },
      });
      const values = { rate: 1, xi0: 0.5, mark_age: 0.3, sigma_t: 9, delay_sd: 4, ...TWO_SCALES };
      Object.assign(values, { sigma_r: 0.5, walk_1: 1, walk_2: -1.5 });
      const [exact, found] = await Promise.all(
        ['reference', 'cpu'].map(async (backend) => {
          const options = { ...parts, backend, precision: 'double', reproductionEvery: 183 };
          return (await open(t, outbreak, options)).evaluate(values, { gradient: true });
        }),
      );
      assertNear(t, found.loglik, exact.loglik, found.errorBound);
      for (const name in values)
        assertNear(t, found.gradient[name], exact.gradient[name], 1e-3, name);
    },
  );
}

t.test('a gamma law of shape 1 has the integrals of the exponential under R(t)', async (t) => {
  const times = Float64Array.from({ length: 40 }, (_, k) => k - 7.5);
  const weights = times.map((_, k) => 1 + (k % 3));
  const course = { times: [0, 10, 20, 33], logs: [0, 9, -2, 1] };
  const [ofGamma, ofExponential] = [DELAYS.gamma, DELAYS.exponential].map((law) => {
    const delay = law.integrand({ sigma_t: 4, delay_sd: 4 }, 41);
    const running = cumulativeOffspring(times, weights, delay, course, Float64Array.of(5, 33));
    return { ...integrateOffspring(times, weights, delay, course), running };
  });
  assertRelative(t, ofGamma.total, ofExponential.total, 1e-11);
  ofGamma.byLog.forEach((slope, k) => assertNear(t, slope, ofExponential.byLog[k], 1e-6));
  ofGamma.running.forEach((own, k) => assertRelative(t, own, ofExponential.running[k], 5e-3));
});

t.test('two scales are drawn as their radii say', async (t) => {
  const law = DISTANCES['two-scale'];
  const random = Random.stream(1, 'offsets');
  const shareWithin = (radius) => law.enclosed(TWO_SCALES, radius ** 2).value;
  const radii = Array.from({ length: 1000 }, () =>
    Math.hypot(...law.drawOffset(TWO_SCALES, random)),
  );
  assertUniform(t, radii.map(shareWithin), 'radii');
  assertNear(t, shareWithin(law.radiusHolding(TWO_SCALES, 0.45)), 0.45, 1e-10);
});

t.test('coordinates keep the near scale below the far one, and its share below 1', async (t) => {
  const free = Object.keys(TWO_SCALES).map((name, k) => ({
    name,
    prior: { median: 1, logSd: 1 },
    floor: k < 2 ? 0.1 : 0,
  }));
  const coordinates = { kind: 'logs', free, held: {} };
  const at = (x) => locate({}, coordinates, x);
  const x = [0.3, 2, 3];
  const { values, logJacobian, jacobianSlopes, pullBack } = at(x);
  t.ok(values.sigma_near < values.sigma_x && values.near_share < 1);
  coordinatesOf({}, coordinates, values).forEach((own, k) => assertNear(t, own, x[k], 1e-12));

  const slopeOf = (f, k) => (f(at(x.with(k, x[k] + 1e-6))) - f(at(x.with(k, x[k] - 1e-6)))) / 2e-6;
  const slopes = pullBack({ sigma_x: 0, sigma_near: 1, near_share: 2 });
  let volume = 1;
  free.forEach(({ name }, k) => {
    const logs = ({ values }) => Math.log(values.sigma_near * values.near_share ** 2);
    assertNear(t, slopes[k], slopeOf(logs, k), 1e-7);
    assertNear(
      t,
      jacobianSlopes[k],
      slopeOf((own) => own.logJacobian, k),
      1e-7,
    );
    volume *= slopeOf((own) => Math.log(own.values[name]), k);
  });
  assertNear(t, logJacobian, Math.log(volume), 1e-7);
});

t.test('a near share of 1 or more is refused', async (t) => {
  const outbreak = simulateSpacetime({ seed: 1, background: 10 });
  const likelihood = await open(t, outbreak, { distance: 'two-scale' });
  const values = { rate: 1, xi0: 0.5, sigma_t: 3, ...TWO_SCALES, near_share: 1 };
  await t.rejects(async () => likelihood.evaluate(values), /near_share must be below 1/);
});

t.test('a free hump gets a warning about siblings only where addresses are shared', async (t) => {
  const values = { sigma_t: 11, delay_sd: 2 };
  const warns = (count, fix) => {
    const input = { n: 100, isCoarse: false, repeats: { count }, window: [0, 100] };
    const settings = { delay: 'gamma', distance: 'gaussian', fix };
    return warnOfModel({ input, settings, units: {} }, { values }).some((text) =>
      /Siblings/.test(text),
    );
  };
  t.same([warns(40), warns(40, values), warns(0)], [true, false, false]);
});
