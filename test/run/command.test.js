// hawkes-mcmc as a user meets it: its output and its folder.
import { appendFileSync, existsSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import t from 'tap';
import { assertRelative } from '../support/assert.js';
import { hawkes, hawkesJson, start } from '../support/cli.js';
import { needsProgram } from '../support/needs.js';

const cwd = t.testdir();
const read = (...path) => readFileSync(join(cwd, ...path), 'utf8');
const exists = (...path) => existsSync(join(cwd, ...path));
const MCMC = ['mcmc', 'events.csv', '--no-report'];
const mcmc = (...args) => hawkes([...MCMC, ...args], { cwd });
const mcmcJson = (...args) => hawkesJson([...MCMC, ...args], { cwd });
const drawsIn = (text) => text.split('\n').filter((line) => /^-?\d/.test(line));

function assertRefused(t, { status, stderr }, message) {
  t.equal(status, 2);
  t.match(stderr.trim().split('\n').at(-1), message);
}

t.test('simulate spacetime writes events, and never over a file', async (t) => {
  const args = ['simulate', 'spacetime', '--background', 50, '--seed', 1, '--out', 'events.csv'];
  const { n } = await hawkesJson(args, { cwd });
  t.match(read('events.csv'), /^t,x,y,density,parent\n/);
  t.equal(drawsIn(read('events.csv')).length, n);
  assertRefused(t, await hawkes(args, { cwd }), /events.csv exists/);
});

t.test('a run prints its posterior and fills a fresh folder', async (t) => {
  const { status, stdout } = await hawkes(['mcmc', 'events.csv', '--seed', 1, '--draws', 201], {
    cwd,
  });
  t.equal(status, 0);
  t.ok(exists('hawkes-run', 'report.html'));
  t.match(stdout, /^sigma_t +time units( +[\d.,]+){6}$/m);
  t.match(JSON.parse(read('hawkes-run', 'run.json')), {
    format_version: 6,
    seed: 1,
    settings: { chains: 4, min_sigma_x: 0, priors: { tau_t: { log_sd: 2 } } },
    input: { hash: /^[0-9a-f]{64}$/ },
  });
  t.match(read('hawkes-run', 'chain-4.csv'), /^# num_samples = 201$[^]*^lp__,accept_stat__,mu0/m);
  t.equal(drawsIn(read('hawkes-run', 'draws.csv')).length, 804);

  const summary = await mcmcJson('--seed', 1, '--draws', 300, '--chains', 2, '--threads', 1);
  t.same(summary, JSON.parse(read('hawkes-run-2', 'summary.json')));
  t.same(
    drawsIn(read('hawkes-run-2', 'chain-2.csv')).slice(0, 201),
    drawsIn(read('hawkes-run', 'chain-2.csv')),
    'a chain depends on neither the threads nor the other chains',
  );
});

t.test("R's posterior reads draws.csv, and agrees", needsProgram('Rscript'), async (t) => {
  const script = `x <- posterior::as_draws_df(read.csv("hawkes-run/draws.csv"))
    x <- posterior::extract_variable_matrix(x, "tau_t")
    cat(median(x), posterior::rhat(x), posterior::ess_bulk(x), posterior::ess_tail(x))`;
  const { stdout } = await start('Rscript', ['-e', script], { cwd }).finished;
  const { tau_t } = JSON.parse(read('hawkes-run', 'summary.json')).parameters;
  ['median', 'rhat', 'ess_bulk', 'ess_tail'].forEach((name, i) =>
    assertRelative(t, tau_t[name], Number(stdout.split(' ')[i]), 1e-6, name),
  );
});

t.test('a run is neither replaced nor resumed by mistake', async (t) => {
  const before = read('hawkes-run', 'draws.csv');
  const resume = ['--out', 'hawkes-run', '--resume'];
  assertRefused(t, await mcmc('--out', 'hawkes-run'), /holds a run.*--resume.*--overwrite/);
  assertRefused(t, await mcmc(...resume, '--seed', 2), /seed was 1 and is now 2/);
  assertRefused(t, await mcmc(...resume, '--prior', 'paper'), /priors differ/);
  assertRefused(t, await mcmc(...resume, '--area', 5e4), /area or window have changed/);
  writeFileSync(join(cwd, 'edited.csv'), read('events.csv'));
  appendFileSync(join(cwd, 'edited.csv'), '200,1,1,20,0\n');
  const edited = await hawkes(['mcmc', 'edited.csv', ...resume], { cwd });
  assertRefused(t, edited, /the input has changed/);
  assertRefused(t, await mcmc('--prior', 'xi0=1'), /lognormal/);
  t.equal(read('hawkes-run', 'draws.csv'), before);

  writeFileSync(join(cwd, 'hawkes-run', 'notes.txt'), 'mine');
  await mcmcJson('--out', 'hawkes-run', '--overwrite', '--chains', 1, '--draws', 20);
  t.same([exists('hawkes-run', 'notes.txt'), exists('hawkes-run', 'chain-2.csv')], [true, false]);
  writeFileSync(join(cwd, 'hawkes-run', 'chain-1.csv'), read('hawkes-run-2', 'chain-1.csv'));
  assertRefused(t, await mcmc(...resume), /chain-1.csv: it has changed/);
});

// Coarse locations and a target ESS put every kind of state to the test.
const LONG = ['--jitter', 2, '--seed', 3, '--chains', 3, '--ess', 800, '--threads', 1];

t.test('--ess samples until it is reached', async (t) => {
  const { parameters, sampler } = await mcmcJson(...LONG, '--out', 'whole');
  const least = Math.min(
    ...Object.values(parameters).flatMap(({ ess_bulk, ess_tail }) => [ess_bulk, ess_tail]),
  );
  t.ok(least >= 800 && least < 1200, `ESS ${least}`);
  t.ok(sampler.redraw_every > 0);
});

t.test('lengthscales by region are sigma_x over the root of the density', async (t) => {
  const counties = [
    ['06037', 2500],
    ['06059', 4000],
    ['06071', 100],
  ];
  const rows = Array.from({ length: 90 }, (_, i) => [i * 1.1, ...counties[Math.floor(i / 7) % 3]]);
  writeFileSync(join(cwd, 'cases.csv'), ['day,fips,density', ...rows].join('\n'));
  const model = '--regions us-counties --model varying --seed 1 --no-report --out places';
  const hasty = '--sampler metropolis --chains 1 --warmup 10 --draws 30';
  const { parameters } = await hawkesJson(`mcmc cases.csv ${model} ${hasty}`.split(' '), { cwd });
  const [header, ...lines] = read('places', 'lengthscales.csv').split('\n');
  const cells = lines.find((line) => line.startsWith('06037')).split(',');
  const cell = (name) => Number(cells[header.split(',').indexOf(name)]);
  assertRelative(t, cell('median_km'), parameters.sigma_x.median / 50, 1e-4);
  t.match(
    read('places', 'triggered-by-region.csv'),
    /^region,name,events,triggered,share\n[^]*06037,Los Angeles,34,/,
  );
  assertRelative(t, cell('q97_5_miles'), parameters.sigma_x.q97_5 / 50 / 1.609344, 1e-4);
});
