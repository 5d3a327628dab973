import { execFileSync } from 'node:child_process';
import t from 'tap';
import { memoryLimit } from '../dist/support/control-groups.js';
import { checkMemoryFor } from '../dist/support/memory.js';

const limitWith = (groups, files) =>
  memoryLimit((path) => (path === '/proc/self/cgroup' ? groups : (files[path.slice(15)] ?? '')));

t.test("a limit on an ancestor of the process's control group counts", async (t) => {
  const unified = { 'job/step/task/memory.max': 'max\n', 'job/memory.max': '4000000000\n' };
  t.equal(limitWith('0::/job/step/task\n', unified), 4e9);
  t.equal(limitWith('0::/job/step/task\n', { ...unified, 'job/step/memory.max': '1000\n' }), 1000);
  t.equal(limitWith('0::/other\n', unified), Infinity);
  const legacy = {
    'memory/slurm/job/step/memory.limit_in_bytes': '9223372036854771712\n',
    'memory/slurm/job/memory.limit_in_bytes': '2000000000\n',
  };
  t.equal(limitWith('5:cpu,cpuacct:/\n4:memory:/slurm/job/step\n0::/\n', legacy), 2e9);
  t.equal(limitWith('', legacy), Infinity);
});

t.test('heavy tails are allowed the memory that they take', async (t) => {
  t.doesNotThrow(() => checkMemoryFor(2e7, {}, 8e9));
  t.throws(() => checkMemoryFor(2e7, { hasHeavyTails: true }, 8e9), /need about 12.0 GB/);
  const double = { hasHeavyTails: true, precision: 'double' };
  t.throws(() => checkMemoryFor(2e7, double, 8e9), /need about 14.6 GB/);
});

t.test(
  'a run and an ensemble both heed that limit',
  { skip: process.platform !== 'linux' },
  async (t) => {
    const script = `
    import fs from 'node:fs';
    import { syncBuiltinESMExports } from 'node:module';
    const hawkes = await import('${new URL('../dist/index.js', import.meta.url)}');
    const files = { '/proc/self/cgroup': '0::/job/step', '/sys/fs/cgroup/job/memory.max': '300000' };
    const { readFileSync } = fs;
    fs.readFileSync = (path, ...rest) => files[path] ?? readFileSync(path, ...rest);
    syncBuiltinESMExports();
    const data = hawkes.simulateSpacetime({ seed: 1, background: 400 });
    const options = { delay: 'omori', mle: true, threads: 1 };
    await hawkes.runMcmc({ events: data.events, domain: data.domain }, options).catch(({ message }) => console.log(message));
    await hawkes.simulateEpidemic({ days: 5 }).catch(({ message }) => console.log(message));`;
    const output = String(execFileSync(process.execPath, ['--input-type=module', '-e', script]));
    t.match(output, /events need about .* thin them with --sample 450\./);
    t.match(output, /One run could need/);
  },
);
