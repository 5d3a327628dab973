// Builds the MPI addon into build-mpi/, in the package or in HAWKES_MPI_BUILD, against the MPI of
// the compiler MPICXX or the one that CMake finds. It needs nothing from dist/, since npm runs it
// before the TypeScript is compiled. With --optional it never fails.
import { spawnSync } from 'node:child_process';
import { createRequire } from 'node:module';
import { dirname, resolve as absolute } from 'node:path';
import { fileURLToPath } from 'node:url';

const { resolve } = createRequire(import.meta.url);
const here = (path) => fileURLToPath(new URL(path, import.meta.url));
const isOptional = process.argv.includes('--optional');

function build() {
  const { HAWKES_MPI_BUILD, MPICXX } = process.env;
  // A rebuild empties its folder, so within the user's it takes one of its own.
  const folder = HAWKES_MPI_BUILD
    ? absolute(HAWKES_MPI_BUILD, 'build-mpi')
    : here('../../build-mpi');
  const args = [
    ...[resolve('cmake-js/bin/cmake-js'), 'rebuild', '--log-level', 'error'],
    ...['--directory', here('.'), '--out', folder],
    ...(MPICXX ? [`--CDMPI_CXX_COMPILER=${MPICXX}`] : []),
    `--CDNODE_ADDON_API_DIR=${dirname(resolve('node-addon-api'))}`,
  ];
  const stdio = isOptional ? 'ignore' : ['ignore', process.stderr, process.stderr];
  return spawnSync(process.execPath, args, { stdio }).status === 0;
}

if (isOptional) {
  const hasMpi = !spawnSync('mpicc', ['-show']).error;
  if (hasMpi && !build()) console.error('The MPI addon was not built. See why: hawkes build-mpi');
} else if (!build()) {
  process.exitCode = 1;
}
