// The work that all chains share: finding the modes, and tailoring the sampler to them. The plan
// depends on the data and the settings alone, so any process that makes it makes the same.
import { useAndDispose } from '../support/disposal.js';
import type { CountPlan } from '../counts/model/effects.js';
import type { EngineInfo } from '../engine/options.js';
import { startChain, type ChainPlan, type ChainState } from '../inference/chain.js';
import { cholesky } from '../inference/matrices.js';
import { drawFromMixture, widen } from '../inference/mixture.js';
import { measureModes, type Mode } from '../inference/modes.js';
import { planChains, planSurrogateChains, type Budget } from '../inference/plan-chains.js';
import { takeTypicalDraw } from '../inference/typical-draw.js';
import { Random } from '../math/random.js';
import type { Vector } from '../math/vectors.js';
import type { ComputeOptions } from '../model/backgrounds/background.js';
import { coordinatesOf, locate, type Coordinates } from '../model/coordinates.js';
import type { ChainLikelihood } from '../model/model-likelihood.js';
import type { Values } from '../model/parameters.js';
import { posteriorTarget, redrawFrom } from '../model/posterior.js';
import type { SampledLikelihood, SampledModel } from '../model/sampled-model.js';
import { XI0 } from '../model/trigger/productivity.js';
import { REPRODUCTION_PREFIX } from '../model/trigger/reproduction.js';
import { hasHeavyTails } from '../model/trigger/table.js';
import { observed } from '../support/observed.js';
import { climbFrom, findPeaks } from './find-modes.js';
import { FILES, readStored } from './folder.js';
import { holdIdleNuisance } from './hold-nuisance.js';
import { planSurrogate, standInTarget, type SurrogatePlan } from './plan-surrogate.js';
import { estimatedNames, floorOf, parameterNames, type Settings } from './settings.js';
import { slowSumsNotice, samplingTimeNotice } from './slow-paths.js';
import { DEAR_EVENTS, FEW_EVENTS } from './thresholds.js';

export interface Plan extends SurrogatePlan {
  chains: ChainPlan;
  /** Only format 3 has it: the draws that it stored were made with interpolated sums. */
  interpolation?: { error: number; points: number };
  /** Of the draws. */
  columns: string[];
  /** The most probable first. */
  modes: { parameters: Values; weight: number }[];
  engine: EngineInfo;
  counts?: CountPlan;
  /** Of the likelihood of all the events, in making this plan. */
  evaluations: number;
}

export interface Progress {
  stage: string;
  done: number;
  /** Absent when the amount of work is not known. */
  total?: number;
}

export interface Controls {
  signal?: AbortSignal;
  onProgress?: (progress: Progress) => void;
  /** Gets sentences on what is worth knowing but stops nothing, such as idle devices. */
  onNotice?: (text: string) => void;
}

export interface PlanOptions extends ComputeOptions, Pick<Controls, 'onProgress' | 'onNotice'> {
  /** Opens copies of the likelihood on the devices and ranks that it leaves idle. */
  openOthers?: () => Promise<SampledLikelihood[]>;
}

/** What the search for modes leaves for the sampler's plan. */
export interface Search {
  coordinates: Coordinates;
  modes: Mode[];
  evaluations: number;
  /** Whether evaluations cost enough for a surrogate to be tried. */
  isDear: boolean;
  /** A sentence on how long this sampler will take. */
  describeTime?: (values: Values, sampler: Settings['sampler']) => Promise<string>;
}

const DOUBTFUL_LOG_ODDS_SD = 0.4;

