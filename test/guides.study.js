// Runs every command of the guides, and checks what each guide concludes.
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import t from 'tap';
import { runFindings } from '../dist/report/run-findings.js';
import { GUIDES, needsOf, runExamples } from './support/examples.js';

const SHORTER_CHAINS = {
  'docs/guide.md': '--chains 2 --draws 200',
  'docs/guide-earthquakes.md': '--chains 1 --draws 150',
  'docs/guide-outbreak.md': '--chains 1 --warmup 20 --draws 20',
  'docs/guide-counts.md': '--effects overdispersion,seasons,mixing --chains 1 --draws 40',
};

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
    t.equal(runFindings(summaryOf('flu')).at(-1).value, 'Unknown', 'nor does the report give it');
  },
  'docs/guide-earthquakes.md'(t, summaryOf) {
    const { contagion_share: share, shuffled, branching_ratio } = summaryOf('quakes');
    t.ok(share.median > 0.17 && share.median < 0.25, 'about a fifth are aftershocks');
    t.ok(shuffled.contagion_share < share.q2_5, 'shuffled times give less');
    t.ok(branching_ratio.q97_5 < 1, 'sequences die out');
  },
};

for (const page of GUIDES) {
  t.test(`the examples of ${page} run`, needsOf(page), async (t) => {
    const folder = await runExamples(t, page, SHORTER_CHAINS[page]);
    const summaryOf = (run) => JSON.parse(readFileSync(join(folder, run, 'summary.json'), 'utf8'));
    CONCLUSIONS[page](t, summaryOf);
  });
}
