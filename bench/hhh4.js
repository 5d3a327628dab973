// Influenza by district and week, by `--counts direct` and by surveillance::hhh4, in one run.
// It needs HAWKES_REAL_DATA, and R with surveillance and jsonlite.
import { execFileSync } from 'node:child_process';
import { mkdtempDisposableSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { formatTable } from '../dist/cli/output.js';
import { readEvents, runMcmc } from '../dist/index.js';
import { realData } from '../test/support/needs.js';

const [file, regions] = ['weekly.csv.gz', 'districts.geojson'].map((name) =>
  realData(`data/influenza-districts/${name}`),
);
using folder = mkdtempDisposableSync(join(tmpdir(), 'hawkes-'));
const data = await readEvents(file, { regions, counts: 'direct', testFrom: '2006-12-25' });
const { test } = await runMcmc(data, { out: folder.path, seed: 1 });
const { user, system } = process.cpuUsage();
const ours = {
  score: -test.loglik_per_cell,
  seconds: process.uptime(),
  cpuSeconds: (user + system) / 1e6,
};
const rowOf = (name, { score, seconds, cpuSeconds }) => [
  name,
  score.toFixed(4),
  seconds.toFixed(1),
  cpuSeconds.toFixed(1),
];

const script = fileURLToPath(new URL('hhh4.R', import.meta.url));
const theirs = JSON.parse(execFileSync('Rscript', [script]));
console.log(
  formatTable([
    ['', 'minus mean log probability', 'seconds', 'CPU seconds'],
    rowOf('ours: reading, choosing effects, 4,000 draws, report', ours),
    rowOf('hhh4: the fit alone', theirs),
  ]),
);
