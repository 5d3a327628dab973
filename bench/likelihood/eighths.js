// Whether shards divide all the work, whatever the model's parts.
import { readEvents } from '../../dist/data/events/read-events.js';
import { mean } from '../../dist/math/statistics.js';
import { checkModelOptions } from '../../dist/model/choice.js';
import { ModelLikelihood, WHOLE } from '../../dist/model/model-likelihood.js';
import { Model } from '../../dist/model/model.js';
import { formatCount, formatDuration } from '../../dist/support/format.js';
import { realData } from '../../test/support/needs.js';
import { table } from './markdown.js';
import { hasRealData, MILLION } from './workloads.js';

const EIGHTHS = Array.from({ length: 8 }, (_, index) => ({ index, count: 8 }));
const TURNS = 6;
const ENGINE = { backend: 'cpu', precision: 'single', threads: 1 };
const COUNTIES = { regions: 'us-counties', exactLocations: true };
const HEAVY_TAILED_EVENTS = 30_000;

/** For each part, the options of the reader and those of the model. */
const PARTS = {
  "the paper's model": [{}, { background: 'paper' }],
  'a learned background': [{}, { background: 'learned' }],
  covariates: [{ ...COUNTIES, regionTable: 'us-counties.csv', covariates: ['lat'] }, {}],
  'R(t)': [{}, { reproductionEvery: 14 }],
  marks: [{ marks: ['lat'] }, {}],
  edges: [{ ...COUNTIES, edge: 'correct' }, { edge: 'correct' }],
  'spread times': [{}, { spreadTimes: true }],
  "Omori's delay": [{ sample: HEAVY_TAILED_EVENTS }, { delay: 'omori' }],
  'a power-law distance': [{ sample: HEAVY_TAILED_EVENTS }, { distance: 'power-law' }],
};

/** In kilometres and days. Every other parameter is a small coefficient. */
const PLAUSIBLE = {
  ...{ mu0: 0.3, tau_t: 15, rate: 300, xi0: 0.7, sigma_x: 9, sigma_t: 10 },
  ...{ c: 5, p: 1.3, taper: 100, q: 2 },
};

async function buildModel([reading, options]) {
  const regionTable = reading.regionTable && realData(`data/${reading.regionTable}`);
  const file = realData('data/us-1m.csv.gz');
  const data = await readEvents(file, { ...reading, regionTable, seed: 1 });
  const choice = checkModelOptions({ background: 'level', ...options, seed: 1 });
  return Model.build(data, choice, { engine: { ...ENGINE, threads: undefined } });
}

function plausibleValues({ parameters, background, reproduction }) {
  const named = parameters.map(({ name }) => [name, PLAUSIBLE[name] ?? 0.01]);
  return { ...Object.fromEntries(named), ...background.nuisance?.fit({}), ...reproduction?.level };
}

async function timeGradient(likelihood, values) {
  const before = process.cpuUsage();
  await likelihood.evaluate(values, { gradient: true, reuseSums: false });
  const { user, system } = process.cpuUsage(before);
  return (user + system) / 1e6;
}

/** The least CPU seconds of each. They take turns, since a shared core is slowed for seconds on end. */
async function timeShards(model, shards) {
  const values = plausibleValues(model);
  const likelihoods = [];
  for (const shard of shards) likelihoods.push(await ModelLikelihood.open(model, ENGINE, shard));
  const least = shards.map(() => Infinity);
  for (let turn = 0; turn < TURNS; turn++) {
    for (const [k, likelihood] of likelihoods.entries()) {
      least[k] = Math.min(least[k], await timeGradient(likelihood, values));
    }
  }
  for (const likelihood of likelihoods) likelihood.dispose();
  return least;
}

export async function eighths() {
  if (!hasRealData) return 'This needs the real data.';
  const rows = [];
  for (const [name, part] of Object.entries(PARTS)) {
    const model = await buildModel(part);
    const [whole, ...shards] = await timeShards(model, [WHOLE, ...EIGHTHS]);
    const shares = [mean(shards), Math.max(...shards)].map((seconds) => seconds / whole);
    rows.push([
      model.n < MILLION ? `${name}, ${formatCount(model.n)} events` : name,
      formatDuration(whole),
      ...shares.map((share) => `${formatCount(100 * share)}%`),
    ]);
  }
  return table([['One gradient', 'The whole', 'Mean eighth', 'Slowest eighth'], ...rows]);
}
