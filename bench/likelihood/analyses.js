// Whole analyses of the million cases, each by the command in a process of its own.
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { formatCount, formatDuration, formatNumber } from '../../dist/support/format.js';
import { hawkes } from '../../test/support/cli.js';
import { realData } from '../../test/support/needs.js';
import { megabytes, table } from './markdown.js';
import { hasRealData } from './workloads.js';

const COMMON = '--projection none --area 830 --window 0,1099 --seed 1';
const ANALYSES = {
  '`constant`, fixed locations': '--ess 5900',
  '`constant`, redrawn in their counties': '--ess 400 --regions us-counties',
  '`varying`, fixed locations': '--ess 5900 --model varying',
  'a learned background': '--ess 400 --background learned',
};
// A child's maxRSS starts at its parent's, so Linux's own high-water mark is read instead.
const ON_EXIT = `import { readFileSync } from "node:fs";
  process.on("exit", () => console.error(readFileSync("/proc/self/status", "utf8")));`;

async function analyse(flags) {
  const out = mkdtempSync(join(tmpdir(), 'hawkes-bench-'));
  const args = ['mcmc', realData('data/us-1m.csv.gz'), ...`${COMMON} ${flags}`.split(' ')];
  const env = { NODE_OPTIONS: `--import=data:text/javascript,${encodeURIComponent(ON_EXIT)}` };
  const start = performance.now();
  const { status, stdout, stderr } = await hawkes([...args, '--out', out, '--json'], { env });
  const seconds = (performance.now() - start) / 1000;
  rmSync(out, { recursive: true });
  if (status !== 0) throw new Error(stderr);
  const { parameters, sampler } = JSON.parse(stdout);
  const sizes = Object.values(parameters).flatMap((own) => [own.ess_bulk, own.ess_tail]);
  const { error, redraw_error } = sampler.surrogate;
  const afterRedraws = redraw_error ? `, and ${formatNumber(redraw_error, 1)} after redraws` : '';
  return [
    formatDuration(seconds),
    megabytes(1024 * Number([...stderr.matchAll(/^VmHWM:\s*(\d+)/gm)].at(-1)[1])),
    formatCount(Math.min(...sizes)),
    sampler.name === 'surrogate' ? formatNumber(error, 1) + afterRedraws : 'none was used',
  ];
}

export async function analyses() {
  if (!hasRealData) return 'This needs the real data.';
  const rows = [];
  for (const [name, flags] of Object.entries(ANALYSES)) {
    rows.push([name, `\`${flags}\``, ...(await analyse(flags))]);
  }
  const heading = [
    'Analysis',
    'Flags',
    'Time',
    'Peak memory',
    'Least ESS',
    'Error of the surrogate',
  ];
  return table([heading, ...rows]);
}
