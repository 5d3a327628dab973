// Reads the source, because the compiler drops imports of types, and those tie modules together too.
import { readdirSync, readFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import t from 'tap';
import ts from 'typescript';
import { ROOT } from './support/cli.js';

function importsIn(code) {
  const paths = ts.preProcessFile(code).importedFiles.map(({ fileName }) => fileName);
  return paths.filter((path) => path.startsWith('.'));
}

function importsOf(module) {
  const code = readFileSync(join(ROOT, 'src', module), 'utf8');
  return importsIn(code).map((path) => join(dirname(module), path).replace(/\.js$/, '.ts'));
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

t.test('imports of types, re-exports and late imports are all read', async (t) => {
  const code = `
    import { join } from 'node:path';
    import type { A } from './a.js';
    export { b } from './b.js';
    const c = await import('./c.js');`;
  t.same(importsIn(code), ['./a.js', './b.js', './c.js']);
  t.ok(importsOf('cli/main.ts').includes('support/errors.ts'));
});

t.test('no module of src/ imports itself through others', async (t) => {
  const modules = readdirSync(join(ROOT, 'src'), { recursive: true }).filter((path) =>
    path.endsWith('.ts'),
  );
  t.same(findCycles(modules, importsOf), []);
});
