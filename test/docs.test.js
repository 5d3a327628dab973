// Runs each page's `sh` and `js` blocks in order, from an empty folder, as a reader would.
import { existsSync } from 'node:fs';
import { dirname, join } from 'node:path';
import t from 'tap';
import { ROOT } from './support/cli.js';
import { examplesOf, GUIDES, needsOf, PAGES, runExamples, textOf } from './support/examples.js';

const SHORT_CHAINS = '--chains 1 --warmup 10 --draws 20';

// The guides are run by guides.study.js, and the README's command by .ci/first-command.
const REFERENCE = PAGES.filter((page) => page !== 'README.md' && !GUIDES.includes(page));

for (const page of REFERENCE.filter((page) => examplesOf(page).length > 0)) {
  // The tasks of an array name their own chains.
  const chainFlags = page === 'docs/clusters.md' ? '--draws 20' : SHORT_CHAINS;
  t.test(`the examples of ${page} run`, needsOf(page), (t) => runExamples(t, page, chainFlags));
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
    PAGES.filter((page) => page !== 'README.md' && !textOf('README.md').includes(`(${page})`)),
    [],
  );
});
