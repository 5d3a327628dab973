// Evaluations for each effective draw under `auto`, on log densities of 6 to 300 dimensions. The
// figures are counts, so they do not depend on the machine's speed or load.
// Usage: node bench/dimensions.js [SAMPLER]
import { formatTable } from '../dist/cli/output.js';
import { formatCount, formatNumber } from '../dist/support/format.js';
import { bulkEss, tailEss } from '../dist/inference/diagnostics.js';
import { median } from '../dist/math/statistics.js';
import {
  illScaledGaussian,
  logGammas,
  mixtureWeights,
  planFor,
  randomWalk,
  runChain,
} from '../test/inference/targets.js';

const SEEDS = [1, 2, 3];
const DRAWS = { independence: 4000, nuts: 1000, metropolis: 4000 };
const mixture = (truth, events, others, isPinned) => () =>
  mixtureWeights({ truth, events, others, isPinned });
const TARGETS = {
  '3 log-weights, 100,000 events': mixture([0.5, 0.3, 0.2, 0], 1e5, 3, true),
  '6 log-weights, 1,000,000 events': mixture([0.4, 0.3, 0, 0.2, 0.1, 0, 0], 1e6, 4, true),
  '8 log-weights, 100,000 events': mixture([0.4, 0.3, 0, 0.2, 0.1, 0, 0, 0], 1e5, 6, false),
  '8 log-weights, 2,000 events': mixture([0.4, 0.3, 0.02, 0.2, 0.08, 0, 0, 0, 0], 2e3, 6, true),
  'ill-scaled Gaussian': () => illScaledGaussian(100),
  'log-gamma, few': () => logGammas(40, 2),
  'log-gamma, many': () => logGammas(300, 2),
  'random walk, well seen': () => randomWalk(100, 0.1),
  'random walk, poorly seen': () => randomWalk(100, 0.5),
};

async function measure(makeTarget, seed) {
  const target = makeTarget();
  const request = { seed, sampler: process.argv[2] ?? 'auto' };
  const { plan, modeCost, pilotCost } = await planFor(target, request);
  const { state } = await runChain(plan, target, 1);
  const warmupCost = target.cost - modeCost - pilotCost;
  target.cost = 0;
  const { columns } = await runChain(plan, target, DRAWS[plan.sampler.name], state);
  const perDraw = (ess) => target.cost / Math.min(...columns.map((draws) => ess([draws])));
  return {
    name: plan.sampler.name,
    counts: [columns.length, modeCost, pilotCost, warmupCost],
    perDraw: [bulkEss, tailEss].map(perDraw),
  };
}

const table = [['target', 'sampler', 'dimensions', 'mode', 'pilot', 'warm-up', 'bulk', 'tail']];
for (const [name, makeTarget] of Object.entries(TARGETS)) {
  const runs = [];
  for (const seed of SEEDS) runs.push(await measure(makeTarget, seed));
  const medians = (key) => runs[0][key].map((_, i) => median(runs.map((run) => run[key][i])));
  table.push([
    name,
    [...new Set(runs.map((run) => run.name))].join(' or '),
    ...medians('counts').map((count) => formatCount(Math.round(count))),
    ...medians('perDraw').map((cost) => formatNumber(cost, 2)),
  ]);
}
console.log('Evaluations, in all or for each effective draw of the worst coordinate');
console.log(formatTable(table, 2));
