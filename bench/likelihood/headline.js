// The headline figures at a million events, and how they change with the settings.
import { Stopwatch } from '../../dist/benchmark/stopwatch.js';
import { drawLocations } from '../../dist/data/space/coarse-locations.js';
import { reorderEvents, timeOrder } from '../../dist/data/events/events.js';
import { loadAddon } from '../../dist/engine/addon.js';
import { listDevices } from '../../dist/engine/devices.js';
import { formatDuration, formatNumber } from '../../dist/support/format.js';
import { Random } from '../../dist/math/random.js';
import { median } from '../../dist/math/statistics.js';
import { PAPER_MODELS } from '../../dist/model/parameters.js';
import { timeAllPairs } from './all-pairs.js';
import { duration, table, times } from './markdown.js';
import { evaluating, timeInTurns } from './turns.js';
import { drawCases, hasRealData, MILLION, workloadOf } from './workloads.js';

const CPU = { backend: 'cpu' };
const OPENCL = { backend: 'opencl' };

const TARGETS_IN_LOOP = 100;

/** The trigger's pairs of some evenly spaced events, in a plain loop on one core. */
function timeDirectLoop({ events: { t, x, y, density }, model, parameters }) {
  const [perLag, perSquare] = [1 / parameters.sigma_t, 0.5 / parameters.sigma_x ** 2];
  const narrowing = model === 'varying' ? density : new Float64Array(t.length).fill(1);
  const stride = Math.floor(t.length / TARGETS_IN_LOOP);
  const start = performance.now();
  let total = 0;
  for (let i = stride >> 1; i < t.length; i += stride) {
    for (let j = 0; t[j] < t[i]; j++) {
      const square = narrowing[j] * ((x[i] - x[j]) ** 2 + (y[i] - y[j]) ** 2);
      total += narrowing[j] * Math.exp(-(t[i] - t[j]) * perLag - square * perSquare);
    }
  }
  if (!(total > 0)) throw new Error('The loop summed nothing.');
  return { seconds: ((performance.now() - start) / 1000) * stride, slice: 1 / stride };
}

export async function headline() {
  if ((await listDevices()).length === 0) return 'The baseline needs an OpenCL device.';
  const rows = [];
  for (const model of PAPER_MODELS) {
    const workload = await workloadOf(MILLION, model);
    const stopwatch = new Stopwatch(workload);
    const timings = {
      'cpu fast': await stopwatch.time(CPU, { budget: 3 }),
      'opencl fast': await stopwatch.time(OPENCL, { whole: true }),
      'cpu dense': await stopwatch.time({ ...CPU, method: 'dense' }),
      'a direct loop on one core': timeDirectLoop(workload),
      "the paper's scheme": timeAllPairs(workload, (await stopwatch.exactResult()).intensities),
    };
    for (const [name, timing] of Object.entries(timings)) {
      const error = timing.error === undefined ? '' : formatNumber(timing.error, 1);
      const ratio = times(timing.seconds / timings['cpu fast'].seconds);
      rows.push([`${name}, \`${model}\``, duration(timing), error, ratio]);
    }
  }
  return table([['Single precision', 'Time', 'Error', 'Time over that of `cpu fast`'], ...rows]);
}

function withDistinctTimes(workload) {
  const random = Random.stream(1, 'hours');
  const t = workload.events.t.map((day) => Math.max(0, day - random.uniform()));
  return { ...workload, events: reorderEvents({ ...workload.events, t }, timeOrder(t)) };
}

const scaled = (name, factor) => (workload) => ({
  ...workload,
  parameters: { ...workload.parameters, [name]: factor * workload.parameters[name] },
});

const VARIATIONS = [
  { name: 'with the gradient', gradient: true },
  { name: 'double precision', engine: { precision: 'double' } },
  { name: 'AVX2 forced', engine: { instructionSet: 'avx2' } },
  { name: 'baseline instructions forced', engine: { instructionSet: 'baseline' } },
  // Shared cores change speed apart from each other, which only more turns can even out.
  { name: 'one thread', engine: { threads: 1 }, rounds: 31 },
  { name: '`sigma_x` × 10', change: scaled('sigma_x', 10) },
  { name: '`sigma_x` × 0.1', change: scaled('sigma_x', 0.1) },
  { name: '`sigma_t` × 10', change: scaled('sigma_t', 10) },
  { name: '`sigma_t` × 0.1', change: scaled('sigma_t', 0.1) },
  { name: 'distinct times, not whole days', change: withDistinctTimes },
  { name: 'ten million events', size: 10, rounds: 3 },
];

async function timeVariation(model, variation) {
  const { engine, gradient, change = (same) => same, size = 1, rounds = 5 } = variation;
  const workload = await workloadOf(MILLION, model);
  const changed = change(await workloadOf(size * MILLION, model));
  const usual = await new Stopwatch(workload).open(CPU);
  const varied = await new Stopwatch(changed).open({ ...CPU, ...engine });
  const { ratio } = await timeInTurns(
    evaluating(usual, workload.parameters, { repeat: size }),
    evaluating(varied, changed.parameters, { gradient }),
    rounds,
  );
  usual.dispose();
  varied.dispose();
  return ratio;
}

export async function variations() {
  const instructionSets = [undefined, ...loadAddon().instructionSets()];
  const rows = [];
  for (const variation of VARIATIONS) {
    const { name, engine } = variation;
    if (!instructionSets.includes(engine?.instructionSet)) continue;
    const cells = [];
    for (const model of PAPER_MODELS) {
      cells.push(times(await timeVariation(model, variation)));
    }
    rows.push([name, ...cells]);
  }
  const heading = ['Time relative to `cpu fast`, single', '`constant`', '`varying`'];
  return table([heading, ...rows]) + (hasRealData ? `\n\n${await redrawing()}` : '');
}

async function redrawing() {
  const workload = await workloadOf(MILLION, 'constant');
  const { events, domain, coarse } = await drawCases(MILLION, 'constant');
  const likelihood = await new Stopwatch({ ...workload, events, domain }).open(CPU);
  const random = Random.stream(1, 'redraw');
  const [extra, plain] = [[], []];
  for (let repeat = 0; repeat < 21; repeat++) {
    const start = performance.now();
    drawLocations(coarse, random, events.x, events.y);
    await likelihood.setLocations(events.x, events.y);
    await likelihood.evaluate(workload.parameters, { reuseSums: false });
    const middle = performance.now();
    await likelihood.evaluate(workload.parameters, { reuseSums: false });
    plain.push(performance.now() - middle);
    extra.push(middle - start - plain.at(-1));
  }
  likelihood.dispose();
  const ratio = median(extra) / median(plain);
  return (
    `Redrawing a million locations in their counties and planning again takes ` +
    `${formatDuration(median(extra) / 1000)}, or ${formatNumber(ratio, 3)} evaluations of ` +
    '`constant`.'
  );
}
