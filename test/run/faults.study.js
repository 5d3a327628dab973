// Runs that are killed, stopped or out of space, and then resumed.
import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout } from 'node:timers/promises';
import t from 'tap';
import { summariseRun } from '../../dist/findings/summary.js';
import { HAWKES, hawkesJson, start, startHawkes } from '../support/cli.js';

const cwd = t.testdir();
const read = (...path) => readFileSync(join(cwd, ...path), 'utf8');
const exists = (...path) => existsSync(join(cwd, ...path));
const MCMC = ['mcmc', 'events.csv', '--no-report'];

const mcmcJson = (...args) => hawkesJson([...MCMC, ...args], { cwd });
const drawsIn = (text) => text.split('\n').filter((line) => /^-?\d/.test(line));

// Coarse locations and a target ESS put every kind of state to the test.
const LONG = ['--jitter', 2, '--seed', 3, '--chains', 3, '--ess', 800, '--threads', 1];

await hawkesJson(
  ['simulate', 'spacetime', '--background', 50, '--seed', 1, '--out', 'events.csv'],
  { cwd },
);
await mcmcJson(...LONG, '--out', 'whole');

async function signalWhen(isTime, signal, ...args) {
  const run = startHawkes([...MCMC, ...LONG, ...args], { cwd });
  while (!isTime() && run.child.exitCode === null) await setTimeout(5);
  run.child.kill(signal);
  return run.finished;
}

t.test('after kill -9 at any stage, --resume gives the same draws', async (t) => {
  const args = ['--out', 'killed', '--resume'];
  for (const file of ['run.json', 'checkpoints/plan.json', 'chain-1.csv', 'chain-3.csv']) {
    const { signal } = await signalWhen(() => exists('killed', file), 'SIGKILL', ...args);
    t.equal(signal, 'SIGKILL', `killed once there is a ${file}`);
  }
  await mcmcJson('--jitter', 2, ...args);
  t.ok(read('killed', 'draws.csv') === read('whole', 'draws.csv'));
  t.equal(read('killed', 'triggered.csv'), read('whole', 'triggered.csv'));
  t.same(readdirSync(join(cwd, 'killed')), readdirSync(join(cwd, 'whole')));
});

t.test('SIGINT and SIGTERM leave valid files', async (t) => {
  const args = ['--out', 'stopped', '--resume'];
  const early = await signalWhen(() => exists('stopped', 'run.json'), 'SIGTERM', ...args);
  t.equal(early.status, 143);
  const late = await signalWhen(() => exists('stopped', 'chain-2.csv'), 'SIGINT', ...args);
  t.match(late, { status: 130, stderr: /--out stopped --resume/ });
  const chain = read('stopped', 'chain-1.csv');
  t.match(chain, `# num_samples = ${drawsIn(chain).length}\n`);
  t.ok(drawsIn(read('stopped', 'draws.csv')).length > 0);
  t.match(summariseRun(join(cwd, 'stopped')).warnings[0], /unfinished/);
  await mcmcJson(...LONG, ...args);
  t.ok(read('stopped', 'draws.csv') === read('whole', 'draws.csv'));
});

t.test('a full disk gives a clear error and a folder that resumes', async (t) => {
  const command = [process.execPath, HAWKES, ...MCMC, ...LONG, '--out', 'full'];
  const kilobytes = Math.floor((0.9 * read('whole', 'chain-1.csv').length) / 1024);
  const limited = ['-c', `ulimit -f ${kilobytes}; exec "$@"`, 'bash', ...command.map(String)];
  const { status, stderr } = await start('bash', limited, { cwd }).finished;
  t.equal(status, 1);
  t.match(
    stderr,
    /--resume.\nerror: Cannot write full.chain-\d.csv: the disk or your quota is full/,
  );
  await mcmcJson(...LONG, '--out', 'full', '--resume');
  t.ok(read('full', 'draws.csv') === read('whole', 'draws.csv'));
});
