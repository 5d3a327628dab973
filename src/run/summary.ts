// Summarises a run from its folder alone.
import type { Dataset } from '../data/dataset.js';
import type { EngineInfo } from '../engine/likelihood.js';
import { InputError } from '../errors.js';
import { bulkEss, pool, rhat, tailEss, type Chains } from '../inference/diagnostics.js';
import { mean, sortedCopy, standardDeviation } from '../math/statistics.js';
import { PARAMETER_NAMES, type Model, type ParameterName } from '../spacetime/parameters.js';
import { columnOf, commonLength, StoredChain, writeDraws } from './chain-store.js';
import { informationCriterion, type Criterion } from './criterion.js';
import type { FinishedRun, Fit } from './fit.js';
import { FILES, FORMAT_VERSION, readStored, writeStored } from './folder.js';
import { intervalOf, type Interval, type Lengthscale } from './lengthscales.js';
import type { Plan } from './prepare.js';
import { readRecord } from './record.js';
import { findWarnings } from './warnings.js';

/** A diagnostic is null when a chain is stuck, or too short to judge. */
export interface Estimate extends Interval {
  mean: number;
  sd: number | null;
  rhat: number | null;
  ess_bulk: number | null;
  ess_tail: number | null;
}

/** The content of summary.json. */
export interface McmcSummary {
  format_version: number;
  folder: string;
  n: number;
  model: Model;
  seed: number;
  units: Dataset['units'];
  chains: number;
  /** For each chain. */
  draws: number;
  parameters: Record<ParameterName, Estimate>;
  contagion_share: Estimate;
  lengthscales?: Lengthscale[];
  dic: Criterion;
  residuals?: Omit<Fit['residuals'], 'quantiles'>;
  modes: Plan['modes'];
  sampler: {
    name: string;
    warmup: number;
    acceptance: number;
    divergences: number;
    /** Of the likelihood, from the search for modes to the last draw. */
    evaluations: number;
    /** How many of the chains' evaluations included the gradient. */
    gradients: number;
    redraw_every?: number;
    settle?: number;
  };
  engine: EngineInfo;
  warnings: string[];
}

/** Writes draws.csv and summary.json from the chains in a folder, finished or not. */
export function summariseRun(folder: string): McmcSummary {
  const run = loadRun(folder);
  const summary = summarise(run, readStored<Fit>(folder, FILES.fit));
  writeDraws(folder, run.chains);
  writeStored(folder, FILES.summary, summary);
  return summary;
}

/** Has the chains with any draws. */
export function loadRun(folder: string): FinishedRun {
  const record = readRecord(folder);
  if (!record) throw new InputError(`${folder} holds no run. Name a folder with a ${FILES.run}.`);
  const plan = readStored<Plan>(folder, FILES.plan);
  const chains: StoredChain[] = [];
  for (let id = 1; plan && id <= record.settings.chains; id++) {
    const chain = StoredChain.load(folder, plan, id);
    if (chain?.rows.length) chains.push(chain);
  }
  if (!plan || chains.length === 0) {
    throw new InputError(`${folder} has no draws yet. Continue the run with --resume.`);
  }
  return { folder, record, plan, chains };
}

export function summarise(run: FinishedRun, fit?: Fit): McmcSummary {
  const { folder, record, plan, chains } = run;
  const estimates = PARAMETER_NAMES.map((name) => [name, estimate(columnOf(chains, name))]);
  const summary: McmcSummary = {
    format_version: FORMAT_VERSION,
    folder,
    n: record.input.n,
    model: record.settings.model,
    seed: record.seed,
    units: record.units,
    chains: chains.length,
    draws: commonLength(chains),
    parameters: Object.fromEntries(estimates) as McmcSummary['parameters'],
    contagion_share: estimate(columnOf(chains, 'contagion_share')),
    lengthscales: fit?.lengthscales,
    dic: informationCriterion(run),
    residuals: fit && { ks_statistic: fit.residuals.ks_statistic, p_value: fit.residuals.p_value },
    modes: plan.modes,
    sampler: describeSampler(run),
    engine: plan.engine,
    warnings: [],
  };
  return { ...summary, warnings: findWarnings(run, summary) };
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

function describeSampler({ plan, chains }: FinishedRun): McmcSummary['sampler'] {
  const { sampler, warmup, cut } = plan.chains;
  const total = (count: 'divergences' | 'evaluations' | 'gradients') =>
    chains.reduce((sum, { state }) => sum + state[count], 0);
  return {
    name: sampler.name,
    warmup,
    acceptance: mean(pool(columnOf(chains, 'accept_stat__'))),
    divergences: total('divergences'),
    evaluations: plan.evaluations + total('evaluations'),
    gradients: total('gradients'),
    ...(cut && { redraw_every: cut.redrawEvery, settle: cut.settle }),
  };
}
