// The manual holds together. manual.study.js and guides.study.js run its examples.
import { existsSync } from 'node:fs';
import { dirname, join } from 'node:path';
import t from 'tap';
import { ROOT } from './support/cli.js';
import { PAGES, textOf } from './support/examples.js';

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
