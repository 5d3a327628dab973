// What the tests of the two bindings share.
import { spawnSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { HAWKES, start } from '../test/support/cli.js';
import { textOf } from '../test/support/examples.js';

export const { version: VERSION } = JSON.parse(textOf('package.json'));

export const succeeds = (program, ...args) => spawnSync(program, args).status === 0;

/** Runs a tool that must succeed, on this clone's program, and returns all that it printed. */
export async function runTool(program, args, cwd, env) {
  const options = { cwd, env: { HAWKES_COMMAND: HAWKES, ...env } };
  const { status, stdout, stderr } = await start(program, args, options).finished;
  if (status !== 0) throw new Error(`${program} ${args.join(' ')} failed:\n${stdout}${stderr}`);
  return stdout + stderr;
}

/**
 * Runs the manual's blocks of one language as one script, and compares what they read with the run's
 * files. `ending` copies the run folder to `run`, and writes found.json.
 */
export async function checkManual(t, { language, program, ending, env }) {
  const fence = new RegExp(`^\`\`\`${language}\n([^]*?)^\`\`\`$`, 'gm');
  const blocks = [...textOf('docs/r-and-python.md').matchAll(fence)].map(([, code]) => code);
  const folder = t.testdir({ script: blocks.join('') + ending });
  await runTool(program, ['script'], folder, env);

  const read = (path) => readFileSync(join(folder, path), 'utf8');
  const column = (file, name) => {
    const lines = read(`run/${file}`).trim().split('\n');
    const [names, ...rows] = lines.map((line) => line.split(','));
    return rows.map((row) => Number(row[names.indexOf(name)]));
  };
  const found = JSON.parse(read('found.json'));
  const probabilities = [];
  const rows = column('triggered.csv', 'row');
  column('triggered.csv', 'probability').forEach((p, i) => (probabilities[rows[i] - 1] = p));
  agree(t, found.triggered, probabilities, 'each event gets its own probability');
  const { parameters } = JSON.parse(read('run/summary.json'));
  t.hasProps(found.draws, [...Object.keys(parameters), 'contagion_share']);
  for (const [name, draws] of Object.entries(found.draws)) {
    agree(t, draws, column('draws.csv', name), `the draws of ${name}`);
  }
}

/** Neither language reads and writes the last digit of a double exactly. */
function agree(t, found, wanted, what) {
  const isClose = (value, i) => Math.abs(found[i] - value) <= 1e-12 * Math.abs(value);
  t.ok(wanted.length > 0 && found.length === wanted.length && wanted.every(isClose), what);
}
