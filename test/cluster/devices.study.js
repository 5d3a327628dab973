// Chains over eight PoCL devices, each of which builds the kernels for itself.
import t from 'tap';
import { hawkes, hawkesJson } from '../support/cli.js';
import { buildFakeGpu, needsFakeGpu, poclDevices } from '../support/opencl.js';
import { startOverTcp } from '../support/ranks.js';
import { assertEnded, jsonOf, makeWorkspace, MCMC } from './workspace.js';

const { cwd, draws } = makeWorkspace(t);
const run = (args, env) => hawkes(args, { cwd, env });
const runJson = (args, env) => hawkesJson(args, { cwd, env });

const env = needsFakeGpu.skip ? {} : { ...poclDevices(8), ...buildFakeGpu(cwd) };
const short = [...MCMC, '--draws', 20, '--json'];

t.test('30 chains keep eight devices at work', needsFakeGpu, async (t) => {
  const args = [...short, '--gpus', 8, '--chains', 30, '--out', 'eight'];
  const result = await run(args, { ...env, FAKE_TRACE: '1' });
  t.match(jsonOf(result), { chains: 30, draws: 20, engine: { hardware: /^8 groups/ } });
  t.equal(new Set(result.stderr.match(/^launch on \d$/gm)).size, 8);
  t.match(result.stderr, /For want of GPUs, using other OpenCL devices/);
  await runJson([...short, '--devices', 5, '--chains', 3, '--out', 'one'], env);
  t.same(draws('one', 3), draws('eight', 3), 'a chain is the same on any device');
});

t.test('a failing device is named, and the run resumes on others', needsFakeGpu, async (t) => {
  const args = [...short, '--gpus-per-chain', 2, '--chains', 2, '--out', 'pairs'];
  const failing = { ...env, FAKE_FAILING: '3' };
  assertEnded(t, await run([...args, '--gpus', 4], failing), 1, /error: OpenCL device 3 /);
  const ranks = await startOverTcp(2, [...args, '--gpus', 2, '--overwrite'], {
    cwd,
    env: failing,
  });
  const [first] = await Promise.all(ranks.map(({ finished }) => finished));
  assertEnded(t, first, 1, /error: Rank 1 \(.+\): OpenCL device 3 /);
  t.match(await runJson([...args, '--devices', '0,1', '--resume'], failing), {
    chains: 2,
    draws: 20,
  });
});
