// Measurements that need a process of their own: peak memory, another set of OpenCL devices, or a
// single core.
import { execFileSync } from 'node:child_process';
import { mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { Stopwatch } from '../../dist/benchmark/stopwatch.js';
import { createLikelihood } from '../../dist/model/create-likelihood.js';
import { median } from '../../dist/math/statistics.js';
import { timeSweep } from './sweep-threads.js';
import { evaluating, timeInTurns } from './turns.js';

const SCRIPT = fileURLToPath(import.meta.url);

const TASKS = {
  timeSweep,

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

  /** Each takes turns with the first shard, and is measured in that shard's time. */
  async timeShards({ events, domain, model, parameters }, { count, rounds }) {
    const options = { ...domain, model, backend: 'cpu', threads: 1 };
    const open = (shard) => createLikelihood(events, { ...options, shard });
    const measure = await open({ index: 0, count });
    const compare = async (shard, turns) => {
      const other = await open(shard);
      const tasks = [measure, other].map((likelihood) => evaluating(likelihood, parameters));
      return timeInTurns(...tasks, turns).finally(() => other.dispose());
    };
    const whole = await compare({ index: 0, count: 1 }, 5);
    const others = [];
    for (let index = 1; index < count; index++)
      others.push(await compare({ index, count }, rounds));
    measure.dispose();
    const unit = median(others.map(({ first }) => first));
    return {
      whole: whole.ratio * unit,
      seconds: [unit, ...others.map(({ ratio }) => ratio * unit)],
    };
  },
};

/** A command's prefix that holds it to one core: shared cores can differ in speed by half. */
function onOneCore() {
  if (process.platform !== 'linux') return [];
  const [, core] = /Cpus_allowed_list:\s*(\d+)/.exec(readFileSync('/proc/self/status', 'utf8'));
  return ['taskset', '--cpu-list', core];
}

export function inChild(task, { events, ...rest }, argument, { env, oneCore } = {}) {
  const folder = mkdtempSync(join(tmpdir(), 'hawkes-bench-'));
  try {
    for (const [name, column] of Object.entries(events)) writeFileSync(join(folder, name), column);
    const request = JSON.stringify({ task, folder, columns: Object.keys(events), rest, argument });
    const options = { env: { ...process.env, ...env }, encoding: 'utf8' };
    const [program, ...args] = [...(oneCore ? onOneCore() : []), process.execPath, SCRIPT, request];
    return JSON.parse(execFileSync(program, args, options));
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
