// Whole runs over MPI and TCP: the same draws as one process, and no hang on a fault.
import { readFileSync, writeFileSync } from 'node:fs';
import t from 'tap';
import { assertNear } from '../support/assert.js';
import { hawkes, hawkesJson } from '../support/cli.js';
import { needsMpi, startOverTcp, whileRunning } from '../support/ranks.js';
import { allOf, launchersIn } from './launchers.js';
import {
  assertEnded,
  assertSameLoglik,
  ENDLESS,
  jsonOf,
  makeWorkspace,
  RUN,
  withReport,
  PARAMS,
} from './workspace.js';
import { needsPocl, poclDevices } from '../support/opencl.js';

const { cwd, path, read, exists, draws, writeEvents } = makeWorkspace(t);

writeEvents('many.csv', 1500);
const MANY = ['loglik', 'many.csv', ...PARAMS, '--gradient', '--json'];
const exact = await hawkesJson([...MANY, '--backend', 'reference'], { cwd });

const { mpirun, overTcp, overMpi } = launchersIn(cwd);

t.test('ranks share a learned background with spread times and coarse places', async (t) => {
  const days = read('events.csv').replace(/^(\d+)\.\d+/gm, '$1');
  writeFileSync(path('days.csv'), days);
  const model = [
    'days.csv',
    '--background',
    'learned',
    '--spread-times',
    '--jitter',
    1,
    '--seed',
    1,
  ];
  const loglik = ['loglik', ...model, '--params', 'rate=0.3,xi0=0.6,sigma_x=1,sigma_t=3', '--json'];
  const alone = await hawkesJson([...loglik, '--backend', 'reference'], { cwd });
  assertSameLoglik(t, jsonOf(await overTcp(2, loglik)), alone, 'two ranks');

  const mcmc = [
    'mcmc',
    ...model,
    '--chains',
    2,
    '--draws',
    10,
    '--warmup',
    4,
    '--no-report',
    '--json',
  ];
  await hawkesJson([...mcmc, '--out', 'learned-alone'], { cwd });
  jsonOf(await overTcp(2, [...mcmc, '--out', 'learned-ranks']));
  t.same(draws('learned-ranks', 2), draws('learned-alone', 2));
});

const SHORT = [...RUN, '--draws', 40];

t.test('a chain is the same whichever rank runs it', async (t) => {
  await hawkesJson([...SHORT, '--out', 'alone'], { cwd });
  jsonOf(await overTcp(3, [...withReport(SHORT), '--out', 'tcp']));
  t.equal(read('tcp', 'draws.csv'), read('alone', 'draws.csv'));
  t.ok(exists('tcp', 'report.html'));
  await t.test('over MPI, chosen by itself', needsMpi, async (t) => {
    jsonOf(await overMpi(2, [...SHORT, '--out', 'mpi']));
    t.equal(read('mpi', 'draws.csv'), read('alone', 'draws.csv'));
  });
});

t.test('ranks share chains', async (t) => {
  const shared = [...SHORT, '--ranks-per-chain', 2];
  const { engine } = jsonOf(await overTcp(4, [...shared, '--out', 'two-groups']));
  t.match(engine.hardware, /^2 groups, the first with 2 ranks/);
  // Other locations would move lp__ by whole units; rounding moves it by far less.
  const lastValue = (folder) => parseFloat(draws(folder, 3).at(-1));
  assertNear(t, lastValue('two-groups'), lastValue('alone'), 0.05);
  const resplit = [...SHORT, '--out', 'two-groups', '--resume', '--ranks-per-chain', 1];
  assertEnded(t, await hawkes(resplit, { cwd }), 2, /ranks-per-chain was 2 and is now 1/);
  assertEnded(t, await hawkes(shared, { cwd }), 2, /Start a multiple of 2 ranks/);
  await t.test('and the number of groups changes nothing', needsMpi, async (t) => {
    jsonOf(await overMpi(2, [...shared, '--out', 'one-group']));
    t.equal(read('one-group', 'draws.csv'), read('two-groups', 'draws.csv'));
  });
});

