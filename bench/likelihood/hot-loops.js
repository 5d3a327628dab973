// Builds bench/kernels.cpp against the addon's own kernels, and runs it.
import { execFileSync } from 'node:child_process';
import { formatNumber } from '../../dist/support/format.js';
import { compile, kernelLibraries } from './compile.js';
import { table } from './markdown.js';

export function hotLoops() {
  const program = compile('kernels', ['native/cpu/instruction_sets.cpp', ...kernelLibraries()]);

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
