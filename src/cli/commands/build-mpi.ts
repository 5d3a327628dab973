import { fileURLToPath } from 'node:url';
import type { Command } from '../commander.js';
import { addExamples, jsonOption } from '../flags.js';
import { print, printJson } from '../output.js';

export function define(command: Command): void {
  command.addOption(jsonOption()).action(run);
  addExamples(command, 'module load openmpi cmake && hawkes build-mpi');
}

async function run(flags: { json?: boolean }): Promise<void> {
  const { spawnSync } = await import('node:child_process');
  const { MPI_ADDON } = await import('../../cluster/mpi.js');
  const script = fileURLToPath(new URL('../../../native/mpi/build.js', import.meta.url));
  if (spawnSync(process.execPath, [script], { stdio: 'inherit' }).status !== 0) {
    throw new Error(
      'The MPI addon was not built; the reason is above. It needs CMake, a C++ compiler, MPI ' +
        "with its headers, and leave to write in the package's folder. --cluster tcp needs none.",
    );
  }
  if (flags.json) printJson({ addon: MPI_ADDON });
  else print(`Built ${MPI_ADDON}`);
}
