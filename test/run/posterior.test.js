// Whether the answers are right, and honest.
import t from 'tap';
import { mean } from '../../dist/math/statistics.js';
import { runMcmc } from '../../dist/analysis.js';
import { simulateSpacetime } from '../../dist/model/simulate.js';
import { assertRelative } from '../support/assert.js';
import { PARAMETER_NAMES, sampleInProcess } from '../support/calibration.js';

const QUICK = { seed: 1, chains: 2, draws: 400, threads: 1, report: false };

function fit(t, data, options) {
  return runMcmc(data, { ...QUICK, out: t.testdir(), ...options });
}

t.test('a change of units changes nothing else', async (t) => {
  const { events, domain } = simulateSpacetime({ seed: 6, background: 80 });
  const converted = {
    events: {
      t: events.t.map((day) => 24 * day + 1e4),
      x: events.x.map((km) => 1000 * km - 5e5),
      y: events.y.map((km) => 1000 * km),
    },
    domain: { area: 1e6 * domain.area, window: domain.window.map((day) => 24 * day + 1e4) },
  };
  const options = { seed: 1, draws: 100, precision: 'double' };
  const before = await sampleInProcess({ events, domain }, options);
  const after = await sampleInProcess(converted, options);
  [1, 24, 1, 1000, 24].forEach((factor, i) => {
    const name = PARAMETER_NAMES[i];
    assertRelative(t, mean(after.draws[name]), factor * mean(before.draws[name]), 1e-3, name);
  });
});

t.test('warns of chains that are short, or have not met', async (t) => {
  const { events, domain } = simulateSpacetime({ seed: 11, background: 60 });
  const hasty = { sampler: 'metropolis', warmup: 0, draws: 40, init: { sigma_t: 100 } };
  const { warnings } = await fit(t, { events, domain }, hasty);
  t.match(warnings.join('\n'), /R-hat reaches[^]*intervals need 400/);
  const tiny = await fit(t, { events, domain }, { draws: 1, chains: 1 });
  t.match(tiny.parameters.xi0, { rhat: null, ess_bulk: null, sd: null });
  t.match(tiny.warnings[0], /need 12 draws/);
});

t.test('the API checks its arguments', async (t) => {
  const { events, domain } = simulateSpacetime({ seed: 1, background: 20 });
  const refuses = (data, options, message) =>
    t.rejects(fit(t, { events, domain, ...data }, options), { name: 'InputError', message });
  await refuses({}, { chain: 2 }, /Unknown option "chain"/);
  await refuses({}, { report: 'no' }, /report must be true or false/);
  await refuses({}, { draws: 0.5 }, /draws must be a whole number/);
  await refuses({}, { priors: { sigma: {} } }, /Unknown parameter "sigma"/);
  await refuses({}, { priors: { xi0: { median: 1, sd: 1 } } }, /Unknown field/);
  await refuses({}, { settle: 3 }, /nothing to redraw/);
  await refuses({ events: { ...events, t: events.t.toReversed() } }, {}, /sorted by time/);
  await refuses({ events: { ...events, t: events.t.map(() => 1) } }, {}, /one time/);
});
