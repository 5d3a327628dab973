// Times the epidemic simulators: events a second on one core, and the first lab as a command.
//   node bench/epidemic.js
import { execFileSync } from 'node:child_process';
import { availableParallelism } from 'node:os';
import { fileURLToPath } from 'node:url';
import { parseKernel } from '../dist/cli/epidemic-flags.js';
import { formatTable } from '../dist/cli/output.js';
import { formatDuration, formatNumber } from '../dist/support/format.js';
import { Random } from '../dist/math/random.js';
import { totalsOf } from '../dist/temporal/expected.js';
import { checkEpidemicSetup } from '../dist/temporal/simulate.js';
import { prepare } from '../dist/temporal/simulator.js';

const HAWKES = fileURLToPath(new URL('../bin/hawkes.js', import.meta.url));
const KERNELS = ['uniform:20', 'exponential:10', 'gamma:4,2.5', 'power-law:2.5,20'];
const EXACT = ['thinning', 'cluster'];
const SECONDS_OF_RUNS = 1;

const node = (...args) => execFileSync(process.execPath, args, { encoding: 'utf8' });

/** By CPU time, over runs of 100 days. */
function eventsPerSecond(kernel, method) {
  const simulation = checkEpidemicSetup({ kernel: parseKernel(kernel), method });
  const simulate = prepare(simulation);
  const start = process.cpuUsage();
  let [events, seconds] = [0, 0];
  for (let run = 0; seconds < SECONDS_OF_RUNS; run++) {
    events += totalsOf(simulate(Random.stream(1, run)), simulation.epidemic).infections;
    const { user, system } = process.cpuUsage(start);
    seconds = (user + system) / 1e6;
  }
  return events / seconds;
}

/** A process of its own compiles the code for one kernel, as the command does. */
function millionsPerSecond(kernel, method) {
  return formatNumber(Number(node(fileURLToPath(import.meta.url), kernel, method)) / 1e6, 3);
}

function labTime(kernel, method) {
  const start = performance.now();
  node(HAWKES, 'simulate', 'epidemic', '--kernel', kernel, '--method', method, '--seed', '1');
  return formatDuration((performance.now() - start) / 1000);
}

function printTable(title, kernels, methods, measure) {
  const rows = kernels.map((kernel) => [kernel, ...methods.map((m) => measure(kernel, m))]);
  console.log(`${title}\n${formatTable([['kernel', ...methods], ...rows])}\n`);
}

if (process.argv.length > 2) {
  console.log(eventsPerSecond(process.argv[2], process.argv[3]));
} else {
  printTable('Millions of events a second on one core', KERNELS, EXACT, millionsPerSecond);
  const title = `The whole command for 15 runs of 100 days, on ${availableParallelism()} threads`;
  printTable(title, KERNELS.slice(0, 2), [...EXACT, 'daily'], labTime);
}
