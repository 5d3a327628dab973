// Builds the addon when npm installs the package, unless it carries one that works here.
// The build's messages are shown only if it fails.
import { spawnSync } from 'node:child_process';
import { existsSync } from 'node:fs';
import { createRequire } from 'node:module';
import { countJobs } from './jobs.js';

const require = createRequire(import.meta.url);

function canUsePrebuilt() {
  // In a clone the C++ may have changed since the last `npm pack`.
  const isClone = existsSync(new URL('../src', import.meta.url));
  if (isClone || process.env.HAWKES_BUILD_FROM_SOURCE) return false;
  try {
    require(`../prebuilds/${process.platform}-${process.arch}/hawkes.node`);
    return true;
  } catch {
    return false;
  }
}

function build() {
  console.log('Compiling the native addon of hawkes-mcmc. This can take a few minutes.');
  // npm names the copy that it carries. Yarn has none.
  const nodeGyp = process.env.npm_config_node_gyp || require.resolve('node-gyp/bin/node-gyp.js');
  const args = [nodeGyp, 'rebuild', '--jobs', String(countJobs()), '--loglevel', 'error'];
  // On standard output, make only lists the files that it compiles.
  const { status, stderr, error } = spawnSync(process.execPath, args, {
    stdio: ['ignore', 'ignore', 'pipe'],
    encoding: 'utf8',
    maxBuffer: Infinity,
  });
  if (status === 0) return;
  console.error(error?.message ?? stderr);
  console.error(
    'The native addon was not built; the reason is above. It needs a C++20 compiler, make and ' +
      'Python 3, and on Windows it needs WSL. Once they are installed, run "npm install" again.',
  );
  process.exitCode = 1;
}

if (!canUsePrebuilt()) build();
