// The `sh` and `js` blocks of the manual, and a folder in which to run them as a reader would.
import { spawnSync } from 'node:child_process';
import { mkdirSync, readdirSync, readFileSync, symlinkSync } from 'node:fs';
import { mkdtemp, rm, writeFile } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { delimiter, join } from 'node:path';
import { ROOT, start } from './cli.js';
import { needs } from './needs.js';

const PROGRAMS = 'node_modules/.bin';

const docs = readdirSync(join(ROOT, 'docs')).filter((name) => name.endsWith('.md'));
export const PAGES = ['README.md', ...docs.map((name) => `docs/${name}`)];
export const GUIDES = PAGES.filter((page) => page.startsWith('docs/guide'));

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

export const textOf = (page) => readFileSync(join(ROOT, page), 'utf8');

export function needsOf(page) {
  if (!textOf(page).includes('package = "surveillance"')) return {};
  const { status } = spawnSync('Rscript', ['-e', 'find.package("surveillance")']);
  return needs(status === 0, 'needs R: surveillance');
}

/** Installing and testing are CI's own steps, so they are left out here. */
export function examplesOf(page) {
  return [...textOf(page).matchAll(/^```(sh|js)\n([^]*?)^```$/gm)]
    .map(([, language, code]) => ({ language, code: code.replace(/^npm install &&\s+/, '') }))
    .filter(({ code }) => !code.startsWith('npm '));
}

/** Runs a page's examples in order, with `chainFlags` on each run of chains. Returns their folder. */
export async function runExamples(t, page, chainFlags) {
  const folder = await makeUserFolder();
  t.teardown(() => rm(folder, { recursive: true }));
  for (const example of examplesOf(page)) {
    const { status, stderr } = await runExample(cheapened(example, chainFlags), folder);
    t.equal(status, 0, example.code.split('\n')[0], { stderr });
  }
  return folder;
}

function cheapened({ language, code }, chainFlags) {
  const withFlags = (command) => {
    const plain = command
      .replace(/^node bin\/([\w-]+)\.js/, '$1')
      .replace('hawkes mcmc', 'hawkes-mcmc');
    const name = Object.keys(CHEAP).find((name) => plain.startsWith(name));
    const hasChains = name === 'hawkes-mcmc' && !command.includes('--mle');
    return [command, CHEAP[name], hasChains && chainFlags].filter(Boolean).join(' ');
  };
  // A command goes on over lines that end in a backslash, and stops before a final ampersand.
  const commands = /(?<=^ *)(hawkes|node bin)(.*\\\n)*.*?(?=( &)?$)/gm;
  return { language, code: code.replace(commands, withFlags) };
}

export async function makeUserFolder() {
  const folder = await mkdtemp(join(tmpdir(), 'hawkes-docs-'));
  mkdirSync(join(folder, PROGRAMS), { recursive: true });
  symlinkSync(ROOT, join(folder, 'node_modules', 'hawkes-mcmc'));
  for (const path of ['bin', 'node_modules/vega-datasets']) {
    symlinkSync(join(ROOT, path), join(folder, path));
  }
  for (const name of ['hawkes', 'hawkes-mcmc']) {
    symlinkSync(join(ROOT, 'bin', `${name}.js`), join(folder, PROGRAMS, name));
  }
  return folder;
}

export async function runExample({ language, code }, folder) {
  if (language === 'js') await writeFile(join(folder, 'example.mjs'), code);
  const script = language === 'js' ? 'node example.mjs' : code;
  const env = { PATH: join(folder, PROGRAMS) + delimiter + process.env.PATH };
  return start('bash', ['-euo', 'pipefail', '-c', script], { cwd: folder, env }).finished;
}
