// Starts the command as several ranks.
import { HAWKES } from '../support/cli.js';
import { startMpirun, startOverTcp } from '../support/ranks.js';

export const allOf = (ranks) => Promise.all(ranks.map(({ finished }) => finished));
// Each rank leaves its process id in a file, for the tests that kill one.
const NOTE_ID = ['sh', '-c', 'echo $$ > pid-$OMPI_COMM_WORLD_RANK; exec "$@"', 'sh'];

export function launchersIn(cwd) {
  const mpirun = (size, args, env) =>
    startMpirun(size, [...NOTE_ID, process.execPath, HAWKES, ...args], { cwd, env });

  async function overTcp(size, args, env) {
    const [first, ...others] = await allOf(await startOverTcp(size, args, { cwd, env }));
    for (const { status, stdout, stderr } of others) {
      if (status !== first.status || stdout + stderr !== '') {
        throw new Error(`A rank exited with ${status}, rank 0 with ${first.status}:\n${stderr}`);
      }
    }
    return first;
  }

  const overMpi = (...args) => mpirun(...args).finished;
  return { mpirun, overTcp, overMpi };
}