export async function makePlan(
  opened: ChainLikelihood,
  settings: Settings,
  options: PlanOptions,
): Promise<Plan> {
  const { model } = opened;
  let evaluations = 0;
  const likelihood = observed(opened, () => {
    evaluations++;
    options.onProgress?.({ stage: 'Finding the modes', done: evaluations });
  });
  const ofSums = await slowSumsNotice(opened, settings, settings.ranksPerChain, options);
  if (ofSums) options.onNotice?.(ofSums);
  // A learned background is made from the locations as they were read, and fits those better than
  // any redraw. The plan must suit the redraws, so it is made on one.
  if (model.data.coarse) await redrawFrom(Random.stream(settings.seed, 'plan'), opened);
  const { coordinates, modes } = await findModes(likelihood, settings, options);
  const isDear = model.n >= DEAR_EVENTS[hasHeavyTails(settings) ? 'dense' : opened.engine.method];
  const describeTime: Search['describeTime'] = (values, sampler) =>
    samplingTimeNotice(opened, values, sampler, settings);
  const search = { coordinates, modes, evaluations, isDear, describeTime };
  return planSampling(opened, search, settings, options);
}

export async function planSampling(
  opened: SampledLikelihood,
  search: Search,
  settings: Settings,
  options: PlanOptions,
): Promise<Plan> {
  const { model } = opened;
  const { coordinates, modes, isDear } = search;
  let { evaluations } = search;
  let stage = 'Fitting a surrogate';
  const count = () => {
    evaluations++;
    options.onProgress?.({ stage, done: evaluations });
  };
  const likelihood = observed(opened, count);
  let fit: SurrogatePlan = { coordinates };
  // Under the draw of the latent data that the likelihood holds.
  let current: readonly Mode[] = modes;
  if (settings.sampler === 'surrogate' || (settings.sampler === 'auto' && isDear)) {
    const others = (await options.openOthers?.()) ?? [];
    const copies = { dispose: () => others.forEach((other) => other.dispose()) };
    fit = await useAndDispose(copies, options.signal, async () => {
      const counted = [opened, ...others].map((copy) => observed(copy, count));
      const targets = counted.map((copy) => posteriorTarget(copy, coordinates));
      current = await takeTypicalDraw(targets, modes, settings.seed);
      return planSurrogate(counted, coordinates, current, settings.seed);
    });
  }
  const exact = { ...settings, sampler: exactSampler(settings, model, coordinates, modes[0]) };
  const costly = describeCostlyDraws(fit, isDear);
  if (costly) {
    const { values } = locate(model, coordinates, modes[0].x);
    const sampler = fit.surrogate ? 'surrogate' : exact.sampler;
    const time = await search.describeTime?.(values, sampler);
    options.onNotice?.(time ? `${costly} ${time}` : costly);
  }
  stage = 'Tuning the sampler';
  const { surrogate, surrogateCheck } = fit;
  const chains =
    surrogate && surrogateCheck
      ? await planSurrogateChains(
          standInTarget(fit, surrogate, model),
          surrogateCheck,
          current[0],
          settings,
        )
      : await planChains(
          posteriorTarget(likelihood, coordinates),
          current,
          exact,
          pilotBudget(model.n),
        );
  return {
    chains,
    ...fit,
    columns: columnsOf(settings, coordinates, model.reproduction?.columns),
    modes: modes.map(({ x, weight }) => ({
      parameters: locate(model, coordinates, x).values,
      weight,
    })),
    engine: opened.engine,
    evaluations,
  };
}

/** Undefined if the draws need no evaluations, or only cheap ones. */
function describeCostlyDraws(
  { surrogateCheck }: SurrogatePlan,
  isDear: boolean,
): string | undefined {
  const { failure, correction } = surrogateCheck ?? {};
  if (failure) return `Sampling exactly, since no surrogate will do: ${failure}.`;
  if (!isDear || correction?.held_error !== undefined) return undefined;
  if (correction)
    return 'The quick approximation to the posterior is not close enough by itself, so each draw will be checked against the real likelihood.';
  return surrogateCheck
    ? undefined
    : 'Sampling exactly, as --sampler asks, which is slow with many events.';
}

/**
 * If there may be no contagion, the posterior has a plateau on which the delay and the distance are
 * free. A pilot misses its corners, and an independence sampler sticks there. NUTS does not, and with
 * few events its cost is slight.
 */
