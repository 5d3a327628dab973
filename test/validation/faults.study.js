// `hawkes validate` on builds with faults put into them.
import { execFileSync } from 'node:child_process';
import t from 'tap';
import { hawkes } from '../support/cli.js';

const QUICK = ['validate', '--events', 400, '--runs', 100, '--seed', 1];
const namesWith = (verdict, { checks }) => [
  ...new Set(checks.filter((check) => check.verdict === verdict).map(({ name }) => name)),
];
const withFaults = (names) => ({
  env: {
    FAULTS: names,
    NODE_OPTIONS: `--import ${new URL('./faults.js', import.meta.url)}`,
    HAWKES_OPENCL_LIBRARY: 'no-such-library',
  },
});

t.test('broken promises are named, and the exit status is 1', async (t) => {
  const broken = withFaults('low-bound,wrong-double');
  const { status, stdout, stderr } = await hawkes([...QUICK, '--json'], broken);
  const result = JSON.parse(stdout);
  t.same([status, result.ok], [1, false]);
  t.match(stderr, /checks failed, the first being "cpu fast double"/);
  const failed = namesWith('failed', result).filter((name) => !/^cpu.*,/.test(name));
  t.same(failed.slice(0, 3), ['cpu fast double', 'cpu dense double', 'thinning, exponential']);
  t.notOk(failed.some((name) => name.includes('uniform')));
  t.same(namesWith('skipped', result), ['opencl']);
});

t.test('a fault in one part of the model fails the rows of that part alone', async (t) => {
  const likelihoods = new URL('../../dist/validation/likelihoods.js', import.meta.url);
  const script = `
    import { checkLikelihoods } from '${likelihoods}';
    const context = { seed: 1, onStage() {} };
    const checks = await checkLikelihoods({ hasAddon: true, devices: [] }, 300, context);
    console.log(JSON.stringify({ checks }));`;
  const engines = ['fast single', 'fast double', 'dense single', 'dense double'];
  for (const [fault, part] of [
    ['wrong-tail', 'heavy tails'],
    ['wrong-marks', 'marks'],
    ['wrong-course', 'R(t)'],
    ['no-edge', 'edges'],
  ]) {
    const env = { ...process.env, ...withFaults(fault).env };
    const output = execFileSync(process.execPath, ['--input-type=module', '-e', script], { env });
    t.strictSame(
      namesWith('failed', JSON.parse(output)),
      engines.map((engine) => `cpu ${engine}, ${part}`),
    );
  }
});

t.test('without the addon the rest is still checked', async (t) => {
  const { status, stdout } = await hawkes(QUICK, withFaults('no-addon'));
  t.equal(status, 0);
  t.match(stdout, /^cpu +reference +skipped$/m);
  t.match(stdout, /^cpu, opencl: The native addon cannot be loaded/m);
  t.match(stdout, /^cluster, uniform +renewal +passed/m);
  t.match(stdout, /^sigma_x, fitted by reference +simulated +passed/m);
  t.match(stdout, /2 not checked/);
});
