// How evenly many threads would share the sums of one gradient. Each slice is timed alone on one
// core, so the speed-ups leave out planning, scoring and whatever threads cost each other.
//   node bench/slices.js
import { execFileSync } from 'node:child_process';
import { readdirSync } from 'node:fs';
import { formatDuration } from '../dist/support/format.js';
import { PAPER_MODELS } from '../dist/model/parameters.js';
import { compile, kernelLibraries, ROOT } from './likelihood/compile.js';
import { table, times } from './likelihood/markdown.js';
import { DATA_NAME, MILLION, workloadOf } from './likelihood/workloads.js';

const THREADS = [1, 2, 16, 64, 256];

const total = (values) => values.reduce((a, b) => a + b);

function objectFiles(folder) {
  const path = `build/Release/obj.target/hawkes/native/${folder}`;
  const names = readdirSync(ROOT + path).filter((name) => name.endsWith('.o'));
  return names.map((name) => `${path}/${name}`);
}

/** For each number of threads, the seconds of each slice. */
function timeSlices(program, { events, model, parameters }) {
  const { t, x, y } = events;
  const density = model === 'varying' ? events.density : new Float64Array(t.length).fill(1);
  const bytesOf = (column) => Buffer.from(column.buffer, column.byteOffset, column.byteLength);
  const args = [parameters.sigma_x, parameters.sigma_t, t.length, ...THREADS].map(String);
  const input = Buffer.concat([t, x, y, density].map(bytesOf));
  const lines = execFileSync(program, args, { input, encoding: 'utf8' }).trim().split('\n');
  return lines.map((line) => line.trim().split(' ').map(Number));
}

/** The thread that is free first takes the next slice, as in the engine. */
function finishingTime(seconds, threads) {
  const busyUntil = new Array(threads).fill(0);
  for (const slice of seconds) busyUntil[busyUntil.indexOf(Math.min(...busyUntil))] += slice;
  return Math.max(...busyUntil);
}

const program = compile('slices', [...['cpu', 'core'].flatMap(objectFiles), ...kernelLibraries()]);
const rows = [];
for (const model of PAPER_MODELS) {
  const timings = timeSlices(program, await workloadOf(MILLION, model));
  for (const [i, seconds] of timings.entries()) {
    const finish = finishingTime(seconds, THREADS[i]);
    rows.push([
      `\`${model}\`, ${THREADS[i]}`,
      String(seconds.length),
      ...[total(seconds), Math.max(...seconds), finish].map(formatDuration),
      `${Math.round((100 * total(seconds)) / THREADS[i] / finish)}%`,
      times(total(timings[0]) / finish),
    ]);
  }
}
const heading = ['Slices', 'All slices', 'Slowest slice', 'Last thread', 'Busy', 'Speed-up'];
console.log(table([[`Threads (${DATA_NAME})`, ...heading], ...rows]));
