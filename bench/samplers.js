// Evaluations for each effective draw, by sampler, on easy and hard posteriors. The figures are
// counts, so they do not depend on the machine's speed or load.
// Usage: node bench/samplers.js
import { formatTable } from '../dist/cli/output.js';
import { formatCount, formatNumber } from '../dist/support/format.js';
import { bulkEss, tailEss } from '../dist/inference/diagnostics.js';
import { simulateSpacetime } from '../dist/model/simulate.js';
import { sampleInProcess } from '../test/support/calibration.js';

/** A gradient costs about this many values. */
const GRADIENT_COST = 2.5;
const PROBLEMS = {
  'two waves': { background: 500 },
  'few events': { background: 60 },
  'mu0–tau_t ridge': { background: 200, waves: 0 },
  'no contagion': { background: 150, parameters: { xi0: 0 } },
};

const table = [['posterior', 'sampler', 'events', 'to plan', 'by bulk ESS', 'by tail ESS']];
for (const [problem, options] of Object.entries(PROBLEMS)) {
  const { events, domain } = simulateSpacetime({ ...options, seed: 1 });
  for (const sampler of ['auto', 'nuts', 'metropolis']) {
    const run = await sampleInProcess({ events, domain }, { sampler, seed: 1, draws: 3000 });
    const cost = run.state.evaluations + (GRADIENT_COST - 1) * run.state.gradients;
    const perDraw = (ess) =>
      formatNumber(cost / Math.min(...Object.values(run.draws).map((draws) => ess([draws]))), 2);
    table.push([
      problem,
      sampler === 'auto' ? `auto: ${run.plan.chains.sampler.name}` : sampler,
      ...[events.t.length, run.plan.evaluations].map(formatCount),
      ...[bulkEss, tailEss].map(perDraw),
    ]);
  }
}
console.log('Evaluations for each effective draw of the worst parameter');
console.log(formatTable(table, 2));
