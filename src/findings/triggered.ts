// Each event's probability of having been triggered, and its totals by region.
import { join } from 'node:path';
import { sumByRegion } from '../data/dataset.js';
import { csvOfColumns, writeAtomically } from '../files.js';
import { latentStream } from '../inference/chain.js';
import { midpoints } from '../math/statistics.js';
import type { ModelLikelihood } from '../model/model-likelihood.js';
import { hasLatentData, redrawFrom } from '../model/posterior.js';
import { commonLength, drawAt } from '../run/chain-store.js';
import { FILES } from '../run/folder.js';
import type { Run } from '../run/mcmc.js';
import type { Controls } from '../run/plan.js';
import type { McmcData } from '../run/record.js';

/** Past this, events that have regions are reported by region alone. */
const MOST_ROWS = 50_000_000;

/** Averaged over evenly spaced draws, each with the locations and times under which it was made. */
export async function triggerProbabilities(
  { plan, chains }: Run,
  likelihood: ModelLikelihood,
  { onProgress }: Controls,
): Promise<Float64Array> {
  const { n } = likelihood.model;
  const length = commonLength(chains);
  const draws = length * chains.length;
  const redraws = hasLatentData(likelihood.model);
  // With many events the parameters hardly vary, and a few draws are enough.
  const least = n > MOST_ROWS ? 1 : redraws ? 40 : 8;
  const total = Math.min(draws, 200, Math.max(least, Math.floor(2e6 / n)));
  const sums = new Float64Array(n);
  for (const [done, position] of midpoints(total).entries()) {
    onProgress?.({ stage: 'Attributing the events', done, total });
    const index = Math.floor(position * draws);
    const { id } = chains[Math.floor(index / length)].state;
    const iteration = plan.chains.warmup + (index % length);
    if (redraws) await redrawFrom(latentStream(plan.chains, id, iteration), likelihood);
    const { background, triggered } = await likelihood.intensities(drawAt(chains, index));
    for (let i = 0; i < n; i++) {
      if (triggered[i] > 0) sums[i] += triggered[i] / (triggered[i] + background[i]);
    }
  }
  for (let i = 0; i < n; i++) sums[i] = Math.round((1e4 * sums[i]) / total) / 1e4;
  return sums;
}

export function writeTriggered(folder: string, data: McmcData, probability: Float64Array): void {
  const { events, rows, regions } = data;
  if (regions) {
    const [counts, triggered] = [sumByRegion(regions), sumByRegion(regions, probability)];
    const columns = {
      region: regions.keys,
      name: regions.names ?? regions.keys,
      events: counts,
      triggered: triggered.map((value) => Number(value.toFixed(2))),
      share: triggered.map((value, region) => Number((value / counts[region]).toFixed(4))),
    };
    writeAtomically(join(folder, FILES.triggeredByRegion), csvOfColumns(columns));
    if (probability.length > MOST_ROWS) return;
  }
  const columns = {
    row: rows ?? new Uint32Array(events.t.length).map((_, i) => i + 1),
    t: events.t,
    ...(regions && { region: Array.from(regions.ofEvent, (index) => regions.keys[index]) }),
    probability,
  };
  writeAtomically(join(folder, FILES.triggered), csvOfColumns(columns));
}
