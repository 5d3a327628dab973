// What takes both the events and the draws to work out. It is stored in the folder, so that
// summaries and reports need not read the input again.
import { writeOrigin } from '../forecast/origin-file.js';
import { pool } from '../inference/diagnostics.js';
import { testUniform } from '../math/kolmogorov.js';
import { Random } from '../math/random.js';
import { median, midpoints, quantileOfSorted, standardDeviation } from '../math/statistics.js';
import type { BackgroundSurvey } from '../model/backgrounds/background.js';
import { scoreHeldOut, type HeldOutScore } from '../model/held-out.js';
import type { Model } from '../model/model.js';
import type { Values } from '../model/parameters.js';
import { pick } from '../model/strata.js';
import { reproductionScale } from '../model/trigger/mixing.js';
import { columnOf, drawAt, spacedIndices } from '../run/chain-store.js';
import { FILES, writeStored } from '../run/folder.js';
import type { LocalExecutor } from '../run/local-executor.js';
import type { Run } from '../run/mcmc.js';
import { monitoredColumns, type Controls } from '../run/plan.js';
import { withoutHeldOut, type McmcData } from '../run/record.js';
import { attributeEvents } from './attribution.js';
import { meanProductivity } from './branching.js';
import {
  intervalOf,
  lengthscales,
  writeRegionLengthscales,
  type Interval,
  type Lengthscale,
} from './lengthscales.js';
import type { BValue } from './magnitudes.js';
import {
  detectionOf,
  findSignsOfBlindness,
  type Detection,
  type SignsOfBlindness,
} from './missed-aftershocks.js';
import { correctionOf, measureBias, withCorrection, type Correction } from './refit/correction.js';
import { reproductionRows, writeReproduction, type ReproductionRow } from './reproduction.js';
import {
  countsByPeriod,
  eventMoments,
  rescaledResiduals,
  type CountsByPeriod,
} from './residuals.js';
import { checkByShuffling, type ShuffleCheck } from './shuffle-check.js';
import { likeliestTree, writeSources, type InfectionTree } from './sources.js';
import {
  mapZones,
  summariseZones,
  writeZoneResiduals,
  zoneResiduals,
  type MappedZone,
  type SpaceResiduals,
} from './space-residuals.js';
import { roundProbability, writeTriggered } from './triggered.js';
import { countByZone } from './zone-counts.js';

export interface Fit {
  /** The central draw, at which the residuals and the fitted counts are taken. */
  parameters: Values;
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
  /** Format 1 does not have it. */
  shuffled?: ShuffleCheck;
  /** Of a learned background, at the central draw. */
  background?: BackgroundSurvey;
  /** For the bias of that background. Formats 1 to 4 do not have it. */
  correction?: Correction;
  reproduction?: ReproductionRow[];
  test?: HeldOutScore;
  /** With marks or magnitudes. Without them it is xi0. */
  branching_ratio?: Interval;
  magnitude_limit?: number;
  b_value?: BValue;
  detection?: Detection;
  signs_of_blindness?: SignsOfBlindness;
  /** Formats 1 and 2 do not have these two. */
  space_residuals?: SpaceResiduals;
  zones?: MappedZone[];
  /** Of a small outbreak. */
  tree?: InfectionTree;
}

const MOST_PERIODS = 100;
const MOST_QUANTILES = 200;
const MOST_MAP_EVENTS = 3000;
const MOST_BRANCHING_DRAWS = 4000;

