// Our own declarations of OpenCL. The slow checks of the kernels are in kernels.study.js.
import { execFileSync } from 'node:child_process';
import t from 'tap';
import { ROOT } from '../support/cli.js';
import { needsHeaders } from '../support/opencl.js';

t.test("our declarations are the specification's", needsHeaders, async (t) => {
  const args = ['-std=c++20', '-fsyntax-only', '-Inative', 'test/opencl/declarations.cpp'];
  t.doesNotThrow(() => execFileSync('c++', args, { cwd: ROOT }));
});
