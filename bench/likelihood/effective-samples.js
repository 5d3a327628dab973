// Effective samples a second, for whole runs of each sampler.
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { formatCount, formatDuration, formatNumber } from '../../dist/support/format.js';
import { runMcmc } from '../../dist/index.js';
import { table } from './markdown.js';
import { workloadOf } from './workloads.js';

const EVENTS = 10_000;
const DRAWS = { auto: 1000, nuts: 250, metropolis: 1000 };

export async function effectiveSamples() {
  const workload = await workloadOf(EVENTS, 'constant');
  const folder = mkdtempSync(join(tmpdir(), 'hawkes-bench-'));
  const rows = [];
  for (const [sampler, draws] of Object.entries(DRAWS)) {
    const start = performance.now();
    const options = { sampler, draws, backend: 'cpu', seed: 1, out: join(folder, sampler) };
    const { chains, parameters } = await runMcmc(workload, options);
    const seconds = (performance.now() - start) / 1000;
    const ess = Math.min(...Object.values(parameters).map(({ ess_bulk }) => ess_bulk));
    const figures = [formatDuration(seconds), formatCount(ess), formatNumber(ess / seconds, 3)];
    rows.push([`\`${sampler}\``, formatCount(chains * draws), ...figures]);
  }
  rmSync(folder, { recursive: true });
  const heading = ['Draws', 'Whole run', 'Least bulk ESS', 'Effective samples a second'];
  return table([[`${formatCount(EVENTS)} events, \`constant\``, ...heading], ...rows]);
}
