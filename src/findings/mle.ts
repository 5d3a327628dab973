// The maximum of the likelihood, and standard errors from its curvature, in place of sampling.
import type { Dataset } from '../data/events/dataset.js';
import type { EngineInfo } from '../engine/options.js';
import { climb, measureModes, type Mode } from '../inference/modes.js';
import { Z_95 } from '../math/statistics.js';
import { dot, multiply } from '../math/vectors.js';
import type { ComputeOptions } from '../model/backgrounds/background.js';
import { locate, type Located } from '../model/coordinates.js';
import { scoreHeldOut, type HeldOutScore } from '../model/held-out.js';
import type { ChainLikelihood } from '../model/model-likelihood.js';
import type { ModelInput } from '../model/model.js';
import { isCoefficient } from '../model/parameter-table.js';
import { pickValues, type Parameter, type Values } from '../model/parameters.js';
import type { SampledLikelihood } from '../model/sampled-model.js';
import { hasLatentData, likelihoodTarget } from '../model/posterior.js';
import { findPeaks, noiseOf, type Peaks } from '../run/find-modes.js';
import { asStored, FORMAT_VERSION } from '../run/folder.js';
import type { RunRecord } from '../run/record.js';
import { floorOf, type Settings } from '../run/settings.js';
import { isExtrapolated, NEAR_FLOOR, warnOfCoordinates, warnOfModel } from './data-warnings.js';
import { warnOfMagnitudes } from './magnitude-warnings.js';
import type { BValue } from './magnitudes.js';
import {
  detectionOf,
  findSignsOfBlindness,
  warnOfBlindness,
  type Detection,
} from './missed-aftershocks.js';
import { mixingAt, type Mixing } from './mixing.js';
import { findingsAt, type ReproductionEstimate } from './mle-findings.js';
import { summariseModel, type ModelSummary } from './model-summary.js';
import { correctEstimates, measureBias } from './refit/correction.js';
import { warnOfBiasAtMaximum } from './refit/text.js';
import { checkByShuffling, type ShuffleCheck } from './shuffle-check.js';
import type { Geography } from './zone-counts.js';

export interface MleSummary extends ModelSummary {
  format_version: number;
  seed: number;
  units: Dataset['units'];
  loglik: number;
  /** Whether the search ended on a peak that is curved along every parameter. */
  converged: boolean;
  /** `se` is null for a parameter that is fixed or at its floor, or along which the likelihood is flat. */
  parameters: Record<string, { estimate: number; se: number | null }>;
  fixed?: Values;
  /** For each mark and covariate: the exponential of its parameter, with Wald's 95% interval. */
  rate_ratios?: Record<string, { estimate: number; q2_5: number | null; q97_5: number | null }>;
  reproduction?: ReproductionEstimate[];
  /** The mean offspring of an event. */
  branching_ratio: number;
  mixing?: Mixing<number>;
  /** Present if that mean had to be taken over the magnitudes up to this one. */
  magnitude_limit?: number;
  b_value?: BValue;
  detection?: Detection;
  median_delay: number;
  /** From a source of the least magnitude, at the median density. */
  median_distance: number;
  test?: HeldOutScore;
  /** The weights of a learned background's rungs. */
  nuisance?: Values;
  contagion_share: number;
  /** The estimates without the measured bias of a learned background, by their names in the draws. */
  corrected?: Values;
  shuffled: ShuffleCheck;
  engine: EngineInfo;
  warnings: string[];
}

/** The most that one more Newton step may promise at a maximum. */
const MOST_GAIN_LEFT = 0.01;
/** With this standard error of its logarithm, a parameter is not known to a factor of 50. */
const FLAT_LOG_SE = 2;
/** A smaller sigma_r is on its way to zero, which says only that R is steady. So too clustering. */
const STEADY_STEP = 0.05;
/** Likewise, a pair of types with fewer offspring has its maximum at none. */
const NO_OFFSPRING = 0.01;
const MOST_PEAKS = 3;

