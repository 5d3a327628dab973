// The compiler drops imports of types, so the compiled code shows the imports that run.
import { readdirSync, readFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import t from 'tap';
import { ROOT } from './support/cli.js';

const STATIC_IMPORT = /^(?:import|export)\s(?:[^;'"]*\sfrom\s)?['"](\.[^'"]+)['"];/gm;

function importsOf(module) {
  const code = readFileSync(join(ROOT, 'dist', module), 'utf8');
  return [...code.matchAll(STATIC_IMPORT)].map(([, path]) => join(dirname(module), path));
}

function findCycles(modules, importsOf) {
  const cycles = [];
  const finished = new Set();
  const visit = (module, importers) => {
    if (finished.has(module)) return;
    const chain = [...importers, module];
    if (importers.includes(module)) {
      cycles.push(chain.slice(chain.indexOf(module)).join(' → '));
      return;
    }
    for (const imported of importsOf(module)) visit(imported, chain);
    finished.add(module);
  };
  for (const module of modules) visit(module, []);
  return cycles;
}

t.test('the search finds a cycle, and takes no shared import for one', async (t) => {
  const imports = { a: ['b', 'd'], b: ['c', 'd'], c: ['b'], d: [] };
  t.same(
    findCycles(['a'], (module) => imports[module]),
    ['b → c → b'],
  );
});

t.test('both imports and re-exports are read', async (t) => {
  t.ok(importsOf('cli/main.js').includes('support/errors.js'));
  t.ok(importsOf('index.js').includes('support/errors.js'));
});

t.test('no module of src/ imports itself through others', async (t) => {
  const modules = readdirSync(join(ROOT, 'src'), { recursive: true })
    .filter((path) => path.endsWith('.ts') && !path.endsWith('.d.ts'))
    .map((path) => path.replace(/\.ts$/, '.js'));
  t.same(findCycles(modules, importsOf), []);
});
