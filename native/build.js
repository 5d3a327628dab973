// Builds the addon when npm installs the package. The build's messages are shown only if it fails.
// npm puts its own node-gyp on the path of a package's scripts.
import { spawnSync } from 'node:child_process';

console.log('Compiling the native addon of hawkes-mcmc. This can take a few minutes.');
const args = ['rebuild', '--jobs', 'max', '--loglevel', 'error'];
// On standard output, make only lists the files that it compiles.
const { status, stderr, error } = spawnSync('node-gyp', args, {
  stdio: ['ignore', 'ignore', 'pipe'],
  encoding: 'utf8',
  maxBuffer: Infinity,
});

if (status !== 0) {
  console.error(error?.message ?? stderr);
  console.error(
    'The native addon was not built; the reason is above. It needs a C++20 compiler, make and ' +
      'Python 3, and on Windows it needs WSL. Once they are installed, run "npm install" again.',
  );
  process.exitCode = 1;
}
