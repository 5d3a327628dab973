// Whole runs on a surrogate, against the exact samplers.
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import t from 'tap';
import { simulateSpacetime } from '../../dist/index.js';
import { assertNear } from '../support/assert.js';
import { withWholeDays } from '../support/models.js';
import { CUT, dates, fitsIn, KNOTS, outbreak } from './surrogate-runs.js';

const fit = fitsIn(t.testdir());

function assertSamePosterior(t, found, exact) {
  for (const [name, wanted] of Object.entries(exact.parameters)) {
    const own = found.parameters[name];
    const error = (ess) => wanted.sd * Math.sqrt(1 / own[ess] + 1 / wanted[ess]);
    // A normal's median and 2.5% point have these errors, in those of its mean.
    assertNear(t, own.median, wanted.median, 3.5 * 1.25 * error('ess_bulk'), name);
    for (const limit of ['q2_5', 'q97_5']) {
      assertNear(
        t,
        own[limit],
        wanted[limit],
        3.5 * 2.7 * error('ess_tail'),
        `${limit} of ${name}`,
      );
    }
  }
}

t.test('a surrogate gives the posterior of an exact sampler', async (t) => {
  const found = await fit(outbreak, 'surrogate', { sampler: 'surrogate' });
  assertSamePosterior(t, found, await fit(outbreak, 'exact'));
});

t.test('heavy tails on many events are announced, with a time', async (t) => {
  const many = simulateSpacetime({ seed: 1, background: 30_000, waves: 0, size: 3000 });
  const stopper = new AbortController();
  const notices = [];
  const onNotice = (text) => (notices.push(text), stopper.abort());
  const options = { delay: 'omori', reproductionEvery: 100, signal: stopper.signal, onNotice };
  await t.rejects(fit(many, 'tails', options));
  t.match(notices.join(), /^Heavy tails are slow with [\d,]+ events.* at least [\d.]+ (s|min)/);
});

t.test('a surrogate gives a cut posterior too', async (t) => {
  const found = await fit(dates, 'cut', CUT);
  assertSamePosterior(t, found, await fit(dates, 'exact-cut', { spreadTimes: true, draws: 200 }));
});

t.test('with many knots and redraws, corrected draws are those of an exact sampler', async (t) => {
  const found = await fit(dates, 'knots', KNOTS);
  assertSamePosterior(t, found, await fit(dates, 'exact-knots', { ...KNOTS, sampler: 'nuts' }));
});

t.test(
  'so they are with rough sums for the redraws, and held ones for the corrections',
  async (t) => {
    const many = withWholeDays(
      simulateSpacetime({ seed: 1, background: 4400, waves: 0, size: 200 }),
    );
    // A free sigma_r would be too skewed here for the errors of a normal's quantiles.
    const options = { ...KNOTS, reproductionEvery: 12, fix: { sigma_r: 0.1 } };
    const found = await fit(many, 'held', options);
    const plan = JSON.parse(readFileSync(join(found.folder, 'checkpoints', 'plan.json'), 'utf8'));
    t.hasProps(plan.surrogate, ['roughShortfall', 'heldAxes']);
    assertSamePosterior(t, found, await fit(many, 'exact-held', { ...options, sampler: 'nuts' }));
  },
);

t.test('weights that are held leave no offset between a surrogate and its redraws', async (t) => {
  const found = await fit(dates, 'learned', { ...CUT, background: 'learned', draws: 20 });
  t.ok(found.sampler.surrogate.redraw_error < 0.05, JSON.stringify(found.sampler));
});

t.test('on a ridge the run says why it samples exactly', async (t) => {
  const few = simulateSpacetime({ seed: 1, background: 100, waves: 0, parameters: { xi0: 0 } });
  const notices = [];
  const options = {
    sampler: 'surrogate',
    chains: 1,
    warmup: 10,
    draws: 20,
    onNotice: (text) => notices.push(text),
  };
  const { sampler } = await fit(few, 'ridge', options);
  t.not(sampler.name, 'surrogate');
  t.match(notices.join(), `no surrogate will do: ${sampler.surrogate.failure}`);
  t.match(notices.join(), /the draws should take [\d.]+ m?s to /);
});
