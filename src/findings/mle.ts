// The maximum of the likelihood, and standard errors from its curvature, in place of sampling.
import type { Dataset } from '../data/dataset.js';
import type { EngineInfo } from '../engine/options.js';
import { climb, measureModes, type Mode } from '../inference/modes.js';
import { extent } from '../math/statistics.js';
import { dot, multiply } from '../math/vectors.js';
import type { ComputeOptions } from '../model/backgrounds/background.js';
import type { BackgroundName } from '../model/backgrounds/table.js';
import { locate, type Located } from '../model/coordinates.js';
import type { ChainLikelihood } from '../model/model-likelihood.js';
import { parameterNames } from '../model/model.js';
import { pickValues, type ModelName, type Values } from '../model/parameters.js';
import { hasLatentData, likelihoodTarget } from '../model/posterior.js';
import { findPeaks, noiseOf } from '../run/find-modes.js';
import { FORMAT_VERSION } from '../run/folder.js';
import type { RunRecord } from '../run/record.js';
import { floorOf } from '../run/settings.js';
import { NEAR_FLOOR, warnOfCoordinates, warnOfModel } from './data-warnings.js';
import { checkByShuffling, type ShuffleCheck } from './shuffle-check.js';

export interface MleSummary {
  format_version: number;
  n: number;
  model: ModelName;
  background: BackgroundName;
  seed: number;
  units: Dataset['units'];
  loglik: number;
  /** Whether the search ended on a peak that is curved along every parameter. */
  converged: boolean;
  /** `se` is null for a parameter that is fixed or at its floor, or along which the likelihood is flat. */
  parameters: Record<string, { estimate: number; se: number | null }>;
  fixed?: Values;
  /** The weights of a learned background's rungs. */
  nuisance?: Values;
  contagion_share: number;
  shuffled: ShuffleCheck;
  engine: EngineInfo;
  warnings: string[];
}

/** The most that one more Newton step may promise at a maximum. */
const MOST_GAIN_LEFT = 0.01;
/** With this standard error of its logarithm, a parameter is not known to a factor of 50. */
const FLAT_LOG_SE = 2;
const MOST_PEAKS = 3;

/** The posterior's peaks are the starts, since its weak priors keep the search off flat ground. */
export async function maximiseLikelihood(
  likelihood: ChainLikelihood,
  record: RunRecord,
  compute: ComputeOptions,
): Promise<MleSummary> {
  const { model } = likelihood;
  const { settings } = record;
  const { coordinates, peaks } = await findPeaks(likelihood, settings, compute);
  const target = likelihoodTarget(likelihood, coordinates);
  const [highest] = await climb(target, peaks.slice(0, MOST_PEAKS), noiseOf(model));
  const [mode] = await measureModes(target, [highest]);
  const { value: loglik, gradient } = await target.withGradient(mode.x);
  const gainLeft = dot(gradient, multiply(mode.covariance, gradient)) / 2;

  const located = locate(model, coordinates, mode.x);
  const { values } = located;
  const parameters: MleSummary['parameters'] = {};
  const flat: string[] = [];
  for (const name of parameterNames(settings.background)) {
    const logSe = name in coordinates.held ? NaN : logStandardError(name, located, mode);
    if (logSe > FLAT_LOG_SE) flat.push(name);
    const isAtFloor = values[name] < NEAR_FLOOR * floorOf(name, settings);
    parameters[name] = {
      estimate: values[name],
      se: logSe <= FLAT_LOG_SE && !isAtFloor ? values[name] * logSe : null,
    };
  }
  const converged = gainLeft < MOST_GAIN_LEFT && flat.length === 0;
  const contagionShare = model.contagionShare(values);
  const shuffled = await checkByShuffling(model, values, settings, compute);
  const { density } = model.data.events;
  const densest = settings.model === 'varying' && density ? extent(density)[1] : 1;
  const estimates = {
    values,
    leastSigmaX: values.sigma_x * Math.exp((-2 * (parameters.sigma_x.se ?? 0)) / values.sigma_x),
    shortestDistance: values.sigma_x / Math.sqrt(densest),
    contagionShare,
    shuffled,
  };
  const warnings = [
    ...record.input.warnings,
    ...warnOfCoordinates(record, estimates),
    ...warnOfModel(record, estimates),
  ];
  if (!converged) warnings.push(describeFailure(flat));
  if (hasLatentData(model)) warnings.push(ONE_DRAW);
  const { nuisance } = model.background;
  return {
    format_version: FORMAT_VERSION,
    n: model.n,
    model: settings.model,
    background: settings.background,
    seed: settings.seed,
    units: record.units,
    loglik,
    converged,
    parameters,
    ...(settings.fix && { fixed: settings.fix }),
    ...(nuisance && { nuisance: pickValues(values, nuisance.names) }),
    contagion_share: contagionShare,
    shuffled,
    engine: likelihood.engine,
    warnings,
  };
}

const ONE_DRAW =
  'The maximum is that for one draw of the locations or times, and its standard errors leave out ' +
  'how the draws differ. Try another --seed, or sample the posterior.';

/** By the delta method. */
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
