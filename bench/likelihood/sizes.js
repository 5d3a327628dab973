// Every back end, method, precision and model, from a thousand events to ten million.
import { writeFileSync } from 'node:fs';
import * as vega from 'vega';
import { compile } from 'vega-lite';
import { everyEngine } from '../../dist/benchmark/engines.js';
import { Stopwatch } from '../../dist/benchmark/stopwatch.js';
import { PRECISIONS } from '../../dist/engine/options.js';
import { formatCount, formatNumber } from '../../dist/support/format.js';
import { PAPER_MODELS } from '../../dist/model/parameters.js';
import { inChild } from './child.js';
import { duration, engineName, megabytes, table, times } from './markdown.js';
import { workloadOf } from './workloads.js';

const SIZES = [1e3, 1e4, 1e5, 1e6, 1e7];
const PLOT = new URL('../../docs/benchmarks.svg', import.meta.url);

export async function sizes() {
  const engines = (await everyEngine()).filter(({ devices }) => !devices || devices[0] === 0);
  const timings = [];
  for (const model of PAPER_MODELS) {
    for (const n of SIZES) {
      const stopwatch = new Stopwatch(await workloadOf(n, model));
      for (const engine of engines) {
        timings.push({ model, n, ...(await stopwatch.time(engine, { budget: 0.4 })) });
      }
    }
  }
  writeFileSync(PLOT, await plot(timings));

  const cell = (timing) => `${duration(timing)} (${formatNumber(timing.error, 1)})`;
  const tableOf = (model) =>
    table([
      [`\`${model}\``, ...SIZES.map(formatCount)],
      ...engines.map(engineName).map((name) => {
        const row = timings.filter((row) => row.model === model && engineName(row) === name);
        return [name, ...row.map(cell)];
      }),
    ]);
  return [...PAPER_MODELS.map(tableOf), fastAgainstDense(timings)].join('\n\n');
}

function fastAgainstDense(timings) {
  const keyOf = ({ model, n, backend, precision }) =>
    `${backend}, ${precision}, \`${model}\`, ${formatCount(n)} events`;
  const ratios = timings
    .filter(({ method }) => method === 'fast')
    .map((fast) => {
      const dense = timings.find((row) => row.method === 'dense' && keyOf(row) === keyOf(fast));
      return { key: keyOf(fast), ratio: fast.seconds / dense.seconds };
    });
  const { key, ratio } = ratios.reduce((worst, next) => (next.ratio > worst.ratio ? next : worst));
  return `At its worst (${key}), \`fast\` takes ${times(ratio)} the time of \`dense\`.`;
}

function plot(timings) {
  const logarithmic = { type: 'quantitative', scale: { type: 'log' } };
  const { spec } = compile({
    data: { values: timings.map((row) => ({ ...row, engine: `${row.backend} ${row.method}` })) },
    background: 'white',
    width: 300,
    height: 260,
    mark: { type: 'line', point: true },
    encoding: {
      column: { field: 'model', title: null },
      x: { field: 'n', title: 'events', ...logarithmic, axis: { format: '~s', values: SIZES } },
      y: {
        field: 'seconds',
        title: 'seconds for one log-likelihood',
        ...logarithmic,
        axis: { format: '~g', values: [1e-4, 1e-2, 1, 1e2, 1e4, 1e6] },
      },
      color: { field: 'engine', title: null },
      strokeDash: { field: 'precision', title: null, sort: PRECISIONS },
    },
  });
  return new vega.View(vega.parse(spec), { renderer: 'none' }).toSVG();
}

export async function memory() {
  const rows = [];
  for (const model of PAPER_MODELS) {
    for (const precision of PRECISIONS) {
      const row = [`cpu fast, ${precision}, \`${model}\``];
      for (const n of SIZES) {
        const engine = { backend: 'cpu', precision };
        row.push(megabytes(inChild('peakMemory', await workloadOf(n, model), engine)));
      }
      rows.push(row);
    }
  }
  return table([['Peak memory of the process', ...SIZES.map(formatCount)], ...rows]);
}
