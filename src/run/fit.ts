// What takes both the events and the draws to work out. It is stored in the folder, so that
// summaries and reports need not read the input again.
import { join } from 'node:path';
import type { Likelihood } from '../engine/likelihood.js';
import { csvOfColumns, writeAtomically } from '../files.js';
import { latentStream } from '../inference/chain.js';
import { pool } from '../inference/diagnostics.js';
import { testUniform } from '../math/kolmogorov.js';
import { Random } from '../math/random.js';
import { median, quantileOfSorted, standardDeviation } from '../math/statistics.js';
import {
  PARAMETER_NAMES,
  parametersFromArray,
  type SpacetimeParameters,
} from '../spacetime/parameters.js';
import { countsByPeriod, rescaledResiduals, type CountsByPeriod } from '../spacetime/residuals.js';
import { columnOf, commonLength, type StoredChain } from './chain-store.js';
import { FILES, writeStored } from './folder.js';
import { lengthscales, writeRegionLengthscales, type Lengthscale } from './lengthscales.js';
import { locationRedrawer } from './posterior.js';
import type { Controls, Plan } from './prepare.js';
import type { McmcData, RunRecord } from './record.js';

export interface Fit {
  /** The central draw, at which the residuals and the fitted counts are taken. */
  parameters: SpacetimeParameters;
  residuals: {
    ks_statistic: number;
    p_value: number;
    /** At the probabilities (k + ½)/length, which they equal if the model holds. */
    quantiles: number[];
  };
  counts: CountsByPeriod;
  lengthscales: Lengthscale[];
  /** A sample of the events, with each one's probability of having been triggered. */
  map: Record<'t' | 'x' | 'y' | 'probability', number[]>;
}

export interface FinishedRun {
  folder: string;
  record: RunRecord;
  plan: Plan;
  chains: readonly StoredChain[];
}

const MOST_PERIODS = 100;
const MOST_QUANTILES = 200;
const MOST_MAP_EVENTS = 3000;

export async function writeFit(
  run: FinishedRun,
  data: McmcData,
  likelihood: Likelihood,
  controls: Controls,
): Promise<void> {
  const { folder, record, chains } = run;
  const { t, x, y } = data.events;
  const columns = PARAMETER_NAMES.map((name) => pool(columnOf(chains, name)));
  const probability = await triggerProbabilities(run, data, columns, likelihood, controls);
  writeTriggered(folder, data, probability);
  const sigmaX = pool(columnOf(chains, 'sigma_x'));
  writeRegionLengthscales(folder, data, record.settings.model, sigmaX);

  const parameters = drawAt(columns, centralIndex(columns));
  const random = Random.stream(record.seed, 'fit');
  const residuals = rescaledResiduals(t, data.domain.window, parameters, random).sort();
  const { statistic, pValue } = testUniform(residuals);
  const quantiles = midpoints(Math.min(t.length, MOST_QUANTILES)).map((p) =>
    quantileOfSorted(residuals, p),
  );
  const periods = Math.min(MOST_PERIODS, Math.ceil(t.length / 10));
  const mapped = midpoints(Math.min(t.length, MOST_MAP_EVENTS)).map((p) =>
    Math.floor(p * t.length),
  );
  const sample = (column: Float64Array) => mapped.map((i) => column[i]);
  writeStored(folder, FILES.fit, {
    parameters,
    residuals: { ks_statistic: statistic, p_value: pValue, quantiles },
    counts: countsByPeriod(t, data.domain.window, parameters, periods),
    lengthscales: lengthscales(data, record.settings.model, sigmaX),
    map: { t: sample(t), x: sample(x), y: sample(y), probability: sample(probability) },
  } satisfies Fit);
}

/** Averaged over evenly spaced draws, each with the locations under which it was made. */
async function triggerProbabilities(
  { plan, chains }: FinishedRun,
  { coarse }: McmcData,
  columns: readonly Float64Array[],
  likelihood: Likelihood,
  { onProgress }: Controls,
): Promise<Float64Array> {
  const { n } = likelihood;
  const length = commonLength(chains);
  const redraw = coarse && locationRedrawer(likelihood, coarse);
  // With many events the parameters hardly vary, and a few draws are enough.
  const total = Math.min(columns[0].length, 200, Math.max(coarse ? 40 : 8, Math.floor(2e6 / n)));
  const sums = new Float64Array(n);
  for (const [done, position] of midpoints(total).entries()) {
    onProgress?.({ stage: 'Attributing the events', done, total });
    const index = Math.floor(position * columns[0].length);
    const { id } = chains[Math.floor(index / length)].state;
    await redraw?.(latentStream(plan.chains, id, plan.chains.warmup + (index % length)));
    const { background, triggered } = await likelihood.intensities(drawAt(columns, index));
    for (let i = 0; i < n; i++) {
      if (triggered[i] > 0) sums[i] += triggered[i] / (triggered[i] + background[i]);
    }
  }
  return sums.map((sum) => Math.round((1e4 * sum) / total) / 1e4);
}

function writeTriggered(folder: string, data: McmcData, probability: Float64Array): void {
  const { events, rows, regions } = data;
  const columns = {
    row: rows ?? new Uint32Array(events.t.length).map((_, i) => i + 1),
    t: events.t,
    ...(regions && { region: Array.from(regions.ofEvent, (index) => regions.keys[index]) }),
    probability,
  };
  writeAtomically(join(folder, FILES.triggered), csvOfColumns(columns));
}

/** The draw nearest the medians, which themselves may fall between modes or off a ridge. */
function centralIndex(columns: readonly Float64Array[]): number {
  const distances = new Float64Array(columns[0].length);
  for (const column of columns) {
    const logs = column.map(Math.log);
    const [centre, sd] = [median(logs), standardDeviation(logs) || 1];
    logs.forEach((value, i) => (distances[i] += ((value - centre) / sd) ** 2));
  }
  return distances.reduce((best, distance, i) => (distance < distances[best] ? i : best), 0);
}

function drawAt(columns: readonly Float64Array[], index: number): SpacetimeParameters {
  return parametersFromArray(columns.map((column) => column[index]));
}

/** The middles of equal parts of the unit interval. */
function midpoints(count: number): number[] {
  return Array.from({ length: count }, (_, k) => (k + 0.5) / count);
}
