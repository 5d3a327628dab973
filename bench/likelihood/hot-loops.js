// Builds bench/kernels.cpp against the addon's own kernels, and runs it.
import { execFileSync } from 'node:child_process';
import { readdirSync } from 'node:fs';
import { formatNumber } from '../../dist/format.js';
import { compile, ROOT } from './compile.js';
import { table } from './markdown.js';

export function hotLoops() {
  const libraries = readdirSync(`${ROOT}build/Release`)
    .filter((name) => /^kernels_.*\.a$/.test(name))
    .map((name) => `build/Release/${name}`);
  const program = compile('kernels', ['native/cpu/instruction_sets.cpp', ...libraries]);

  const [processor, ...lines] = execFileSync(program, { encoding: 'utf8' }).trim().split('\n');
  const rows = lines.map((line) => {
    const [name, ...figures] = line.split('\t');
    const [cycles, arithmetic, memory] = figures.map(Number);
    const perCycle = (arithmetic + memory) / cycles;
    return [name, ...[cycles, arithmetic, memory, perCycle].map((x) => formatNumber(x, 2))];
  });
  const heading = ['Cycles', 'Vector arithmetic', 'Loads and stores', 'Operations a cycle'];
  return table([[`For each event (${processor})`, ...heading], ...rows]);
}
