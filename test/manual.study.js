// Runs each reference page's `sh` and `js` blocks in order, from an empty folder, as a reader would.
import t from 'tap';
import { examplesOf, GUIDES, needsOf, PAGES, runExamples } from './support/examples.js';

const SHORT_CHAINS = '--chains 1 --warmup 10 --draws 20';

// The guides are run by guides.study.js, and the README's command by .ci/first-command.
const REFERENCE = PAGES.filter((page) => page !== 'README.md' && !GUIDES.includes(page));

for (const page of REFERENCE.filter((page) => examplesOf(page).length > 0)) {
  // The tasks of an array name their own chains.
  const chainFlags = page === 'docs/clusters.md' ? '--draws 20' : SHORT_CHAINS;
  t.test(`the examples of ${page} run`, needsOf(page), (t) => runExamples(t, page, chainFlags));
}
