// Projects the speed-up of one gradient on many threads. Each slice is timed alone on one core, and the
// largest block is then scored by one thread. It leaves out whatever threads cost each other.
//   node bench/slices.js
import { execFileSync } from 'node:child_process';
import { readdirSync } from 'node:fs';
import { Stopwatch } from '../dist/benchmark/stopwatch.js';
import { formatDuration } from '../dist/support/format.js';
import { PAPER_MODELS } from '../dist/model/parameters.js';
import { compile, kernelLibraries, ROOT } from './likelihood/compile.js';
import { table, times } from './likelihood/markdown.js';
import { DATA_NAME, MILLION, workloadOf } from './likelihood/workloads.js';

const THREADS = [1, 16, 64];

const total = (values) => values.reduce((a, b) => a + b);

function objectFiles(folder) {
  const path = `build/Release/obj.target/hawkes/native/${folder}`;
  const names = readdirSync(ROOT + path).filter((name) => name.endsWith('.o'));
  return names.map((name) => `${path}/${name}`);
}

/** The largest block's events, and for each number of threads the seconds of each slice. */
function timeSlices(program, { events, model, parameters }) {
  const { t, x, y } = events;
  const density = model === 'varying' ? events.density : new Float64Array(t.length).fill(1);
  const bytesOf = (column) => Buffer.from(column.buffer, column.byteOffset, column.byteLength);
  const args = [parameters.sigma_x, parameters.sigma_t, t.length, ...THREADS].map(String);
  const input = Buffer.concat([t, x, y, density].map(bytesOf));
  const lines = execFileSync(program, args, { input, encoding: 'utf8' }).trim().split('\n');
  return lines.map((line) => line.trim().split(' ').map(Number));
}

/** What a gradient takes on one thread when its sums are kept. */
async function timeScoring(workload) {
  const likelihood = await new Stopwatch(workload).open({ backend: 'cpu', threads: 1 });
  const seconds = [];
  for (let turn = 0; turn < 5; turn++) {
    const start = performance.now();
    await likelihood.evaluate(workload.parameters, { gradient: true });
    seconds.push((performance.now() - start) / 1000);
  }
  likelihood.dispose();
  return Math.min(...seconds);
}

/** The thread that is free first takes the next slice, as in the engine. */
function finishingTime(seconds, threads) {
  const busyUntil = new Array(threads).fill(0);
  for (const slice of seconds) busyUntil[busyUntil.indexOf(Math.min(...busyUntil))] += slice;
  return Math.max(...busyUntil);
}

const program = compile('slices', [
  ...['cpu', 'core', 'edge'].flatMap(objectFiles),
  ...kernelLibraries(),
]);
const rows = [];
for (const model of PAPER_MODELS) {
  const workload = await workloadOf(MILLION, model);
  const [[largestBlock], ...timings] = timeSlices(program, workload);
  const scoring = await timeScoring(workload);
  for (const [i, seconds] of timings.entries()) {
    const serial = scoring * Math.max(1 / THREADS[i], largestBlock / MILLION);
    const finish = finishingTime(seconds, THREADS[i]) + serial;
    rows.push([
      `\`${model}\`, ${THREADS[i]}`,
      String(seconds.length),
      ...[total(seconds), Math.max(...seconds), serial, finish].map(formatDuration),
      times((total(timings[0]) + scoring) / finish),
    ]);
  }
}
const heading = [
  'Slices',
  'All slices',
  'Slowest slice',
  'Scoring',
  'In all',
  'Projected speed-up',
];
console.log(table([[`Threads (${DATA_NAME})`, ...heading], ...rows]));
