// Whole runs over several devices, and over the tasks of an array.
import { mkdirSync, writeFileSync, rmSync } from 'node:fs';
import t from 'tap';
import { hawkes, hawkesJson } from '../support/cli.js';
import { buildFakeGpu, needsFakeGpu, needsPocl, poclDevices } from '../support/opencl.js';
import {
  assertEnded,
  assertSameLoglik,
  jsonOf,
  LOGLIK,
  makeWorkspace,
  MCMC,
  PARAMS,
  withReport,
} from './workspace.js';

const { cwd, path, read, exists, writeEvents } = makeWorkspace(t);
const run = (args, env) => hawkes(args, { cwd, env });
const runJson = (args, env) => hawkesJson(args, { cwd, env });

t.test('1, 2 and 3 devices give one log-likelihood', needsPocl, async (t) => {
  const exact = await runJson([...LOGLIK, '--backend', 'reference']);
  for (const [flags, devices] of [
    [['--gpus', 1], '0'],
    [['--devices', '0,2'], '0,2'],
    [['--gpus', 'all'], '0,1,2'],
  ]) {
    const found = await runJson([...LOGLIK, ...flags], poclDevices(3));
    assertSameLoglik(t, found, exact, flags.join(' '));
    t.equal(found.hardware.match(/(?<=device )\d/g).join(), devices);
  }
  const refused = (flags, message) =>
    run([...MCMC, ...flags], poclDevices(3)).then((result) => assertEnded(t, result, 2, message));
  await refused(['--gpus', 4], /only these: 0 \(.+\), 1 \(.+\), 2 \(/);
  await refused(['--gpus', 3, '--gpus-per-chain', 2], /Give a multiple of 2/);
  await refused(['--gpus', 1, '--backend', 'cpu'], /takes no devices/);
  t.notOk(exists('hawkes-run'), 'a refused run leaves no folder');
});

t.test('chains on devices', needsFakeGpu, async (t) => {
  const env = { ...poclDevices(8), ...buildFakeGpu(cwd) };
  const short = [...MCMC, '--draws', 20, '--json'];

  await t.test('real GPUs come first', async (t) => {
    const result = await run([...LOGLIK, '--gpus', 'all', '--json'], { ...env, FAKE_GPU: '36' });
    t.match(jsonOf(result).hardware, /^device 3: [^;]+; device 6: [^;]+$/);
    t.notMatch(result.stderr, /For want/);
  });

  await t.test('a run resumes on the kind of back end that it began on', async (t) => {
    const gpu = { ...env, FAKE_GPU: '2' };
    const args = [...short, '--chains', 1, '--out', 'began-on-gpu'];
    await runJson([...args, '--gpus', 1], gpu);
    const resumed = await runJson([...args, '--resume'], gpu);
    t.equal(resumed.engine.backend, 'opencl', 'though auto would not take a GPU for so few events');
    assertEnded(
      t,
      await run([...args, '--resume'], env),
      2,
      /began on opencl, and would now run on cpu/,
    );
  });

  await t.test('auto says when a driver fails, and takes the CPU', async (t) => {
    writeEvents('many.csv', 1500);
    const args = ['loglik', 'many.csv', ...PARAMS, '--method', 'dense', '--threads', 1, '--json'];
    const result = await run(args, { ...env, FAKE_GPU: '0', FAKE_OLD: '0' });
    t.equal(jsonOf(result).backend, 'cpu');
    t.equal(result.stderr.match(/could not build .* Using the CPU instead/g).length, 1);
  });
});

const THREE = [...MCMC, '--backend', 'cpu', '--draws', 30, '--chains', 3];

t.test('the tasks of an array make the same run as one process', async (t) => {
  await runJson([...THREE, '--out', 'whole']);
  t.notOk(exists('whole', 'report.html'), '--no-report draws none');
  const task = (ids, ...flags) => run([...THREE, '--out', 'array', '--chain-ids', ids, ...flags]);
  mkdirSync(path('array'));
  const partials = [1, 2].map((id) => `chain-${id}.csv.0123abcd.partial`);
  for (const name of partials) writeFileSync(path('array', name), '');

  for (const result of await Promise.all([task(1), task(3)])) {
    assertEnded(t, result, 0, /Finished chain \d/);
  }
  t.same(
    partials.map((name) => exists('array', name)),
    [false, true],
    'each tidies its own',
  );
  t.notOk(exists('array', 'summary.json'));
  t.match(await runJson(['report', 'array']), { chains: 2, warnings: [/unfinished/] });
  t.ok(exists('array', 'report.html'));

  assertEnded(t, await task(2, '--seed', 2), 2, /seed was 1 and is now 2/);
  assertEnded(t, await task('2-4'), 2, /from 1 to 3, but is 4/);
  assertEnded(t, await task(2, '--overwrite'), 2, /other tasks' chains/);
  assertEnded(t, await run([...MCMC, '--chain-ids', 1]), 2, /needs --out, --seed and --chains/);
  assertEnded(t, await task(2), 0, /The results are in array/);
  for (const name of ['draws.csv', 'fit.json']) t.equal(read('array', name), read('whole', name));
});

t.test('a report that cannot be written loses no run', async (t) => {
  rmSync(path('array', 'report.html'));
  mkdirSync(path('array', 'report.html'));
  const result = await run([...withReport(THREE), '--out', 'array', '--resume', '--json']);
  t.equal(jsonOf(result).chains, 3);
  t.match(result.stderr, /The run is saved, but its report could not be drawn/);
  assertEnded(t, await run(['report', 'nowhere']), 2, /nowhere holds no run/);
});
