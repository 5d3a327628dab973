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

export async function headline() {
  if ((await listDevices()).length === 0) return 'The baseline needs an OpenCL device.';
  const rows = [];
  const pairRates = [];
  for (const model of PAPER_MODELS) {
    const workload = await workloadOf(MILLION, model);
    const stopwatch = new Stopwatch(workload);
    const baseline = timeAllPairs(workload, (await stopwatch.exactResult()).intensities);
    const add = (name, timing) => {
      const speedUp = baseline.seconds / timing.seconds;
      rows.push([
        `${name}, \`${model}\``,
        duration(timing),
        formatNumber(timing.error, 1),
        times(speedUp),
      ]);
    };
    add('cpu fast', await stopwatch.time(CPU, { budget: 3 }));
    add('cpu dense', await stopwatch.time({ ...CPU, method: 'dense' }));
    add('opencl fast', await stopwatch.time(OPENCL, { whole: true }));
    add('opencl dense', await stopwatch.time({ ...OPENCL, method: 'dense' }, { budget: 3 }));
    add("the paper's scheme", baseline);
    const pairsPerSecond = workload.events.t.length ** 2 / baseline.seconds;
    pairRates.push(`${pairsPerSecond.toExponential(1)} (\`${model}\`)`);
  }
  const heading = ['Single precision', 'Time', 'Error', 'Speed-up'];
  const note = `The paper's scheme does ${pairRates.join(' and ')} pairs a second.`;
  return `${table([heading, ...rows])}\n\n${note}`;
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