function exactSampler(
  { sampler }: Settings,
  model: SampledModel,
  { free }: Coordinates,
  mode: Mode,
): Settings['sampler'] {
  if (sampler !== 'auto' && sampler !== 'surrogate') return sampler;
  const axis = free.findIndex(({ name }) => name === XI0.name);
  const isInDoubt = axis >= 0 && mode.covariance[axis][axis] > DOUBTFUL_LOG_ODDS_SD ** 2;
  return isInDoubt && model.n <= FEW_EVENTS ? 'nuts' : 'auto';
}

async function findModes(likelihood: ChainLikelihood, settings: Settings, compute: ComputeOptions) {
  const { model } = likelihood;
  const found = await findPeaks(likelihood, settings, compute);
  // Metropolis moves one parameter at a time, as the paper does, which lets sums be reused.
  const coordinates: Coordinates =
    settings.sampler === 'metropolis' ? { ...found.coordinates, kind: 'logs' } : found.coordinates;
  const convert = (x: Vector) =>
    coordinates === found.coordinates
      ? x
      : coordinatesOf(model, coordinates, locate(model, found.coordinates, x).values);
  const peaks = found.peaks.map((peak) => ({ ...peak, x: convert(peak.x) }));
  const modes = await measureModes(posteriorTarget(likelihood, coordinates), peaks);
  const fewer = holdIdleNuisance(model, coordinates, modes);
  if (!fewer) return { coordinates, modes };
  const target = posteriorTarget(likelihood, fewer.coordinates);
  // Holding them at the only mode moves nothing else, but their priors leave the density.
  if (modes.length === 1) {
    const [{ x, covariance }] = fewer.peaks;
    const { value } = await target.at(x);
    const mode = { x, value, covariance, factor: cholesky(covariance), weight: 1 };
    return { coordinates: fewer.coordinates, modes: [mode] };
  }
  const again = await climbFrom(likelihood, fewer.coordinates, fewer.peaks);
  return { coordinates: fewer.coordinates, modes: await measureModes(target, again) };
}

/** Undefined if the folder has none yet. */
export function readPlan(folder: string, settings: Settings): Plan | undefined {
  const plan = readStored<Plan>(folder, FILES.plan);
  if (!plan || plan.columns) return plan;
  // Format 1 always sampled the paper's five parameters, so its plans do not name them.
  const free = parameterNames(settings).map((name) => ({
    name,
    prior: settings.priors[name],
    floor: floorOf(name, settings),
  }));
  const coordinates = { kind: plan.coordinates.kind, free, held: {} };
  return { ...plan, coordinates, columns: columnsOf(settings, coordinates) };
}

/** Unless told where, chains start more widely spread than the posterior, as R-hat assumes. */
export function initialState(
  model: SampledModel,
  plan: Plan,
  { init }: Settings,
  id: number,
): ChainState {
  const { seed, sampler } = plan.chains;
  if (init) {
    const values = { ...plan.modes[0].parameters, ...init };
    return startChain(plan.chains, id, coordinatesOf(model, plan.coordinates, values));
  }
  const dispersed = sampler.proposal.map((component) => ({ ...widen(component, 2), degrees: 30 }));
  return startChain(plan.chains, id, drawFromMixture(dispersed, Random.stream(seed, 'start', id)));
}

/** The named parameters, fixed or not, come before the share, and nuisance parameters after it. */
function columnsOf(settings: Settings, { free }: Coordinates, derived: string[] = []): string[] {
  const named = parameterNames(settings);
  const nuisance = free.map(({ name }) => name).filter((name) => !named.includes(name));
  return ['lp__', 'accept_stat__', ...named, 'contagion_share', ...derived, ...nuisance];
}

/** The columns whose convergence counts: the estimated parameters, and R(t) at its knots. */
export function monitoredColumns({ columns }: Plan, settings: Settings): string[] {
  const ofReproduction = columns.filter((name) => name.startsWith(REPRODUCTION_PREFIX));
  return [...estimatedNames(settings), ...ofReproduction];
}

/** Many events make evaluations dear, and the posterior nearly Gaussian. */
function pilotBudget(n: number): Budget {
  return {
    trialsPerRound: Math.round(Math.min(600, Math.max(75, 3e7 / n))),
    thinning: n > 50_000 ? 0.4 : 0.7,
  };
}
