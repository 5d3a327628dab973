// Runs each page's `sh` and `js` blocks in order, from an empty folder, as a reader would.
import { spawnSync } from 'node:child_process';
import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { rm } from 'node:fs/promises';
import { dirname, join } from 'node:path';
import t from 'tap';
import { ROOT } from './support/cli.js';
import { examplesOf, makeUserFolder, runExample, textOf } from './support/examples.js';
import { needs } from './support/needs.js';

const docs = readdirSync(join(ROOT, 'docs')).filter((name) => name.endsWith('.md'));
const PAGES = ['README.md', ...docs.map((name) => `docs/${name}`)];

const hasSurveillance = spawnSync('Rscript', ['-e', 'find.package("surveillance")']).status === 0;
const needsOf = (page) =>
  needs(
    hasSurveillance || !textOf(page).includes('package = "surveillance"'),
    'needs R: surveillance',
  );

/** Flags that are added to each command to make it cheap. Of a repeated flag, the last counts. */
const CHEAP = {
  'hawkes-mcmc': '--no-report --threads 1',
  'hawkes analyse': '--chains 1 --draws 40 --threads 1',
  'hawkes forecast': '--runs 100',
  'hawkes simulate epidemic': '--runs 1',
  'hawkes simulate network': '--runs 1',
  'hawkes intervene': '--runs 50 --threads 1',
  'hawkes calibrate': '--rounds 1 --runs 1 --threads 1',
};

/** More for the pages whose chains are long. */
const SHORTER_CHAINS = {
  'docs/guide.md': '--chains 2 --draws 200',
  'docs/guide-earthquakes.md': '--chains 1 --draws 150',
  'docs/guide-outbreak.md': '--chains 1 --warmup 20 --draws 20',
  'docs/guide-counts.md': '--effects overdispersion,seasons,mixing --chains 1 --draws 40',
  'docs/drivers.md': '--chains 1 --warmup 10 --draws 20',
};

function cheapened({ language, code }, page) {
  const withFlags = (command) => {
    const plain = command
      .replace(/^node bin\/([\w-]+)\.js/, '$1')
      .replace('hawkes mcmc', 'hawkes-mcmc');
    const name = Object.keys(CHEAP).find((name) => plain.startsWith(name));
    const hasChains = name === 'hawkes-mcmc' && !command.includes('--mle');
    return [command, CHEAP[name], hasChains && SHORTER_CHAINS[page]].filter(Boolean).join(' ');
  };
  // A command goes on over lines that end in a backslash.
  return { language, code: code.replace(/^(hawkes|node bin)(.*\\\n)*.*/gm, withFlags) };
}

/** The last digits of a seeded run differ between machines, but what a guide concludes must not. */
const CONCLUSIONS = {
  'docs/guide.md'(t, summaryOf) {
    const { contagion_share: share, shuffled, residuals } = summaryOf('main');
    t.ok(share.median > 0.08 && share.median < 0.12, 'about a tenth of the cases are triggered');
    t.ok(shuffled.contagion_share < share.q2_5, 'shuffled times give less');
    t.ok(residuals.p_value > 0.05, 'the residuals show no misfit');
    const { q2_5, q97_5 } = summaryOf('drivers').rate_ratios.mark_strain_C;
    t.ok(q2_5 < 1 && q97_5 > 1, 'the strains do not clearly differ');
    t.ok(summaryOf('small').contagion_share.q2_5 < 0.01, 'one year does not show contagion');
  },
  'docs/guide-outbreak.md'(t, summaryOf) {
    const { parameters, reproduction } = summaryOf('measles');
    t.ok(Math.abs(parameters.near_share.median - 0.54) < 0.08, 'about half is within households');
    t.ok(reproduction[3].q2_5 > 1 && reproduction[4].q97_5 < 1, 'R falls below 1 by 9 December');
  },
  'docs/guide-counts.md'(t, summaryOf) {
    const { n, contagion_share: share, warnings } = summaryOf('flu');
    t.equal(n, 21921);
    t.ok(share.q2_5 > 0.9, 'nearly all cases follow from earlier ones');
    t.match(warnings.join(), /sigma_x cannot be told/);
  },
  'docs/guide-earthquakes.md'(t, summaryOf) {
    const { contagion_share: share, shuffled, branching_ratio } = summaryOf('quakes');
    t.ok(share.median > 0.17 && share.median < 0.25, 'about a fifth are aftershocks');
    t.ok(shuffled.contagion_share < share.q2_5, 'shuffled times give less');
    t.ok(branching_ratio.q97_5 < 1, 'sequences die out');
  },
};

for (const page of PAGES.filter((page) => examplesOf(page).length > 0)) {
  t.test(`the examples of ${page} run`, needsOf(page), async (t) => {
    const folder = await makeUserFolder();
    t.teardown(() => rm(folder, { recursive: true }));
    for (const example of examplesOf(page)) {
      const { status, stderr } = await runExample(cheapened(example, page), folder);
      t.equal(status, 0, example.code.split('\n')[0], { stderr });
    }
    const summaryOf = (run) => JSON.parse(readFileSync(join(folder, run, 'summary.json'), 'utf8'));
    CONCLUSIONS[page]?.(t, summaryOf);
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
