// Summarises a run from its folder alone.
import type { CountFit } from '../counts/findings/fit.js';
import { summariseCounts } from '../counts/findings/summary.js';
import { bulkEss, pool, rhat, tailEss, type Chains } from '../inference/diagnostics.js';
import { mean, sortedCopy, standardDeviation } from '../math/statistics.js';
import { sum } from '../math/vectors.js';
import { delayQuantile } from '../model/laws/delay.js';
import { isCoefficient } from '../model/parameter-table.js';
import { pickValues, type Values } from '../model/parameters.js';
import { ALPHA, MARK_PREFIX, XI0 } from '../model/trigger/productivity.js';
import { DELAYS } from '../model/trigger/table.js';
import {
  columnOf,
  commonLength,
  drawAt,
  spacedIndices,
  writeDraws,
  type StoredChain,
} from '../run/chain-store.js';
import { asStored, FILES, FORMAT_VERSION, readStored, writeStored } from '../run/folder.js';
import { loadRun, type Run } from '../run/mcmc.js';
import { parameterNames } from '../run/settings.js';
import { informationCriterion } from './criterion.js';
import type { Fit } from './fit.js';
import { distanceDraws, intervalOf, typicalLengthscale, type Interval } from './lengthscales.js';
import { warnOfBlindness } from './missed-aftershocks.js';
import { mixingOver, type Mixing } from './mixing.js';
import { summariseModel } from './model-summary.js';
import { withCorrection } from './refit/correction.js';
import type { Estimate, Summary } from './summary-types.js';
import { findWarnings } from './warnings.js';

const MOST_DELAY_DRAWS = 4000;
const MOST_MIXING_DRAWS = 4000;

/** Writes draws.csv and summary.json from the chains in a folder, finished or not. */
export function summariseRun(folder: string): Summary {
  const run = loadRun(folder);
  const fit = readStored<Fit>(folder, FILES.fit);
  const summary = summarise(run, fit);
  writeDraws(folder, withCorrection(run, fit?.correction).chains);
  writeStored(folder, FILES.summary, summary);
  return summary;
}

export function summarise(sampled: Run, fit?: Fit): Summary {
  const run = withCorrection(sampled, fit?.correction);
  const { folder, record, plan, chains } = run;
  const names = parameterNames(record.settings);
  const { density = 1 } = typicalLengthscale(fit?.lengthscales) ?? {};
  const { types } = record.input;
  const spaced = () => spacedIndices(chains, MOST_MIXING_DRAWS).map((i) => drawAt(chains, i));
  const mixing = types && mixingOver(types, spaced());
  const summary: Summary = {
    format_version: FORMAT_VERSION,
    folder,
    ...summariseModel(record),
    seed: record.seed,
    units: record.units,
    chains: chains.length,
    draws: commonLength(chains),
    parameters: Object.fromEntries(names.map((name) => [name, estimate(columnOf(chains, name))])),
    fixed: record.settings.fix,
    rate_ratios: rateRatios(run, names.filter(isCoefficient)),
    contagion_share: estimate(columnOf(chains, 'contagion_share')),
    branching_ratio: branchingRatio(run, fit, mixing),
    mixing,
    magnitude_limit: fit?.magnitude_limit,
    b_value: fit?.b_value,
    detection: fit?.detection,
    reproduction: fit?.reproduction,
    median_delay: medianDelays(run),
    median_distance: intervalOf(distanceDraws(run).medians, density ** -0.5),
    test: fit?.test,
    shuffled: fit?.shuffled,
    uncorrected_share:
      fit?.correction && intervalOf(pool(columnOf(sampled.chains, 'contagion_share')).sort()),
    rungs: fit?.background?.rungs,
    lengthscales: fit?.lengthscales,
    dic: informationCriterion(sampled),
    residuals: fit && { ks_statistic: fit.residuals.ks_statistic, p_value: fit.residuals.p_value },
    space_residuals: fit?.space_residuals,
    modes: plan.modes.map(({ parameters, weight }) => ({
      parameters: pickValues(parameters, names),
      weight,
    })),
    sampler: describeSampler(run),
    engine: plan.engine,
    warnings: [],
  };
  // Those who tell the two kinds of summary apart do so by `counts`.
  if (plan.counts)
    return asStored(summariseCounts(run, summary, fit as CountFit | undefined) as Summary);
  const { n, n_fitted = n, detection } = summary;
  summary.warnings = [
    ...findWarnings(sampled, summary),
    ...warnOfBlindness(n_fitted, fit?.signs_of_blindness, detection),
  ];
  return asStored(summary);
}

function rateRatios({ chains }: Run, names: string[]): Summary['rate_ratios'] {
  const ratioOf = (name: string) => intervalOf(pool(columnOf(chains, name)).map(Math.exp).sort());
  if (names.length === 0) return undefined;
  return Object.fromEntries(names.map((name) => [name, ratioOf(name)]));
}

/** Where events differ in productivity, it takes the events to work out. */
function branchingRatio({ record, chains }: Run, fit?: Fit, mixing?: Mixing): Interval | undefined {
  const names = parameterNames(record.settings);
  const differs = names.some((name) => name === ALPHA.name || name.startsWith(MARK_PREFIX));
  if (differs) return fit?.branching_ratio;
  return mixing?.spectral_radius ?? intervalOf(pool(columnOf(chains, XI0.name)).sort());
}

function medianDelays({ record, chains }: Run): Interval {
  const law = DELAYS[record.settings.delay];
  const medianAt = (values: Values) => delayQuantile(law.at(values), 0.5);
  // A law of one parameter only stretches with it.
  if (law.parameters.length === 1) {
    return intervalOf(pool(columnOf(chains, law.span)).sort(), medianAt({ [law.span]: 1 }));
  }
  const medians = spacedIndices(chains, MOST_DELAY_DRAWS).map((i) => medianAt(drawAt(chains, i)));
  return intervalOf(sortedCopy(medians));
}

function estimate(chains: Chains): Estimate {
  const sorted = sortedCopy(pool(chains));
  const orNull = (value: number) => (Number.isFinite(value) ? value : null);
  return {
    mean: mean(sorted),
    sd: orNull(standardDeviation(sorted)),
    ...intervalOf(sorted),
    rhat: orNull(rhat(chains)),
    ess_bulk: orNull(bulkEss(chains)),
    ess_tail: orNull(tailEss(chains)),
  };
}

function describeSampler({ plan, chains }: Run): Summary['sampler'] {
  const { sampler, warmup, cut } = plan.chains;
  const { interpolation } = plan;
  const total = (count: 'divergences' | 'evaluations' | 'gradients' | 'corrections') =>
    chains.reduce((sum, { state }) => sum + (state[count] ?? 0), 0);
  // On a surrogate, the chains evaluate the likelihood only for each redraw and correction.
  const redrawsOf = ({ rows }: StoredChain) =>
    cut ? Math.ceil(warmup / cut.redrawEvery) + Math.ceil(rows.length / cut.redrawEvery) : 0;
  const redraws = sum(chains.map(redrawsOf));
  return {
    name: plan.surrogate ? 'surrogate' : sampler.name,
    warmup,
    acceptance: mean(pool(columnOf(chains, 'accept_stat__'))),
    divergences: total('divergences'),
    evaluations:
      plan.evaluations + (plan.surrogate ? redraws + total('corrections') : total('evaluations')),
    gradients: plan.surrogate ? redraws : total('gradients'),
    surrogate: plan.surrogateCheck,
    interpolation: interpolation && { error: interpolation.error, points: interpolation.points },
    redraw_every: cut?.redrawEvery,
    settle: cut?.settle,
  };
}
