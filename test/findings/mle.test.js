// --mle and --fix.
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import t from 'tap';
import { runMcmc, simulateSpacetime } from '../../dist/index.js';
import { assertNear, assertRelative } from '../support/assert.js';
import { evaluateOnce } from '../support/contract.js';
import { simulateTowns } from '../support/models.js';

const outbreak = simulateSpacetime({ seed: 1, background: 300, waves: 0 });
const fit = (data, options) =>
  runMcmc(data, { background: 'level', seed: 1, threads: 1, ...options });
const estimatesOf = ({ parameters }) =>
  Object.fromEntries(Object.entries(parameters).map(([name, { estimate }]) => [name, estimate]));

t.test('with the trigger fixed at nothing, the rate is that of a Poisson count', async (t) => {
  const fix = { xi0: 1e-30, sigma_x: 1, sigma_t: 1 };
  const { parameters, converged } = await fit(outbreak, { mle: true, fix });
  const n = outbreak.parent.length;
  assertRelative(t, parameters.rate.estimate, n / 365, 1e-5);
  assertRelative(t, parameters.rate.se, Math.sqrt(n) / 365, 1e-3);
  t.same([converged, parameters.sigma_x], [true, { estimate: 1, se: null }]);
});

t.test('a prior does not move the maximum', async (t) => {
  const priors = { sigma_t: { median: 400, logSd: 0.05 } };
  const [plain, pulled] = [
    await fit(outbreak, { mle: true }),
    await fit(outbreak, { mle: true, priors }),
  ];
  assertRelative(t, pulled.parameters.sigma_t.estimate, plain.parameters.sigma_t.estimate, 1e-3);
});

t.test('the log-likelihood is that at the estimates', async (t) => {
  const { events, domain } = simulateTowns(600, 0.5, 1);
  const found = await fit({ events, domain }, { mle: true, background: 'learned' });
  const at = (parameters) =>
    evaluateOnce({ events, options: { ...domain, background: 'learned' }, parameters }, {});
  assertNear(
    t,
    (await at({ ...estimatesOf(found), ...found.nuisance })).loglik,
    found.loglik,
    1e-3,
  );
  assertNear(
    t,
    (await at(estimatesOf(found))).loglik,
    found.loglik,
    0.5,
    'with the weights fitted anew',
  );
});

t.test('a ridge has no maximum, and no standard error', async (t) => {
  const t0 = outbreak.events.t.map((_, i, all) => (365 * (i + 0.5)) / all.length);
  const even = { events: { ...outbreak.events, t: t0 }, domain: outbreak.domain };
  const found = await fit(even, { mle: true, background: 'paper', fix: { xi0: 1e-9, sigma_t: 1 } });
  t.same([found.converged, found.parameters.sigma_x.se], [false, null]);
  t.match(found.warnings.at(-1), /flat along .*sigma_x/);
});

t.test('with out, the maximum is stored, and never over another', async (t) => {
  const out = join(t.testdir(), 'best');
  const found = await fit(outbreak, { mle: true, out });
  t.same(JSON.parse(readFileSync(join(out, 'mle.json'), 'utf8')), found);
  await t.rejects(fit(outbreak, { mle: true, out }), /holds a file named mle.json/);
});

t.test('a fixed parameter stays put, and is not taken for a stuck chain', async (t) => {
  const out = t.testdir();
  const summary = await fit(outbreak, { fix: { sigma_t: 3 }, ess: 500, out });
  t.match(summary, { fixed: { sigma_t: 3 }, parameters: { sigma_t: { q2_5: 3, q97_5: 3 } } });
  t.notMatch(summary.warnings.join(), /stuck|ESS/);
  await t.rejects(fit(outbreak, { fix: { sigma_t: 4 }, out, resume: true }), /fix was/);
});

t.test('values that cannot be fixed are refused', async (t) => {
  const refuses = (options, message) =>
    t.rejects(fit(outbreak, { mle: true, ...options }), { name: 'InputError', message });
  await refuses({ fix: { mu0: 1 } }, /Unknown parameter "mu0"/);
  await refuses({ fix: { xi0: -1 } }, /xi0 must be a positive/);
  await refuses({ fix: { rate: 1, xi0: 1, sigma_x: 1, sigma_t: 1 } }, /no parameter to estimate/);
  await refuses({ priors: 'paper', mle: false }, /no priors for rate/);
});

t.test('an estimate at its floor has a warning, and no standard error', async (t) => {
  const { parameters, warnings } = await fit(outbreak, { mle: true, minSigmaX: 2 });
  t.equal(parameters.sigma_x.se, null);
  t.match(warnings.join(), /pressed against its floor/);
});

t.test('the flags of chains are refused', (t) =>
  t.rejects(fit(outbreak, { mle: true, ess: 400 }), { name: 'InputError', message: /--ess/ }),
);