/** The posterior's peaks are the starts, since its weak priors keep the search off flat ground. */
export async function maximiseLikelihood(
  likelihood: ChainLikelihood,
  record: RunRecord,
  withHeldOut: ModelInput & Geography,
  compute: ComputeOptions,
): Promise<MleSummary> {
  const { model } = likelihood;
  const { settings } = record;
  const found = await findPeaks(likelihood, settings, compute);
  const maximum = await findMaximum(likelihood, found, model.parameters, settings);
  const { values, failure } = maximum;
  const { parameters } = maximum.estimates;
  const contagionShare = model.contagionShare(values);
  const shuffled = await checkByShuffling(model, values, settings, compute, withHeldOut);
  const peak = { coordinates: found.coordinates, mode: values };
  const biases = await measureBias(model, peak, withHeldOut, compute);
  const atMaximum = {
    ...values,
    ...model.reproduction?.numbers(values),
    contagion_share: contagionShare,
  };
  const corrected = biases && correctEstimates(atMaximum, biases);
  const findings = findingsAt(model, values, record.input.timeOrigin);
  const estimates = {
    values,
    leastSigmaX: values.sigma_x * Math.exp((-2 * (parameters.sigma_x.se ?? 0)) / values.sigma_x),
    shortestDistance: findings.shortestDistance,
    contagionShare,
    shuffled,
  };
  const detection = detectionOf(model);
  const warnings = [
    ...record.input.warnings,
    ...warnOfCoordinates(record, estimates),
    ...warnOfModel(record, estimates),
    ...warnOfMagnitudes(findings.bValue, findings.magnitudeLimit),
    ...warnOfBlindness(model.scored.events.t.length, findSignsOfBlindness(model), detection),
  ];
  warnings.push(...warnOfBiasAtMaximum(settings, contagionShare, corrected));
  if (failure) warnings.push(failure);
  if (hasLatentData(model)) warnings.push(ONE_DRAW);
  const { nuisance } = model.background;
  const test = await scoreHeldOut(model, values, withHeldOut, compute);
  return asStored({
    format_version: FORMAT_VERSION,
    ...summariseModel(record),
    seed: settings.seed,
    units: record.units,
    ...maximum.estimates,
    reproduction: findings.reproduction,
    branching_ratio: findings.branchingRatio,
    mixing: record.input.types && mixingAt(record.input.types, values),
    magnitude_limit: findings.magnitudeLimit,
    b_value: findings.bValue,
    detection,
    median_delay: findings.medianDelay,
    median_distance: findings.medianDistance,
    test,
    nuisance: nuisance && pickValues(values, nuisance.names),
    contagion_share: contagionShare,
    corrected,
    shuffled,
    engine: likelihood.engine,
    warnings,
  });
}

/** Climbs from the posterior's peaks. `failure` says why the maximum is not a clear one. */
export async function findMaximum(
  likelihood: SampledLikelihood,
  { coordinates, peaks }: Peaks,
  named: readonly Parameter[],
  settings: Settings,
) {
  const { model } = likelihood;
  const target = likelihoodTarget(likelihood, coordinates);
  const [highest] = await climb(target, peaks.slice(0, MOST_PEAKS), noiseOf(model));
  const [mode] = await measureModes(target, [highest]);
  const { value, gradient } = await target.withGradient(mode.x);
  const gainLeft = dot(gradient, multiply(mode.covariance, gradient)) / 2;

  const located = locate(model, coordinates, mode.x);
  const { values } = located;
  const parameters: MleSummary['parameters'] = {};
  const flat: string[] = [];
  for (const { name, isReal, mayBeZero } of named) {
    const estimate = values[name];
    const free = coordinates.free.find((parameter) => parameter.name === name);
    const error = free ? logStandardError(name, located, mode) : NaN;
    const isFlat = error / (free?.step ?? 1) > FLAT_LOG_SE;
    // Where the coefficients' columns lie far from zero, a weight is vague though all else is known.
    const isHarmless =
      isExtrapolated(name, settings) ||
      (mayBeZero && estimate < NO_OFFSPRING) ||
      (['sigma_r', 'clustering'].includes(name) && estimate < STEADY_STEP);
    if (isFlat && !isHarmless) flat.push(name);
    const isAtFloor = !isReal && estimate < NEAR_FLOOR * floorOf(name, settings);
    const hasError = free && !isFlat && !isAtFloor;
    parameters[name] = { estimate, se: hasError ? error * (isReal ? 1 : estimate) : null };
  }
  const converged = gainLeft < MOST_GAIN_LEFT && flat.length === 0;
  const ratios = Object.entries(parameters)
    .filter(([name]) => isCoefficient(name))
    .map(([name, own]) => [name, rateRatio(own)] as const);
  const estimates = {
    loglik: value - (model.reproduction?.logPrior(values).value ?? 0),
    converged,
    parameters,
    fixed: settings.fix,
    rate_ratios: ratios.length > 0 ? Object.fromEntries(ratios) : undefined,
  };
  return { values, estimates, failure: converged ? undefined : describeFailure(flat) };
}

const ONE_DRAW =
  'The maximum is that for one draw of the locations or times, and its standard errors leave out ' +
  'how the draws differ. Try another --seed, or sample the posterior.';

function rateRatio({ estimate, se }: MleSummary['parameters'][string]) {
  const limit = (side: number) => (se === null ? null : Math.exp(estimate + side * Z_95 * se));
  return { estimate: Math.exp(estimate), q2_5: limit(-1), q97_5: limit(1) };
}

/** By the delta method. Of a real parameter, it is that of the value itself. */
export function logStandardError(name: string, located: Located, { covariance }: Mode): number {
  const unit = Object.keys(located.values).map((other) => [other, Number(other === name)] as const);
  const slopes = located.pullBack(Object.fromEntries(unit));
  return Math.sqrt(dot(slopes, multiply(covariance, slopes)));
}

function describeFailure(flat: readonly string[]): string {
  const cause =
    flat.length > 0
      ? `The likelihood is flat along ${flat.join(', ')}, so it has no clear maximum.`
      : 'The search ended short of a maximum.';
  return `${cause} Hold what you know with --fix, or sample the posterior.`;
}
