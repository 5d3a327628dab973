// ETAS on two catalogues of the EarthquakeNPP benchmark: the held-out scores, and the fits' times.
// It needs HAWKES_REAL_DATA. Usage: node bench/earthquakes.js [CATALOGUE]
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { formatTable } from '../dist/cli/output.js';
import { formatDuration } from '../dist/support/format.js';
import { runMcmc } from '../dist/index.js';
import { scoreHeldOut, trainingPart } from '../dist/model/held-out.js';
import { buildModel } from '../test/support/models.js';
import { readCatalogue, referenceAnswers } from '../test/support/published.js';

const FITS = {
  '--mle': { mle: true },
  '--ess 400': { ess: 400 },
  '--mle --background learned': { mle: true, background: 'learned' },
};

const out = mkdtempSync(join(tmpdir(), 'hawkes-bench-'));
const answers = referenceAnswers().etas.filter(({ file }) => file.includes(process.argv[2] ?? ''));
for (const answer of answers) {
  const data = await readCatalogue(answer);
  const model = await buildModel(trainingPart(data), { model: 'etas' });
  const ofPublished = await scoreHeldOut(model, answer.params, data, { engine: {} });
  const rows = [
    [answer.published_as, 'held-out score', 'time'],
    ['Poisson', ofPublished.poisson_loglik_per_event.toFixed(4), ''],
    ['the published parameters', ofPublished.loglik_per_event.toFixed(4), ''],
  ];
  for (const [flags, fit] of Object.entries(FITS)) {
    const start = performance.now();
    const { test } = await runMcmc(data, { model: 'etas', seed: 1, out, overwrite: true, ...fit });
    const seconds = (performance.now() - start) / 1000;
    rows.push([flags, test.loglik_per_event.toFixed(4), formatDuration(seconds)]);
  }
  console.log(`${formatTable(rows)}\n`);
}
rmSync(out, { recursive: true });
