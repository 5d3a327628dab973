// A folder with a small outbreak in events.csv, and the commands that these tests run on it.
import { existsSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { csvOfColumns } from '../../dist/support/files.js';
import { simulateSpacetime } from '../../dist/model/simulate.js';

export const PARAMS = ['--params', 'mu0=0.4,tau_t=20,xi0=0.6,sigma_x=1,sigma_t=5'];
export const LOGLIK = ['loglik', 'events.csv', ...PARAMS];
export const MCMC = ['mcmc', 'events.csv', '--seed', 1, '--no-report'];
// Coarse locations, so that every rank must redraw the same ones.
export const RUN = [...MCMC, '--backend', 'cpu', '--jitter', 1, '--chains', 3, '--json'];
// This would take minutes, so a fault always finds it running.
export const ENDLESS = [...RUN, '--draws', 600_000];

export const withReport = (args) => args.filter((flag) => flag !== '--no-report');

export function makeWorkspace(t) {
  const cwd = t.testdir();
  const path = (...parts) => join(cwd, ...parts);
  const read = (...parts) => readFileSync(path(...parts), 'utf8');
  const writeEvents = (name, background) => {
    const { t, x, y } = simulateSpacetime({ background, seed: 1 }).events;
    writeFileSync(path(name), [...csvOfColumns({ t, x, y })].join(''));
  };
  writeEvents('events.csv', 100);
  return {
    cwd,
    path,
    read,
    writeEvents,
    exists: (...parts) => existsSync(path(...parts)),
    /** The lines of a chain's draws. */
    draws: (folder, id) => read(folder, `chain-${id}.csv`).match(/^-?\d.*$/gm) ?? [],
  };
}

export function assertEnded(t, { status, stderr }, wanted, message) {
  t.equal(status, wanted, `status ${wanted}`, { stderr });
  t.match(stderr, message);
}

export function jsonOf({ status, stdout, stderr }) {
  if (status !== 0) throw new Error(`Exited with ${status}:\n${stderr}`);
  return JSON.parse(stdout);
}

/** Against the reference, whose own error is far smaller than the contract. */
export function assertSameLoglik(t, found, exact, message) {
  const error = Math.abs(found.loglik - exact.loglik);
  t.ok(error <= found.error_bound + exact.error_bound, `${message}: error ${error}`);
  t.ok(found.error_bound <= 1e-6 * exact.n, 'within the contract');
}
