// The speed and the accuracy of `hawkes fit`, on simulated series.
//   node bench/fit.js speed [EVENTS] [KERNEL:METHOD …]
//   node bench/fit.js coverage [SERIES] [STUDY …]
//   node bench/fit.js effects [SERIES] [STUDY …]
import { execFileSync } from 'node:child_process';
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { formatTable } from '../dist/cli/output.js';
import { formatCount, formatNumber } from '../dist/support/format.js';
import { mean, median } from '../dist/math/statistics.js';
import { sum } from '../dist/math/vectors.js';
import { fitSeries } from '../dist/temporal/fit/fit.js';
import { forecastSeries } from '../dist/temporal/forecast/forecast.js';
import { HAWKES } from '../test/support/cli.js';
import { EFFECT_STUDIES } from '../test/temporal/effect-studies.js';
import { hawkesCounts, hawkesTimes, valuesOf } from '../test/temporal/series.js';

const KERNELS = {
  exponential: { family: 'exponential', mean: 2 },
  gamma: { family: 'gamma', shape: 2.5, scale: 2 },
  uniform: { family: 'uniform', width: 6 },
  'power-law': { family: 'power-law', exponent: 2.5, scale: 1 },
};
const AHEAD = 14;

const steady = (family) => ({ background: 0.3, alpha: 0.7, kernel: KERNELS[family] });
const GROWING = { background: 3, alpha: 1.4, kernel: KERNELS.gamma };
const BUSY = { background: 2, alpha: 0.8, kernel: KERNELS.gamma };

const STUDIES = {
  ...Object.fromEntries(
    Object.keys(KERNELS).map((family) => [family, { truth: steady(family), days: 2000 }]),
  ),
  counts: { truth: BUSY, days: 365, period: 1 },
  'counts-growing': { truth: GROWING, days: 70, period: 1 },
  'weeks-known-delay': { truth: BUSY, days: 728, period: 7, kernel: KERNELS.gamma },
};

/** Times the whole command, from a CSV file to its JSON. */
function speed(events = 1e6, ...jobs) {
  const folder = mkdtempSync(join(tmpdir(), 'hawkes-bench-'));
  const file = join(folder, 'times.csv');
  try {
    for (const job of jobs.length > 0 ? jobs : ['exponential:ml', 'gamma:ml']) {
      const [family, method] = job.split(':');
      const truth = { ...steady(family), background: 3 };
      writeFileSync(file, `t\n${hawkesTimes(truth, events / 10, 1).join('\n')}\n`);
      const args = [HAWKES, 'fit', file, '--kernel', family, '--method', method, '--json'];
      const started = performance.now();
      const fit = JSON.parse(execFileSync(process.execPath, args, { stdio: 'pipe' }));
      const seconds = ((performance.now() - started) / 1000).toFixed(1);
      console.log(
        `${job}: ${formatCount(fit.n)} events in ${seconds} s; converged: ${fit.converged}`,
      );
      const rows = Object.entries(valuesOf(truth)).map(([name, value]) => {
        const { estimate, lower, upper } = fit.parameters[name];
        return [name, ...[value, estimate, lower, upper].map((x) => formatNumber(x, 3))];
      });
      console.log(`${formatTable([['', 'truth', 'estimate', 'lower', 'upper'], ...rows])}\n`);
    }
  } finally {
    rmSync(folder, { recursive: true });
  }
}

/** One series' fit. For counts, also whether the forecast's 90% interval holds the later total. */
async function replicate({ truth, days, period, kernel = truth.kernel.family }, seed) {
  if (!period) {
    const times = hawkesTimes(truth, days, seed);
    return { fit: await fitSeries({ times, end: days }, { kernel, seed }) };
  }
  const all = hawkesCounts(truth, days + AHEAD, seed, period);
  const counts = all.slice(0, days / period);
  const options = { kernel, seed, recent: counts.length, days: AHEAD, runs: 500 };
  const { fit, scenarios } = await forecastSeries({ counts, period }, options);
  const { q5, q95 } = scenarios[0].total;
  return { fit, isForecast: q5.at(-1) <= sum(all) && sum(all) <= q95.at(-1) };
}

const percent = (flags) => `${Math.round(100 * mean(flags.map(Number)))}%`;

async function coverage(count = 100, ...names) {
  for (const name of names.length > 0 ? names : Object.keys(STUDIES)) {
    const results = [];
    for (let seed = 1; seed <= count; seed++) results.push(await replicate(STUDIES[name], seed));
    const fits = results.map(({ fit }) => fit);
    console.log(
      `${name}: ${count} series of about ${median(fits.map(({ n }) => n))} cases; an effect ` +
        `chosen in ${percent(fits.map(({ effects }) => effects.length > 0))}, converged in ` +
        percent(fits.map(({ converged }) => converged)),
    );
    for (const [parameter, truth] of Object.entries(valuesOf(STUDIES[name].truth))) {
      const found = fits.map(({ parameters }) => parameters[parameter]);
      if (found[0].lower === found[0].upper) continue;
      const middle = median(found.map(({ estimate }) => estimate)).toPrecision(3);
      const covered = percent(found.map(({ lower, upper }) => lower <= truth && truth <= upper));
      console.log(`  ${parameter}: truth ${truth}, median estimate ${middle}, covered ${covered}`);
    }
    if (STUDIES[name].period) {
      console.log(`  next ${AHEAD} days: covered ${percent(results.map((r) => r.isForecast))}`);
    }
  }
}

/** Series that need effects, with the delay given: the last alpha, and the next days' cases. */
async function effects(count = 40, ...names) {
  for (const name of names.length > 0 ? names : Object.keys(EFFECT_STUDIES)) {
    const [alphas, totals] = [[], []];
    for (let seed = 1; seed <= count; seed++) {
      const { counts, alpha, later, options } = EFFECT_STUDIES[name](seed);
      const { parameters } = await fitSeries({ counts }, options);
      alphas.push({ truth: alpha, ...parameters.alpha });
      const { scenarios } = await forecastSeries({ counts }, { ...options, runs: 500 });
      const { q5, median: middle, q95 } = scenarios[0].total;
      const [lower, estimate, upper] = [q5, middle, q95].map((by) => by.at(-1) - sum(counts));
      totals.push({ truth: sum(later), estimate, lower, upper });
    }
    console.log(`${name}: ${count} series`);
    for (const [target, found] of Object.entries({ alpha: alphas, 'next 14 days': totals })) {
      const typical = (value) => median(found.map(value)).toFixed(2);
      const covered = percent(found.map((at) => at.lower <= at.truth && at.truth <= at.upper));
      console.log(
        `  ${target}: estimate / truth ${typical((at) => at.estimate / at.truth)}, width / truth ` +
          `${typical((at) => (at.upper - at.lower) / at.truth)}, covered ${covered}`,
      );
    }
  }
}

const TASKS = { speed, coverage, effects };
const [task = 'speed', size, ...rest] = process.argv.slice(2);
if (!(task in TASKS)) throw new Error('The task is speed, coverage or effects.');
await TASKS[task](size && Number(size), ...rest);
