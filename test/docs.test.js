// Runs each page's `sh` and `js` blocks in order, from an empty folder, as a reader would.
import { existsSync, mkdirSync, readdirSync, readFileSync, symlinkSync } from 'node:fs';
import { mkdtemp, rm, writeFile } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { delimiter, dirname, join } from 'node:path';
import t from 'tap';
import { ROOT, start } from './support/cli.js';

const docs = readdirSync(join(ROOT, 'docs')).filter((name) => name.endsWith('.md'));
const PAGES = ['README.md', ...docs.map((name) => `docs/${name}`)];
const textOf = (page) => readFileSync(join(ROOT, page), 'utf8');

/** Installing and testing are CI's own steps, so they are left out here. */
function examplesOf(page) {
  return [...textOf(page).matchAll(/^```(sh|js)\n([^]*?)^```$/gm)]
    .map(([, language, code]) => ({ language, code: code.replace(/^npm install &&\s+/, '') }))
    .filter(({ code }) => !code.startsWith('npm '));
}

async function makeUserFolder(t) {
  const folder = await mkdtemp(join(tmpdir(), 'hawkes-docs-'));
  t.teardown(() => rm(folder, { recursive: true }));
  const programs = join(folder, 'node_modules', '.bin');
  mkdirSync(programs, { recursive: true });
  symlinkSync(ROOT, join(folder, 'node_modules', 'hawkes-mcmc'));
  for (const path of ['bin', 'node_modules/vega-datasets']) {
    symlinkSync(join(ROOT, path), join(folder, path));
  }
  for (const name of ['hawkes', 'hawkes-mcmc']) {
    symlinkSync(join(ROOT, 'bin', `${name}.js`), join(programs, name));
  }
  return { cwd: folder, env: { PATH: programs + delimiter + process.env.PATH } };
}

for (const page of PAGES.filter((page) => examplesOf(page).length > 0)) {
  t.test(`the examples of ${page} run`, async (t) => {
    const options = await makeUserFolder(t);
    for (const { language, code } of examplesOf(page)) {
      if (language === 'js') await writeFile(join(options.cwd, 'example.mjs'), code);
      const script = language === 'js' ? 'node example.mjs' : code;
      const { status, stderr } = await start('bash', ['-euo', 'pipefail', '-c', script], options)
        .finished;
      t.equal(status, 0, code.split('\n')[0], { stderr });
    }
  });
}

function anchorsOf(text) {
  const headings = text.replace(/^```[^]*?^```$/gm, '').match(/^#+ .*/gm) ?? [];
  return headings.map((heading) =>
    heading
      .replace(/^#+ /, '')
      .toLowerCase()
      .replace(/[^\p{L}\p{N} _-]/gu, '')
      .replaceAll(' ', '-'),
  );
}

t.test('links between pages lead somewhere, and the README lists every page', async (t) => {
  const broken = PAGES.flatMap((page) =>
    [...textOf(page).matchAll(/\]\((?!https?:)([^)#]*)#?([^)]*)\)/g)]
      .filter(([, path, anchor]) => {
        const target = path ? join(dirname(page), path) : page;
        if (!existsSync(join(ROOT, target))) return true;
        return anchor && !anchorsOf(textOf(target)).includes(anchor);
      })
      .map(([link]) => `${page}: ${link}`),
  );
  t.same(broken, []);
  t.same(
    docs.filter((name) => !textOf('README.md').includes(`(docs/${name})`)),
    [],
  );
});
