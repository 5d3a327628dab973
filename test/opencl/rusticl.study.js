// A second OpenCL driver, which is slow to compile the kernels.
import t from 'tap';
import { assertDeviceSumsKept, needsRusticl, probe, RUSTICL } from '../support/opencl.js';
import { crowdsWith } from './crowds.js';
import { everyKernel } from '../support/trigger-problems.js';

const SWEEP = { backend: 'opencl', method: 'fast' };

t.test('the contract holds on Rusticl', needsRusticl, async (t) => {
  const dense = { shape: { n: 500, densityDecades: 1 }, options: { ...SWEEP, method: 'dense' } };
  for (const result of (await probe([dense, ...crowdsWith(SWEEP)], RUSTICL)).results) {
    assertDeviceSumsKept(t, result);
    t.match(result.engine?.hardware, /llvmpipe/);
  }
});

t.test("Mesa's driver is right for every kernel", needsRusticl, async (t) => {
  const { results } = await probe(everyKernel({ backend: 'opencl' }), RUSTICL);
  for (const result of results) assertDeviceSumsKept(t, result);
});
