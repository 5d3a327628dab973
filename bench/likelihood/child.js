// Measurements that need a process of their own: peak memory, and another set of OpenCL devices.
import { execFileSync } from 'node:child_process';
import { mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { Stopwatch } from '../../dist/benchmark/stopwatch.js';

const SCRIPT = fileURLToPath(import.meta.url);

const TASKS = {
  async peakMemory(workload, engine) {
    const likelihood = await new Stopwatch(workload).open(engine);
    await likelihood.evaluate(workload.parameters);
    // Linux's own count, since maxRSS starts from that of the parent.
    const status = process.platform === 'linux' ? readFileSync('/proc/self/status', 'utf8') : '';
    return 1024 * Number(/VmHWM:\s*(\d+)/.exec(status)?.[1] ?? process.resourceUsage().maxRSS);
  },

  async time(workload, engines) {
    const stopwatch = new Stopwatch(workload);
    const timings = [];
    for (const engine of engines) timings.push(await stopwatch.time(engine, { budget: 0.5 }));
    return timings;
  },
};

export function inChild(task, { events, ...rest }, argument, env = {}) {
  const folder = mkdtempSync(join(tmpdir(), 'hawkes-bench-'));
  try {
    for (const [name, column] of Object.entries(events)) writeFileSync(join(folder, name), column);
    const request = JSON.stringify({ task, folder, columns: Object.keys(events), rest, argument });
    const options = { env: { ...process.env, ...env }, encoding: 'utf8' };
    return JSON.parse(execFileSync(process.execPath, [SCRIPT, request], options));
  } finally {
    rmSync(folder, { recursive: true });
  }
}

if (process.argv[1] === SCRIPT) {
  const { task, folder, columns, rest, argument } = JSON.parse(process.argv[2]);
  const read = (name) => {
    const { buffer, byteOffset, length } = readFileSync(join(folder, name));
    return [name, new Float64Array(buffer, byteOffset, length / 8)];
  };
  const workload = { events: Object.fromEntries(columns.map(read)), ...rest };
  console.log(JSON.stringify(await TASKS[task](workload, argument)));
}
