// The fast method against the dense one and against OpenCL, on simulated earthquakes.
import { formatCount, formatDuration, formatNumber } from '../../dist/support/format.js';
import { createLikelihood, listDevices, simulateSpacetime } from '../../dist/index.js';
import { table, times } from './markdown.js';

const SIZES = [1e4, 1e5, 1e6];

// Near the fit to the San Jacinto fault zone, in days and kilometres.
const TRIGGER = {
  xi0: 0.55,
  alpha: 0.8,
  c: 1.4e-4,
  p: 0.8,
  taper: 840,
  sigma_x: 0.04,
  gamma: 1.7,
  q: 1.5,
};
const PARAMETERS = { rate: 1.4, ...TRIGGER };
const DAYS = 140_000;

/** The pairs of the slice by which `dense` is timed. */
const SLICE_PAIRS = 5e8;

/** The first `n` events of a simulation. */
function beginningOf({ events, domain }, n) {
  if (events.t.length < n) throw new Error(`Only ${events.t.length} events were simulated.`);
  const [t, x, y, magnitude] = ['t', 'x', 'y', 'magnitude'].map((name) => events[name].slice(0, n));
  const { area, minMagnitude } = domain;
  return { events: { t, x, y, magnitude }, domain: { area, minMagnitude, window: [0, t[n - 1]] } };
}

/** One thread's seconds of CPU time, which other work on the machine changes least. */
async function timeOnce({ events, domain }, options, gradient = false) {
  const likelihood = await createLikelihood(events, {
    ...domain,
    model: 'etas',
    backend: 'cpu',
    threads: 1,
    ...options,
  });
  try {
    const start = process.cpuUsage();
    const { errorBound } = await likelihood.evaluate(PARAMETERS, { gradient });
    const { user, system } = process.cpuUsage(start);
    return { seconds: (user + system) / 1e6, errorBound };
  } finally {
    likelihood.dispose();
  }
}

/** A slice of almost no events gives the work that every slice repeats, which counts only once. */
async function timeDense(catalogue) {
  const n = catalogue.events.t.length;
  const slice = async (count) =>
    (await timeOnce(catalogue, { method: 'dense', shard: { index: 0, count } })).seconds;
  const count = Math.ceil(n ** 2 / 2 / SLICE_PAIRS);
  const repeated = await slice(n);
  return repeated + count * ((await slice(count)) - repeated);
}

/** A device on the processor, such as PoCL's, so that CPU time counts its work and the host's. */
async function deviceTable(catalogues, cpuSeconds) {
  const device = (await listDevices()).find(({ type }) => type === 'cpu');
  if (!device) return 'This machine has no OpenCL device on its processor.';
  const options = { backend: 'opencl', devices: [device.index] };
  await timeOnce(catalogues[0], options, true); // Builds the kernels.
  const rows = [];
  for (const [k, catalogue] of catalogues.entries()) {
    const { seconds } = await timeOnce(catalogue, options);
    rows.push([formatCount(SIZES[k]), formatDuration(seconds), times(seconds / cpuSeconds[k])]);
  }
  return table([['Events', '`opencl fast`', 'over `cpu fast`'], ...rows]);
}

export async function heavyTails() {
  const simulation = simulateSpacetime({
    model: 'etas',
    parameters: TRIGGER,
    background: PARAMETERS.rate * DAYS,
    days: DAYS,
    size: 63,
    edge: 'correct',
    minMagnitude: 0.6,
    maxMagnitude: 6,
    seed: 1,
  });
  const catalogues = SIZES.map((n) => beginningOf(simulation, n));
  const rows = [];
  const cpuSeconds = [];
  for (const [k, catalogue] of catalogues.entries()) {
    const { seconds: fast } = await timeOnce(catalogue, {});
    const dense = await timeDense(catalogue);
    cpuSeconds.push(fast);
    const withGradient = await timeOnce(catalogue, {}, true);
    rows.push([
      formatCount(SIZES[k]),
      ...[fast, withGradient.seconds, dense].map((seconds) => formatDuration(seconds)),
      times(dense / fast),
      formatNumber(withGradient.errorBound / SIZES[k], 1),
    ]);
    console.error(rows.at(-1).join('; '));
  }
  const heading = [
    'Events',
    '`fast`',
    'with the gradient',
    '`dense`',
    '`dense` over `fast`',
    'Bound for each event',
  ];
  return [
    table([heading, ...rows]),
    `On a million events, \`fast\` takes ${times(cpuSeconds[2] / cpuSeconds[1])} its time on 100,000.`,
    await deviceTable(catalogues, cpuSeconds),
  ].join('\n\n');
}