const hasDraws = (folder) => () =>
  [1, 2, 3].every((id) => exists(folder, 'checkpoints', `chain-${id}.json`));

t.test('a killed rank is named, and --resume loses no draw', async (t) => {
  const args = [...ENDLESS, '--out', 'killed', '--resume'];
  const ranks = await startOverTcp(3, args, { cwd });
  await whileRunning(ranks[0], hasDraws('killed'));
  const saved = draws('killed', 2);
  ranks[2].child.kill('SIGKILL');
  const [first, second] = await allOf(ranks);
  assertEnded(t, first, 1, /--resume\.\nerror: Rank 2 \(.+\) has ended/);
  t.equal(second.status, 1);

  const stoppedAt = draws('killed', 2).length;
  const again = await startOverTcp(2, args, { cwd });
  await whileRunning(again[0], () => draws('killed', 2).length > Math.max(40, stoppedAt));
  again[0].child.kill('SIGKILL');
  assertEnded(t, await again[1].finished, 1, /Rank 0 has ended.*so rank 1 stops/);
  t.same(draws('killed', 2).slice(0, saved.length), saved);
  t.same(draws('killed', 2).slice(0, 40), draws('alone', 2));
});

t.test('SIGUSR1 to every rank saves the run and stops it', async (t) => {
  const ranks = await startOverTcp(2, [...ENDLESS, '--out', 'warned'], { cwd });
  await whileRunning(ranks[0], () => exists('warned', 'checkpoints', 'chain-1.json'));
  for (const { child } of ranks.toReversed()) child.kill('SIGUSR1');
  const [first, second] = await allOf(ranks);
  assertEnded(t, first, 138, /--out warned --resume/);
  t.match(second, { status: 1, stderr: /^$/ });
  t.ok(exists('warned', 'draws.csv'));
});

for (const [signal, message] of [
  ['SIGKILL', /rank 1 .*signal 9/],
  ['SIGSTOP', /error: Rank 1 \(.+\) has been silent for 5 s/],
]) {
  t.test(`under MPI, a rank that gets ${signal} ends the run`, needsMpi, async (t) => {
    const flags = ['--out', signal, '--ranks-per-chain', 2, '--cluster-timeout', 5];
    const run = mpirun(2, [...ENDLESS, ...flags]);
    await whileRunning(run, () => exists(signal, 'checkpoints', 'chain-1.json'));
    process.kill(Number(readFileSync(path('pid-1'), 'utf8')), signal);
    const { status, stdout, stderr } = await run.finished;
    t.not(status, 0);
    t.match(stdout + stderr, message);
    t.same(draws(signal, 1).slice(0, 5), draws('two-groups', 1).slice(0, 5));
  });
}

t.test('ranks on one host take different devices', needsPocl, async (t) => {
  const found = jsonOf(await overTcp(2, [...MANY, '--gpus', 2], poclDevices(4)));
  assertSameLoglik(t, found, exact, 'two ranks of two devices');
  t.match(found.hardware, /device 0.*device 1.*\| device 2.*device 3/);
  const own = (rank) => [...MANY, '--devices', ['3', '0,1'][rank]];
  const named = jsonOf(await overTcp(2, own, poclDevices(4)));
  assertSameLoglik(t, named, exact, 'unlike numbers of devices');
  t.match(named.hardware, /device 3.*\| device 0.*device 1/);
});

t.test('bad input on any rank is told once, by rank 0', async (t) => {
  const reading = (file) => (rank) => ['loglik', rank === 0 ? 'events.csv' : file, ...PARAMS];
  assertEnded(t, await overTcp(2, reading('many.csv')), 2, /Rank 1 \(.+\) read other events/);
  assertEnded(t, await overTcp(2, reading('none.csv')), 2, /error: Rank 1 \(.+\): .*none\.csv/);
  await t.test('over MPI', needsMpi, async (t) => {
    const { status, stderr } = await overMpi(2, ['loglik', 'none.csv', ...PARAMS]);
    t.same([status, stderr.match(/^error: .*none\.csv/gm).length], [2, 1]);
  });
});
