// What the OpenCL sweep would ask of a GPU: its counted work, and its kernels as compiled for gfx906.
import { execFileSync } from 'node:child_process';
import { existsSync } from 'node:fs';
import { kernelSource } from '../../dist/engine/native-engine.js';
import { formatCount, formatDuration, formatNumber } from '../../dist/support/format.js';
import { PAPER_MODELS } from '../../dist/model/parameters.js';
import { compile, kernelLibraries } from './compile.js';
import { table } from './markdown.js';
import { MILLION, workloadOf } from './workloads.js';

const ROCM = '/usr/lib/x86_64-linux-gnu/amdgcn/bitcode';
const SOURCES = [
  ...['host', 'tiles', 'batches'].map((name) => `native/opencl/${name}.cpp`),
  ...['core/thread_pool', 'cpu/time_smoother', 'cpu/instruction_sets'].map(
    (name) => `native/${name}.cpp`,
  ),
];

const GRID_BYTES = 48 * 48 * 4;

/** For one of each count: vector instructions times lanes, from gfx906's assembly, and bytes. */
const COSTS = {
  events: [190, 112],
  spread: [(128 * (265 + 8 * 38 + 92)) / 16 + 90, 36],
  grids: [2304 * 26, 3 * GRID_BYTES],
  blocks: [64 * 130, 64 * 80],
  gathering: [64 * (965 + 48 * 76 + 36 * 15 + 90), GRID_BYTES],
  paired: [64 * 32 + 20, 36],
};

// AMD's MI50, which the paper used.
const OPERATIONS_A_SECOND = 60 * 64 * 1.725e9;
const BYTES_A_SECOND = 1024e9;
const ASSUMED_SHARE_OF_PEAK = 1 / 3;
const ASSUMED_SECONDS_A_BATCH = 4 * 10e-6;

function countWork(program, { events, domain, model, parameters }) {
  const { mu0, tau_t, xi0, sigma_x, sigma_t } = parameters;
  const factors = [
    mu0 / (domain.area * tau_t * Math.sqrt(2 * Math.PI)),
    xi0 / (2 * Math.PI * sigma_x ** 2 * sigma_t),
  ];
  const args = [events.t.length, sigma_x, sigma_t, tau_t, ...factors.map(Math.log)].map(String);
  const columns = [events.t, events.x, events.y, ...(model === 'varying' ? [events.density] : [])];
  const input = Buffer.concat(
    columns.map(({ buffer, byteOffset, byteLength }) =>
      Buffer.from(buffer, byteOffset, byteLength),
    ),
  );
  return { events: events.t.length, ...JSON.parse(execFileSync(program, args, { input })) };
}

function describeWork(counts) {
  const [operations, bytes] = [0, 1].map((k) =>
    Object.keys(COSTS).reduce((total, name) => total + counts[name] * COSTS[name][k], 0),
  );
  const atPeak = operations / OPERATIONS_A_SECOND + bytes / BYTES_A_SECOND;
  const projected = atPeak / ASSUMED_SHARE_OF_PEAK + counts.batches * ASSUMED_SECONDS_A_BATCH;
  const each = (count) => formatNumber(count / counts.events, 2);
  return {
    Levels: counts.levels,
    'Batches, of about four launches each': counts.batches,
    'Work-groups that spread': formatCount(counts.grids),
    'Work-groups that sum blocks': formatCount(counts.blocks),
    'Spreads an event': each(counts.spread),
    'Gathers an event': each(64 * counts.gathering),
    'Pairs an event': each(64 * counts.paired),
    'Operations an event': formatCount(Number((operations / counts.events).toPrecision(2))),
    'Bytes an event': formatCount(Number((bytes / counts.events).toPrecision(2))),
    '**PROJECTION, not a measurement:** one MI50': formatDuration(projected),
  };
}

/** The waves on one of a compute unit's four SIMDs, as registers and 64 KiB of local memory allow. */
function describeKernels(isDouble) {
  const args = [
    ...['-x', 'cl', '-cl-std=CL1.2', '-O3', '-S', '-cl-denorms-are-zero', '-DLANES=1'],
    ...['-target', 'amdgcn-amd-amdhsa', '-mcpu=gfx906', `--rocm-device-lib-path=${ROCM}`],
    ...[`-DDOUBLE_PRECISION=${Number(isDouble)}`, '-o', '-', '-'],
  ];
  const assembly = execFileSync('clang-15', args, {
    input: kernelSource('fast'),
    encoding: 'utf8',
  });
  const kernels = assembly.matchAll(
    /^(\w+):[^]*?; NumVgprs: (\d+)[^]*?; LDSByteSize: (\d+)[^]*?; Occupancy: (\d+)/gm,
  );
  return [...kernels].map(([, name, registers, fixedBytes, byRegisters]) => {
    // The host gives addTotals nine values for each of its work-items.
    const bytes = name === 'addTotals' ? 64 * 9 * (isDouble ? 8 : 4) : Number(fixedBytes);
    const wavesOfGroup = name === 'spreadChunks' ? 2 : 1;
    const waves = Math.min(byRegisters, (Math.floor(65_536 / bytes) * wavesOfGroup) / 4);
    return [`\`${name}\`, ${isDouble ? 'double' : 'single'}`, registers, formatCount(bytes), waves];
  });
}

export async function sweepKernels() {
  if (!existsSync(ROCM)) return 'This needs clang-15 and rocm-device-libs.';
  const program = compile('sweep-counts', [...SOURCES, ...kernelLibraries()]);
  const columns = [];
  for (const model of PAPER_MODELS) {
    columns.push(describeWork(countWork(program, await workloadOf(MILLION, model))));
  }
  const work = table([
    ['A million events, single precision', ...PAPER_MODELS.map((model) => `\`${model}\``)],
    ...Object.keys(columns[0]).map((name) => [name, ...columns.map((column) => column[name])]),
  ]);
  const kernels = table([
    ['For gfx906, by clang 15', 'Vector registers', 'Local memory (bytes)', 'Waves a SIMD (of 10)'],
    ...[false, true].flatMap(describeKernels),
  ]);
  return `${work}\n\n${kernels}`;
}
