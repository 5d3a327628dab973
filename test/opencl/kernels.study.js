// What can be known of the kernels on a GPU without having one.
import { execFileSync } from 'node:child_process';
import { existsSync } from 'node:fs';
import t from 'tap';
import { METHODS, PRECISIONS } from '../../dist/engine/options.js';
import { kernelSource } from '../../dist/engine/native-engine.js';
import { findProgram, needs, needsProgram } from '../support/needs.js';
import { assertDeviceSumsKept, probe } from '../support/opencl.js';

const OCLGRIND = '/usr/lib/oclgrind/liboclgrind-rt-icd.so';
const CHECKING = { OCL_ICD_VENDORS: OCLGRIND, OCLGRIND_DATA_RACES: '1', OCLGRIND_CHECK_API: '1' };
const ROCM = ['x86_64', 'aarch64']
  .map((machine) => `/usr/lib/${machine}-linux-gnu/amdgcn/bitcode`)
  .find(existsSync);

const VARIANTS = METHODS.flatMap((method) =>
  PRECISIONS.map((precision) => ({ backend: 'opencl', method, precision })),
);

const PROGRAMS = [...METHODS, 'tails', 'cohorts'];
const BUILDS = PROGRAMS.flatMap((program) =>
  PRECISIONS.map((precision) => ({ program, precision })),
);

function compile({ program, precision }, ...flags) {
  const defines = ['-DLANES=1', `-DDOUBLE_PRECISION=${Number(precision === 'double')}`];
  const args = ['-x', 'cl', '-cl-std=CL1.2', '-Wall', '-Werror', '-S', ...defines, ...flags];
  const options = { input: kernelSource(program), encoding: 'utf8' };
  return execFileSync('clang-15', [...args, '-o', '-', '-'], options);
}

const needsRocm = needs(ROCM && findProgram('clang-15'), 'needs clang-15 and rocm-device-libs');

t.test('they compile for gfx906, with nothing spilled from registers', needsRocm, async (t) => {
  const target = ['-target', 'amdgcn-amd-amdhsa', '-mcpu=gfx906', `--rocm-device-lib-path=${ROCM}`];
  for (const variant of BUILDS) {
    const assembly = compile(variant, '-O3', ...target);
    t.same([...new Set(assembly.match(/(?<=ScratchSize: )\d+/g))], ['0']);
    t.equal(assembly.includes('_f64'), variant.precision === 'double');
  }
});

t.test('they compile for sm_70', needsProgram('clang-15'), async (t) => {
  for (const variant of BUILDS) {
    const assembly = compile(variant, '-O3', '-target', 'nvptx64-nvidia-nvcl', '-march=sm_70');
    t.match(assembly, /\.entry sum(AllPairs|Blocks|AtTargets|Pairs)/);
    t.equal(assembly.includes('.f64'), variant.precision === 'double');
  }
});

t.test('single precision has no double, even unoptimised', needsProgram('clang-15'), async (t) => {
  for (const program of PROGRAMS) {
    const variant = { program, precision: 'single' };
    const flags = ['-O0', '-emit-llvm', '-target', 'spir64'];
    t.notMatch(compile(variant, ...flags), /\bdouble\b/);
    t.doesNotThrow(() => compile(variant, ...flags, '-Xclang', '-cl-ext=-cl_khr_fp64'));
  }
});

t.test('under Oclgrind', needs(existsSync(OCLGRIND), 'needs oclgrind'), async (t) => {
  const run = (shape, variants, limits) =>
    probe(
      variants.map((options) => ({ shape, options })),
      { ...CHECKING, ...limits },
    );
  // Oclgrind reports a fault on standard error, and carries on.
  const assertClean = (t, { results, stderr }) => {
    t.equal(stderr, '');
    for (const result of results) assertDeviceSumsKept(t, result);
  };

  await t.test('there is no race and no bad access', async (t) => {
    assertClean(t, await run({ n: 70, densityDecades: 1, timeStep: 1 }, VARIANTS));
  });

  await t.test('a device with small groups and allocations is right too', async (t) => {
    const limits = { OCLGRIND_MAX_WGSIZE: '12', OCLGRIND_GLOBAL_MEM_SIZE: '5000' };
    const single = VARIANTS.filter(({ precision }) => precision === 'single');
    assertClean(t, await run({ n: 150, clusters: 1 }, single, limits));
  });

  await t.test('the heavy-tailed sums are clean too, in many small loads', async (t) => {
    const cases = PRECISIONS.map((precision) => ({
      trigger: { n: precision === 'single' ? 260 : 70, skipped: 0.9, offset: 1e-9 },
      options: { backend: 'opencl', method: 'dense', precision },
    }));
    const limits = { OCLGRIND_MAX_WGSIZE: '12', OCLGRIND_GLOBAL_MEM_SIZE: '5000' };
    assertClean(t, await probe(cases, { ...CHECKING, ...limits }));
  });

  await t.test('local memory is not overdrawn', async (t) => {
    const variants = VARIANTS.filter(({ precision }) => precision === 'single');
    const { results } = await run({ n: 20 }, variants, { OCLGRIND_LOCAL_MEM_SIZE: '100' });
    const [fast, dense] = results;
    t.match(fast.error, /device 0 \(Oclgrind.*\) has 100 bytes of local memory/);
    assertDeviceSumsKept(t, dense);
  });
});
