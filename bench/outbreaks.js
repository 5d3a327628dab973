// Types, sources and missed aftershocks: what the fits recover, and what they cost.
// Usage: node bench/outbreaks.js [STUDY…]. The studies hagelloch and strains need HAWKES_REAL_DATA, and
// strains needs R with surveillance.
import { execFileSync } from 'node:child_process';
import { mkdtempDisposableSync, readFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { formatTable } from '../dist/cli/output.js';
import { createLikelihood, readEvents, runMcmc, simulateSpacetime } from '../dist/index.js';
import { invert } from '../dist/inference/matrices.js';
import { hessianOf, minimise } from '../dist/math/optimise.js';
import { Random } from '../dist/math/random.js';
import { mean, standardDeviation } from '../dist/math/statistics.js';
import { sum } from '../dist/math/vectors.js';
import { parameterNamed } from '../dist/model/parameter-table.js';
import { Outbreak } from '../dist/model/simulation/branching.js';
import { findWakes, heightOf, USUAL } from '../dist/model/detection/shocks.js';
import { drawExcess } from '../dist/model/simulation/magnitudes.js';
import { DELAYS, DISTANCES } from '../dist/model/trigger/table.js';
import { formatNumber } from '../dist/support/format.js';
import { realData } from '../test/support/needs.js';
import { MENINGOCOCCUS, meningococcusOptions } from '../test/support/published.js';

const range = (count) => Array.from({ length: count }, (_, k) => k + 1);
const maximum = (data, options) => runMcmc(data, { mle: true, seed: 1, threads: 1, ...options });
const print = (rows) => console.log(formatTable(rows.map((row) => row.map(textOf))));
const textOf = (cell) => (typeof cell === 'number' ? formatNumber(cell) : (cell ?? '-'));

/** For each parameter: its estimates' mean and worst error, and how many 95% intervals hold the truth. */
function printRecovery(fits, truth) {
  const rows = Object.entries(truth).map(([name, value]) => {
    const own = fits.map(({ parameters }) => parameters[name]);
    const estimates = own.map(({ estimate }) => estimate);
    const worst = Math.max(...estimates.map((estimate) => Math.abs(estimate - value)));
    const held = own.filter(({ estimate, se }) => Math.abs(estimate - value) <= 1.96 * se).length;
    const spread = standardDeviation(estimates);
    return [name, value, mean(estimates), spread, worst, `${held} of ${fits.length}`];
  });
  print([['', 'truth', 'mean', 'sd', 'worst error', 'held'], ...rows]);
}

/** The lines of sources.csv, each with whether it is true. `sourceOf` takes and gives rows, from 1. */
async function linksOf(data, options, sourceOf) {
  using folder = mkdtempDisposableSync(join(tmpdir(), 'hawkes-'));
  const out = join(folder.path, 'run');
  const summary = await runMcmc(data, { out, seed: 1, threads: 1, ...options });
  const lines = readFileSync(join(out, 'sources.csv'), 'utf8').trim().split('\n').slice(1);
  const links = lines.map((line) => {
    const [row, rank, source, probability] = line.split(',').map(Number);
    return { row, rank, probability, isTrue: sourceOf(row) === source };
  });
  return { summary, links: links.filter(({ row }) => sourceOf(row) !== undefined) };
}

function printCalibration(links) {
  const describe = (name, own) => [
    name,
    ...[own.length, Math.round(sum(own.map(({ probability }) => probability)))].map(String),
    String(own.filter(({ isTrue }) => isTrue).length),
  ];
  const edges = [0, 0.1, 0.3, 0.5, 0.8, 1.01];
  const bins = edges.slice(1).map((high, k) => {
    const isIn = ({ probability }) => probability >= edges[k] && probability < high;
    return describe(`from ${edges[k]}`, links.filter(isIn));
  });
  const first = links.filter(({ rank }) => rank === 1);
  const totals = [describe('likeliest', first), describe('all', links)];
  print([['stated', 'links', 'expected true', 'true'], ...bins, ...totals]);
}

/** A shock of magnitude 7.2 in the middle of a thousand days, and what a catalogue sees of it all. */
function mainshockSequence(values, seed) {
  const random = Random.stream(seed, 'sequence');
  const excesses = [4.7];
  const law = { bValue: 1, least: 0, greatest: 4 };
  const traits = { names: ['alpha'], draw: () => [excesses.pop() ?? drawExcess(law, random)] };
  const laws = { delays: DELAYS.omori.at(values), distance: DISTANCES['power-law'] };
  const outbreak = new Outbreak({ values, ...laws, end: 1000, traits }, random, 1e6);
  outbreak.add(500, 150, 150);
  for (let k = 0; k < 400; k++)
    outbreak.add(...[1000, 300, 300].map((end) => end * random.uniform()));
  outbreak.branch();
  const eventsAt = (indices) => {
    const pick = (column) => Float64Array.from(indices, (i) => column[i]);
    const { t, x, y } = outbreak;
    return { t: pick(t), x: pick(x), y: pick(y), magnitude: pick(outbreak.traits[0]) };
  };
  const order = [...outbreak.t.keys()].sort((a, b) => outbreak.t[a] - outbreak.t[b]);
  const all = eventsAt(order);
  const wakes = findWakes(all, Uint32Array.from(order.keys()));
  const seen = order.filter((_, i) => all.magnitude[i] >= heightOf(wakes, i) - USUAL.offset);
  return { events: eventsAt(seen), domain: { area: 9e4, window: [0, 1000], minMagnitude: 0 } };
}

/** The maximum near `start`, without the search and the checks of a run, which cost ten times as much. */
async function climbFrom(start, held, { events, domain }, options) {
  const likelihood = await createLikelihood(events, { ...domain, ...options, threads: 1 });
  const names = Object.keys(start);
  const valuesAt = (x) => Object.fromEntries(names.map((name, k) => [name, Math.exp(x[k])]));
  const objective = async (x) => {
    const values = { ...held, ...valuesAt(x) };
    if (values.q <= 1) return { value: Infinity, gradient: x };
    const { loglik, gradient } = await likelihood.evaluate(values, { gradient: true });
    const slopeOf = (name) => gradient[name] * (parameterNamed(name).isReal ? values[name] : 1);
    return { value: -loglik, gradient: names.map((name) => -slopeOf(name)) };
  };
  const logs = Object.values(start).map(Math.log);
  const { x } = await minimise(objective, logs, { tolerance: 1e-3, longestMove: 0.3 });
  const covariance = invert(
    await hessianOf(
      objective,
      x,
      x.map(() => 1e-3),
    ),
  );
  likelihood.dispose();
  const entries = Object.entries(valuesAt(x)).map(([name, estimate], k) => [
    name,
    { estimate, se: estimate * Math.sqrt(covariance[k][k]) },
  ]);
  return { parameters: Object.fromEntries(entries) };
}

const STUDIES = {
  async matrix() {
    const parameters = { xi_A_A: 0.5, xi_A_B: 0.2, xi_B_A: 0, xi_B_B: 0.4 };
    const fits = [];
    for (const seed of range(10)) {
      const options = { seed, types: ['A', 'B'], background: 4600, waves: 0, parameters };
      fits.push(await maximum(simulateSpacetime(options), { background: 'level' }));
    }
    console.log(`Outbreaks of ${Math.round(mean(fits.map(({ n }) => n)))} events.`);
    printRecovery(fits, parameters);
  },

  async cost() {
    const rows = [];
    for (const count of [1, 2, 4, 8]) {
      const types = count > 1 ? range(count).map((k) => `T${k}`) : undefined;
      const { events, domain, parameters } = simulateSpacetime({ seed: 1, background: 4e4, types });
      const rates = (types?.map((type) => `rate_${type}`) ?? ['rate']).map((name) => [
        name,
        110 / count,
      ]);
      const values = { ...parameters, ...Object.fromEntries(rates) };
      const likelihood = await createLikelihood(events, {
        ...domain,
        background: 'level',
        threads: 1,
      });
      const milliseconds = [];
      for (const gradient of [false, true]) {
        await likelihood.evaluate(values, { gradient });
        const start = process.cpuUsage();
        for (let k = 0; k < 3; k++)
          await likelihood.evaluate(values, { gradient, reuseSums: false });
        milliseconds.push(sum(Object.values(process.cpuUsage(start))) / 3000);
      }
      likelihood.dispose();
      rows.push([String(count), String(events.t.length), ...milliseconds]);
    }
    print([['types', 'events', 'CPU ms of a value', 'of a gradient'], ...rows]);
  },

  async links() {
    const all = [];
    for (const seed of range(5)) {
      const options = { seed, background: 200, size: 30, days: 100, waves: 0, edge: 'correct' };
      const data = simulateSpacetime({ ...options, parameters: { xi0: 0.8 } });
      const fit = { background: 'level', edge: 'correct', chains: 2, draws: 200 };
      all.push(...(await linksOf(data, fit, (row) => data.parent[row - 1] + 1)).links);
    }
    printCalibration(all);
  },

  async hagelloch() {
    const path = realData('data/events/hagelloch-1861.csv');
    const lines = readFileSync(path, 'utf8').trim().split('\n');
    const infectorOf = (row) => Number(lines[row].split(',').at(-1)) || undefined;
    const data = await readEvents(path, { jitter: 2.5, seed: 1 });
    const options = {
      ...{ background: 'level', delay: 'gamma', distance: 'two-scale', spreadTimes: true },
      ...{ fix: { sigma_t: 11.7, delay_sd: 2 }, reproductionEvery: 10, chains: 2, draws: 100 },
    };
    const { summary, links } = await linksOf(data, options, infectorOf);
    console.log(`The share is ${formatNumber(summary.contagion_share.median)}.`);
    printCalibration(links);
  },

  async strains() {
    const path = realData(MENINGOCOCCUS);
    const data = await readEvents(path, { ...meningococcusOptions(), marks: [], types: 'strain' });
    const fix = { sigma_t: 15, xi_B_C: 0, xi_C_B: 0 };
    const ours = await maximum(data, { background: 'population', edge: 'correct', fix });
    const script = join(import.meta.dirname, 'twinstim-types.R');
    const { loglik, ...theirs } = JSON.parse(execFileSync('Rscript', [script, path]));
    const rows = Object.entries(theirs).map(([name, value]) => {
      const { estimate, se } = ours.parameters[name];
      return [name, estimate, value, se];
    });
    print([['', 'ours', 'twinstim', 'our se'], ...rows]);
    console.log(`The log-likelihoods are ${ours.loglik.toFixed(2)} and ${loglik.toFixed(2)}.`);
  },

  async missed() {
    const truth = {
      rate: 0.4,
      xi0: 0.07,
      alpha: 2,
      sigma_x: 0.5,
      q: 1.8,
      gamma: 1,
      c: 0.003,
      p: 1.15,
    };
    const held = { taper: 1e4 };
    for (const [missedAftershocks, count] of [
      [false, 4],
      [true, 20],
    ]) {
      const fits = [];
      for (const seed of range(count)) {
        const data = mainshockSequence({ ...truth, ...held }, seed);
        fits.push(await climbFrom(truth, held, data, { model: 'etas', missedAftershocks }));
      }
      console.log(missedAftershocks ? 'With the flag' : 'Without the flag');
      printRecovery(fits, truth);
    }
  },
};

for (const name of process.argv.length > 2 ? process.argv.slice(2) : Object.keys(STUDIES)) {
  console.log(`\n${name}`);
  await STUDIES[name]();
}
