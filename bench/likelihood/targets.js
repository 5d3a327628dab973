// The headline figures at a million events, each against its target.
import { Stopwatch } from '../../dist/benchmark/stopwatch.js';
import { drawLocations } from '../../dist/data/coarse-locations.js';
import { reorderEvents, timeOrder } from '../../dist/data/events.js';
import { loadAddon } from '../../dist/engine/addon.js';
import { listDevices } from '../../dist/engine/devices.js';
import { formatCount, formatDuration, formatNumber } from '../../dist/format.js';
import { Random } from '../../dist/math/random.js';
import { median } from '../../dist/math/statistics.js';
import { MODELS } from '../../dist/spacetime/parameters.js';
import { duration, table, times } from './markdown.js';
import { drawCases, hasRealData, MILLION, workloadOf } from './workloads.js';

/** Measured once on the machine of the published page; it is not part of this project. */
const AUTHORS_PAIRS_PER_SECOND = 1.3e8;
const CPU = { backend: 'cpu' };

const verdict = (met) => (met ? '' : ' **missed**');

export async function headline() {
  const hasDevice = (await listDevices()).length > 0;
  const rows = [];
  const notes = [];
  for (const model of MODELS) {
    const workload = await workloadOf(MILLION, model);
    const stopwatch = new Stopwatch(workload);
    const pairs = workload.events.t.length ** 2;
    const allPairs =
      hasDevice && (await stopwatch.time({ backend: 'opencl', method: 'dense' }, { budget: 3 }));
    const add = (name, timing, target) => {
      const speedUp = pairs / AUTHORS_PAIRS_PER_SECOND / timing.seconds;
      rows.push([
        `${name}, \`${model}\``,
        duration(timing),
        formatNumber(timing.error, 1),
        allPairs ? times(allPairs.seconds / timing.seconds) : '',
        times(speedUp),
        target ? `${formatCount(target)}×${verdict(speedUp >= target)}` : '',
      ]);
    };
    const isConstant = model === 'constant';
    add('cpu fast', await stopwatch.time(CPU, { budget: 3 }), isConstant ? 150_000 : 30_000);
    add('cpu dense', await stopwatch.time({ ...CPU, method: 'dense' }), 30);
    if (!allPairs) continue;
    add('opencl fast', await stopwatch.time({ backend: 'opencl' }, { whole: true }), 500);
    add('opencl dense', allPairs);
    notes.push(`${(pairs / allPairs.seconds).toExponential(1)} (\`${model}\`)`);
  }
  const heading = [
    'Single precision',
    'Time',
    'Error',
    'Against `opencl dense`',
    "Against the authors' kernel",
    'Target',
  ];
  const pairRates = hasDevice
    ? `\n\n\`opencl dense\` does ${notes.join(' and ')} pairs a second.`
    : '';
  return table([heading, ...rows]) + pairRates;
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
  { name: 'with the gradient', options: { gradient: true }, most: 2.5 },
  { name: 'double precision', engine: { precision: 'double' }, most: 5 },
  { name: 'AVX2 forced', engine: { instructionSet: 'avx2' }, most: 2.5 },
  { name: 'baseline instructions forced', engine: { instructionSet: 'baseline' } },
  { name: 'one thread', engine: { threads: 1 }, least: 1.8 },
  { name: '`sigma_x` × 10', change: scaled('sigma_x', 10), most: 3 },
  { name: '`sigma_x` × 0.1', change: scaled('sigma_x', 0.1), most: 3 },
  { name: '`sigma_t` × 10', change: scaled('sigma_t', 10), most: 3 },
  { name: '`sigma_t` × 0.1', change: scaled('sigma_t', 0.1), most: 3 },
  { name: 'distinct times, not whole days', change: withDistinctTimes, most: 3 },
  { name: 'ten million events', change: ({ model }) => workloadOf(10 * MILLION, model), most: 12 },
];

export async function variations() {
  const instructionSets = [undefined, ...loadAddon().instructionSets()];
  const rows = [];
  for (const { name, engine, options, change = (same) => same, most, least } of VARIATIONS) {
    if (!instructionSets.includes(engine?.instructionSet)) continue;
    const cells = [];
    for (const model of MODELS) {
      // The usual case is timed again each time, so that a drifting clock speed cancels.
      const workload = await workloadOf(MILLION, model);
      const usual = await new Stopwatch(workload).time(CPU, { budget: 0.7 });
      const varied = await new Stopwatch(await change(workload)).time(
        { ...CPU, ...engine },
        options,
      );
      const ratio = varied.seconds / usual.seconds;
      cells.push(times(ratio) + verdict(ratio <= (most ?? Infinity) && ratio >= (least ?? 0)));
    }
    rows.push([name, ...cells, most ? `at most ${most}×` : least ? `at least ${least}×` : '']);
  }
  const heading = ['Time relative to `cpu fast`, single', '`constant`', '`varying`', 'Target'];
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
    `\`constant\` (target: at most 2)${verdict(ratio <= 2)}.`
  );
}
