// Whole analyses of the million cases, each by the command in a process of its own.
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { bulkEss, pool, tailEss } from '../../dist/inference/diagnostics.js';
import { quantileOfSorted, standardDeviation } from '../../dist/math/statistics.js';
import { dot, largestSize, sum } from '../../dist/math/vectors.js';
import { columnOf } from '../../dist/run/chain-store.js';
import { loadRun } from '../../dist/run/mcmc.js';
import { monitoredColumns } from '../../dist/run/plan.js';
import { formatCount, formatDuration, formatNumber } from '../../dist/support/format.js';
import { hawkes, startHawkes } from '../../test/support/cli.js';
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
  'redrawn places': `${PAPER} ${COUNTIES} --ess 5900`,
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
};
/** These would take hours, so their rows give the least time that the run expects at its start. */
const SLOW_ANALYSES = {
  "Omori's delay": '--background learned --delay omori --ess 400',
  'a power-law distance': '--background learned --distance power-law --ess 400',
};
// A child's maxRSS starts at its parent's, so Linux's own high-water mark is read instead.
const ON_EXIT = `import { readFileSync } from "node:fs";
  process.on("exit", () => console.error(readFileSync("/proc/self/status", "utf8")));`;

function commandOf(flags) {
  const out = mkdtempSync(join(tmpdir(), 'hawkes-bench-'));
  const words = `mcmc us-1m.csv.gz ${flags} --seed 1 --json`.split(' ');
  const args = words.map((word) => (/\.csv/.test(word) ? realData(`data/${word}`) : word));
  return { args: [...args, '--out', out], out };
}

async function expectedTimes(flags) {
  const NOTICE = /should take about (.+), and the run at least (.+?)\. /;
  const { args, out } = commandOf(flags);
  const { child, output, finished } = startHawkes(args);
  child.stderr.on('data', () => NOTICE.test(output.stderr) && child.kill('SIGKILL'));
  const { stderr } = await finished;
  rmSync(out, { recursive: true });
  if (!NOTICE.test(stderr)) throw new Error(stderr);
  const [, gradient, run] = NOTICE.exec(stderr);
  return { gradient, run };
}

async function analyse(flags) {
  const { args, out } = commandOf(flags);
  const env = { NODE_OPTIONS: `--import=data:text/javascript,${encodeURIComponent(ON_EXIT)}` };
  const start = performance.now();
  const { status, stdout, stderr } = await hawkes(args, { env });
  const seconds = (performance.now() - start) / 1000;
  const run = status === 0 && loadRun(out);
  rmSync(out, { recursive: true });
  if (!run) throw new Error(stderr);
  const bytes = 1024 * Number([...stderr.matchAll(/^VmHWM:\s*(\d+)/gm)].at(-1)[1]);
  return { seconds, bytes, run, ...JSON.parse(stdout) };
}

function describeDraws({ name, acceptance, surrogate }) {
  if (name !== 'surrogate') return `exact, by \`${name}\``;
  const { error, redraw_error, correction } = surrogate;
  if (correction) {
    const { held_error } = correction;
    const held = held_error === undefined ? '' : ` to ${formatNumber(held_error, 1)}`;
    return `corrected${held}; ${formatCount(100 * acceptance)}% accepted`;
  }
  const afterRedraws = redraw_error ? `, and ${formatNumber(redraw_error, 1)} after redraws` : '';
  return `off by ${formatNumber(error, 1)}${afterRedraws}`;
}

/** HAWKES_BENCH_ROWS is a regular expression that picks some of the rows by name. */
export async function analyses() {
  if (!hasRealData) return 'This needs the real data.';
  const rows = [];
  for (const [name, flags] of Object.entries(ANALYSES)) {
    if (!name.match(process.env.HAWKES_BENCH_ROWS)) continue;
    const { seconds, bytes, parameters, sampler } = await analyse(flags);
    const sizes = Object.values(parameters).flatMap((own) => [own.ess_bulk, own.ess_tail]);
    const figures = [formatDuration(seconds), megabytes(bytes), formatCount(Math.min(...sizes))];
    rows.push([name, ...figures, describeDraws(sampler)]);
    console.error(rows.at(-1).join('; '));
  }
  for (const [name, flags] of Object.entries(SLOW_ANALYSES)) {
    if (!name.match(process.env.HAWKES_BENCH_ROWS)) continue;
    const { gradient, run } = await expectedTimes(flags);
    rows.push([name, `over ${run}`, '', '', `not run; a gradient takes ${gradient}`]);
    console.error(rows.at(-1).join('; '));
  }
  return table([['Analysis', 'Time', 'Peak memory', 'Least ESS', 'The surrogate'], ...rows]);
}

/** The first year of Indiana, Ohio and their surroundings has few enough cases to be sampled exactly. */
const SUBSAMPLE = '--bbox -88.1,37.8,-80.5,42 --window 0,364 --chains 2 --no-report';
/** A normal's quantiles have these errors, in those of its mean. */
const QUANTILES = [
  { share: 0.5, error: 1.25, essOf: bulkEss },
  { share: 0.025, error: 2.7, essOf: tailEss },
  { share: 0.975, error: 2.7, essOf: tailEss },
];

/** In Monte Carlo errors. The draws are as sampled, since the correction for bias would hide a gap. */
function gapsBetween(fast, exact) {
  return monitoredColumns(exact.plan, exact.record.settings).flatMap((name) => {
    const both = [fast, exact].map(({ chains }) =>
      columnOf(chains, name).map((draws) => draws.map(Math.log)),
    );
    const [own, wanted] = both.map((chains) => pool(chains).sort());
    return QUANTILES.map(({ share, error, essOf }) => {
      const perEss = sum(both.map((chains) => 1 / essOf(chains)));
      const gap = quantileOfSorted(own, share) - quantileOfSorted(wanted, share);
      return gap / (error * standardDeviation(wanted) * Math.sqrt(perEss));
    });
  });
}

/** The surrogate's medians and 95% limits against an exact sampler's, which `auto` takes at this size. */
export async function agreement() {
  if (!hasRealData) return 'This needs the real data.';
  const rows = [];
  for (const name of ['learned, with both redraws', 'learned, with R(t)']) {
    const fast = await analyse(`${ANALYSES[name]} ${SUBSAMPLE} --sampler surrogate`);
    const exact = await analyse(`${ANALYSES[name]} ${SUBSAMPLE} --sampler auto`);
    const gaps = gapsBetween(fast.run, exact.run);
    const sizes = [Math.sqrt(dot(gaps, gaps) / gaps.length), largestSize(gaps)];
    const figures = [formatCount(fast.n), gaps.length, ...sizes.map((own) => formatNumber(own, 2))];
    rows.push([name, ...figures, describeDraws(fast.sampler), describeDraws(exact.sampler)]);
    console.error(rows.at(-1).join('; '));
  }
  const heading = ['Events', 'Quantiles', 'Typical gap', 'Largest', 'The surrogate', 'Against'];
  return table([['Analysis', ...heading], ...rows]);
}
