// Whole analyses of the million cases, each by the command in a process of its own.
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { formatCount, formatDuration, formatNumber } from '../../dist/support/format.js';
import { hawkes } from '../../test/support/cli.js';
import { realData } from '../../test/support/needs.js';
import { megabytes, table } from './markdown.js';
import { hasRealData } from './workloads.js';

const PAPER = '--projection none --area 830 --window 0,1099';
const COUNTIES = '--regions us-counties';
const TABLE = `${COUNTIES} --region-table us-counties.csv`;
const POPULATION = `${TABLE} --exact-locations --background population`;
const KNOTS = '--reproduction-every 14';
const REST = `--spread-times ${KNOTS} --marks lat --edge correct`;
/** No background is both learned and made of covariates, so all the parts take two rows. */
const ANALYSES = {
  "the paper's model": `${PAPER} --ess 5900`,
  '`varying`': `${PAPER} --model varying --ess 5900`,
  'redrawn places': `${PAPER} ${COUNTIES} --ess 400`,
  'redrawn times': '--spread-times --ess 400',
  'a learned background': '--background learned --ess 400',
  covariates: `${POPULATION} --covariates lat --ess 400`,
  'R(t)': `${POPULATION} ${KNOTS} --ess 400`,
  marks: '--marks lat --ess 400',
  edges: `${COUNTIES} --exact-locations --edge correct --ess 400`,
  'learned, with both redraws': `--background learned --spread-times ${COUNTIES} --ess 400`,
  'learned, with R(t)': `--background learned --spread-times ${KNOTS} --ess 400`,
  'all, with a learned background': `${COUNTIES} --background learned ${REST} --ess 400`,
  'all, with covariates': `${TABLE} --background population --covariates lat ${REST} --ess 400`,
  "Omori's delay": '--background learned --delay omori --ess 400',
  'a power-law distance': '--background learned --distance power-law --ess 400',
};
// A child's maxRSS starts at its parent's, so Linux's own high-water mark is read instead.
const ON_EXIT = `import { readFileSync } from "node:fs";
  process.on("exit", () => console.error(readFileSync("/proc/self/status", "utf8")));`;

async function analyse(flags) {
  const out = mkdtempSync(join(tmpdir(), 'hawkes-bench-'));
  const words = `us-1m.csv.gz ${flags} --seed 1`.split(' ');
  const args = [
    'mcmc',
    ...words.map((word) => (/\.csv/.test(word) ? realData(`data/${word}`) : word)),
  ];
  const env = { NODE_OPTIONS: `--import=data:text/javascript,${encodeURIComponent(ON_EXIT)}` };
  const start = performance.now();
  const { status, stdout, stderr } = await hawkes([...args, '--out', out, '--json'], { env });
  const seconds = (performance.now() - start) / 1000;
  rmSync(out, { recursive: true });
  if (status !== 0) throw new Error(stderr);
  const { parameters, sampler } = JSON.parse(stdout);
  const sizes = Object.values(parameters).flatMap((own) => [own.ess_bulk, own.ess_tail]);
  return [
    formatDuration(seconds),
    megabytes(1024 * Number([...stderr.matchAll(/^VmHWM:\s*(\d+)/gm)].at(-1)[1])),
    formatCount(Math.min(...sizes)),
    describeDraws(sampler),
  ];
}

function describeDraws({ name, acceptance, surrogate }) {
  if (name !== 'surrogate') return `exact, by \`${name}\``;
  if (surrogate.correction) return `corrected; ${formatCount(100 * acceptance)}% accepted`;
  const { error, redraw_error } = surrogate;
  const afterRedraws = redraw_error ? `, and ${formatNumber(redraw_error, 1)} after redraws` : '';
  return `off by ${formatNumber(error, 1)}${afterRedraws}`;
}

export async function analyses() {
  if (!hasRealData) return 'This needs the real data.';
  const rows = [];
  for (const [name, flags] of Object.entries(ANALYSES)) {
    rows.push([name, `\`${flags}\``, ...(await analyse(flags))]);
  }
  const heading = ['Analysis', 'Flags', 'Time', 'Peak memory', 'Least ESS', 'The surrogate'];
  return table([heading, ...rows]);
}
