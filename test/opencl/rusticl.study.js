// A second OpenCL driver, which is slow to compile the kernels.
import t from 'tap';
import { assertDeviceSumsKept, needsRusticl, probe, RUSTICL } from '../support/opencl.js';
import { crowdsWith } from './crowds.js';
import { ETAS, KERNELS } from '../support/trigger-problems.js';

const SWEEP = { backend: 'opencl', method: 'fast' };

t.test('the contract holds on Rusticl', needsRusticl, async (t) => {
  const dense = { shape: { n: 500, densityDecades: 1 }, options: { ...SWEEP, method: 'dense' } };
  for (const result of (await probe([dense, ...crowdsWith(SWEEP)], RUSTICL)).results) {
    assertDeviceSumsKept(t, result);
    t.match(result.engine?.hardware, /llvmpipe/);
  }
});

// A kernel this wide takes grids even with few events.
const WIDE = { clusters: 1, kernel: { ...ETAS, sigmaX: 50 }, magnitudes: 'huge' };

const everyKernel = (options) =>
  [WIDE, ...Object.values(KERNELS).map((kernel) => ({ kernel }))].map((shape) => ({
    trigger: { ...shape, n: 600, offset: 1e-9 },
    options,
  }));

t.test("Mesa's driver is right for every kernel", needsRusticl, async (t) => {
  const { results } = await probe(everyKernel({ backend: 'opencl' }), RUSTICL);
  for (const result of results) assertDeviceSumsKept(t, result);
});