/** This takes few evaluations, so one process does it alone. */
export async function writeFit(
  sampled: Run,
  local: LocalExecutor,
  controls: Controls,
): Promise<void> {
  const { folder, record, plan, chains } = sampled;
  const { settings } = record;
  const { model } = local;
  const { signal, onProgress } = controls;
  const data = withoutHeldOut(local.dataset);
  const compute = { engine: local.soleEngine, signal, onProgress };
  const drawsOf = (name: string) => pool(columnOf(chains, name));
  const central = centralIndex(monitoredColumns(plan, settings).map(drawsOf));
  // Residuals judge the model that was sampled, so they are taken at a draw without the correction.
  const parameters = drawAt(chains, central);
  const mode = plan.modes[0].parameters;
  onProgress?.({ stage: 'Checking the background', done: 0 });
  const biases = await measureBias(model, { coordinates: plan.coordinates, mode }, data, compute);
  const correction = biases && correctionOf(biases, drawsOf);
  const run = withCorrection(sampled, correction);

  const attribution = await attributeEvents(run, model, central, compute);
  writeTriggered(folder, data, attribution, model.targets);
  writeSources(folder, data, attribution);
  const tree = likeliestTree(data, attribution);
  writeRegionLengthscales(run, data);
  const probability = pick(attribution.probability, model.targets);
  const map = sampleForMap(model, probability);
  onProgress?.({ stage: 'Finding the residuals', done: 0 });
  // The probabilities are not needed again, and may be many, so their complements take their place.
  for (let i = 0; i < probability.length; i++) probability[i] = 1 - probability[i];
  const inSpace = checkInSpace(run, model, parameters, data, probability);
  writeOrigin(run, model, data, drawAt(run.chains, central), probability);
  const inTime = checkInTime(model, parameters, Random.stream(record.seed, 'fit'));
  onProgress?.({ stage: 'Fitting shuffled times', done: 0 });
  const shuffled = await checkByShuffling(model, mode, settings, compute, data);
  const { reproduction, branchingRatio, magnitudeLimit, bValue } = measureSpread(run, model);
  if (reproduction) writeReproduction(folder, reproduction);

  writeStored(folder, FILES.fit, {
    parameters,
    residuals: inTime.residuals,
    counts: inTime.counts,
    lengthscales: lengthscales(run, data),
    map,
    shuffled,
    background: await model.background.survey?.(parameters, compute),
    correction,
    reproduction,
    test: await scoreHeldOut(model, mode, local.dataset, compute),
    branching_ratio: branchingRatio,
    magnitude_limit: magnitudeLimit,
    b_value: bValue,
    detection: detectionOf(model),
    signs_of_blindness: findSignsOfBlindness(model),
    space_residuals: inSpace.summary,
    zones: inSpace.zones,
    tree,
  } satisfies Fit);
}

function sampleForMap({ scored }: Model, probability: Float64Array): Fit['map'] {
  const { t, x, y } = scored.events;
  const mapped = midpoints(Math.min(t.length, MOST_MAP_EVENTS)).map((p) =>
    Math.floor(p * t.length),
  );
  const sample = (column: Float64Array) => mapped.map((i) => column[i]);
  return {
    t: sample(t),
    x: sample(x),
    y: sample(y),
    probability: sample(probability).map(roundProbability),
  };
}

function checkInTime(model: Model, values: Values, random: Random) {
  const moments = eventMoments(model, random);
  const residuals = rescaledResiduals(model, values, moments).sort();
  const { statistic, pValue } = testUniform(residuals);
  const quantiles = midpoints(Math.min(residuals.length, MOST_QUANTILES)).map((p) =>
    quantileOfSorted(residuals, p),
  );
  const periods = Math.min(MOST_PERIODS, Math.ceil(residuals.length / 10));
  return {
    residuals: { ks_statistic: statistic, p_value: pValue, quantiles },
    counts: countsByPeriod(model, values, moments, periods),
  };
}

/** Also writes residuals.csv. */
function checkInSpace(
  { folder, record }: Run,
  model: Model,
  values: Values,
  data: McmcData,
  backgroundShares: Float64Array,
) {
  const random = Random.stream(record.seed, 'zones');
  const counts = countByZone(model, values, data, random, backgroundShares);
  const rows = zoneResiduals(counts);
  writeZoneResiduals(folder, counts.zones, rows, data.projection);
  return { summary: summariseZones(counts.zones, rows), zones: mapZones(counts.zones, rows) };
}

/** How many events an event triggers: on average, and over time. */
function measureSpread({ record, chains }: Run, model: Model) {
  const indices = spacedIndices(chains, MOST_BRANCHING_DRAWS);
  const draws = indices.map((index) => drawAt(chains, index));
  const random = Random.stream(record.seed, 'b-value');
  const { factors, bValue, magnitudeLimit } = meanProductivity(model, draws, random);
  const { hasWeights, parts } = model.trigger;
  const ratios = factors.map((factor, k) => factor * reproductionScale(draws[k], parts.types));
  const productivity = hasWeights ? { indices, factors } : undefined;
  return {
    reproduction:
      model.reproduction &&
      reproductionRows(model.reproduction, chains, record.input.timeOrigin, productivity),
    branchingRatio: hasWeights ? intervalOf(ratios.sort()) : undefined,
    magnitudeLimit,
    bValue,
  };
}

/** The draw nearest the medians, which themselves may fall between modes or off a ridge. */
function centralIndex(columns: readonly Float64Array[]): number {
  const distances = new Float64Array(columns[0].length);
  for (const column of columns) {
    const logs = column.every((value) => value > 0) ? column.map(Math.log) : column;
    const [centre, sd] = [median(logs), standardDeviation(logs) || 1];
    logs.forEach((value, i) => (distances[i] += ((value - centre) / sd) ** 2));
  }
  return distances.reduce((best, distance, i) => (distance < distances[best] ? i : best), 0);
}
