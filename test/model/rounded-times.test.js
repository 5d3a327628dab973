import t from 'tap';
import { runMcmc, simulateSpacetime } from '../../dist/index.js';
import { findTimeStep } from '../../dist/model/rounded-times.js';
import { assertNear } from '../support/assert.js';
import { withWholeDays } from '../support/models.js';

const outbreak = simulateSpacetime({ seed: 1, background: 1200, waves: 0, size: 2000 });
const days = withWholeDays(outbreak);
const { t: exact } = outbreak.events;

t.test('the step of rounded times is found', async (t) => {
  const cases = {
    'exact times': [exact, 0],
    days: [days.events.t, 1],
    weeks: [exact.map((time) => 3 + 7 * Math.floor(time / 7)), 7],
    hours: [exact.map((time) => Math.floor(24 * time) / 24), 1 / 24],
    'a few dates, none consecutive': [Float64Array.of(0, 5, 7, 18, 40, 43), 1],
    'dates across a shift of the clocks': [
      days.events.t.map((day) => (day > 90 && day < 300 ? day - 1 / 24 : day)),
      1,
    ],
    'ten days and a stray hour': [
      days.events.t.map((day, i) => Math.floor(day / 37) + (i === 900) / 24).sort(),
      1,
    ],
    'days, printed as years': [days.events.t.map((day) => Number((day / 365).toFixed(3))), 0.001],
    'two exact times': [exact.slice(0, 2), 0],
    'one time': [Float64Array.of(2, 2), 0],
  };
  for (const [name, [times, step]] of Object.entries(cases)) {
    assertNear(t, findTimeStep(times), step, 1e-9, name);
  }
});

const fit = (data, options) =>
  runMcmc(data, { background: 'level', seed: 1, threads: 1, ...options });
const namesFlag = ({ warnings }) => warnings.some((text) => text.includes('--spread-times'));

t.test('whole dates lengthen the delay, and a warning names the cure', async (t) => {
  const found = await fit(days, { mle: true });
  t.ok(found.parameters.sigma_t.estimate > 3.5);
  t.ok(namesFlag(found));
});

t.test('dates draw no warning beside a long delay', async (t) => {
  const slow = simulateSpacetime({
    seed: 2,
    background: 300,
    days: 3000,
    parameters: { sigma_t: 50 },
  });
  t.notOk(namesFlag(await fit(withWholeDays(slow), { mle: true })));
});

t.test('exact times cannot be spread', async (t) => {
  await t.rejects(fit(outbreak, { mle: true, spreadTimes: true }), {
    name: 'InputError',
    message: /lie on no grid/,
  });
});
