// The options of a run, checked, with their defaults filled in from the data.
import { checkChoice, checkInteger, checkKnownKeys, checkPositive } from '../checks.js';
import { BACKENDS, type EngineOptions } from '../engine/likelihood.js';
import { InputError } from '../errors.js';
import { formatNumber } from '../format.js';
import type { ChainRequest } from '../inference/plan-chains.js';
import { checkPrior } from '../inference/priors.js';
import { SAMPLERS, type SamplerName } from '../inference/sampler-names.js';
import { freshSeed } from '../math/random.js';
import {
  MODELS,
  PARAMETER_NAMES,
  type Model,
  type SpacetimeParameters,
} from '../spacetime/parameters.js';
import { leastResolvable, type Repeats } from '../spacetime/repeats.js';
import type { Scales } from '../spacetime/scales.js';
import { LARGEST_LOG, type Priors } from './posterior.js';

/** The options that shape the draws. A run cannot resume with other values. */
export interface SamplingOptions extends Pick<EngineOptions, 'backend' | 'method' | 'precision'> {
  /** Default `constant`. */
  model?: Model;
  /** Default: a fresh one. */
  seed?: number;
  /** Default 4. */
  chains?: number;
  /** For each chain. Default 1,000; with `ess`, the most that a chain may make. */
  draws?: number;
  /** Sample until every parameter has this bulk ESS, and an R-hat of at most 1.01. */
  ess?: number;
  /** Iterations of each chain that are thrown away. Default: what the sampler needs. */
  warmup?: number;
  /** Default `auto`. */
  sampler?: SamplerName;
  /** Where the chains start; the search for modes also starts there. */
  init?: Partial<SpacetimeParameters>;
  /** Default: weak priors on the data's scales. */
  priors?: 'paper' | Partial<Priors>;
  /** A floor under sigma_x. Default: 0, or what the coordinates resolve if some repeat. */
  minSigmaX?: number;
  /** With coarse locations: the draws kept for each draw of the locations. */
  redrawEvery?: number;
  /** With coarse locations: the iterations thrown away after each redraw. */
  settle?: number;
  /** Default 1: the devices, on each rank, that share one chain's likelihood. */
  gpusPerChain?: number;
  /** Default 1: the ranks that share one chain's likelihood. */
  ranksPerChain?: number;
}

export interface Settings
  extends ChainRequest, Required<Pick<EngineOptions, 'backend' | 'method' | 'precision'>> {
  model: Model;
  chains: number;
  draws: number;
  ess?: number;
  init?: Partial<SpacetimeParameters>;
  priors: Priors;
  minSigmaX: number;
  /** These two decide how the likelihood's sums are split, and so their last bits. */
  gpusPerChain: number;
  ranksPerChain: number;
}

/** What the defaults depend on. */
export interface DataFacts {
  scales: Scales;
  repeats: Repeats;
  isCoarse: boolean;
}

export const SAMPLING_OPTION_NAMES = [
  ...['model', 'seed', 'chains', 'draws', 'ess', 'warmup', 'sampler', 'init', 'priors'],
  ...['minSigmaX', 'redrawEvery', 'settle', 'backend', 'method', 'precision'],
  ...['gpusPerChain', 'ranksPerChain'],
] as (keyof SamplingOptions)[];

const MOST_CHAINS = 1000;
const MOST_DRAWS_IN_ALL = 2_000_000;

export function resolveSettings(options: SamplingOptions, facts: DataFacts): Settings {
  const optional = (name: 'ess' | 'warmup' | 'redrawEvery' | 'settle', least: number) =>
    options[name] === undefined ? undefined : checkInteger(name, options[name], least);
  if (!facts.isCoarse && (options.redrawEvery ?? options.settle) !== undefined) {
    throw new InputError(
      'The locations are exact, so --redraw-every and --settle have nothing to redraw. ' +
        'Leave them out, or add --regions or --jitter.',
    );
  }
  const chains = checkInteger('chains', options.chains ?? 4, 1, MOST_CHAINS);
  const ess = optional('ess', 1);
  const mostDraws = Math.floor(MOST_DRAWS_IN_ALL / chains);
  const usualDraws = ess ? Math.max(5000, Math.ceil((30 * ess) / chains)) : 1000;
  const minSigmaX = resolveFloor(options.minSigmaX, facts);
  return {
    model: checkChoice('model', options.model ?? 'constant', MODELS),
    seed: checkInteger('seed', options.seed ?? freshSeed(), 0),
    chains,
    draws: checkInteger('draws', options.draws ?? Math.min(usualDraws, mostDraws), 1, mostDraws),
    ess,
    warmup: optional('warmup', 0),
    sampler: checkChoice('sampler', options.sampler ?? 'auto', SAMPLERS),
    init: options.init && checkInit(options.init, minSigmaX),
    priors: resolvePriors(options.priors ?? {}, facts.scales),
    minSigmaX,
    redrawEvery: optional('redrawEvery', 1),
    settle: optional('settle', 0),
    backend: checkChoice('backend', options.backend ?? 'auto', BACKENDS),
    method: options.method ?? 'fast',
    precision: options.precision ?? 'single',
    gpusPerChain: checkInteger('gpusPerChain', options.gpusPerChain ?? 1, 1),
    ranksPerChain: checkInteger('ranksPerChain', options.ranksPerChain ?? 1, 1),
  };
}

function resolveFloor(given: number | undefined, { repeats, scales }: DataFacts): number {
  if (given !== undefined) return given === 0 ? 0 : checkPositive('The floor of sigma_x', given);
  return repeats.spacing ? leastResolvable(repeats.spacing) * scales.densityFactor : 0;
}

function checkInit(init: Partial<SpacetimeParameters>, minSigmaX: number) {
  checkKnownKeys('parameter', init, PARAMETER_NAMES);
  for (const [name, value] of Object.entries(init)) {
    if (Math.abs(Math.log(checkPositive(name, value))) < LARGEST_LOG) continue;
    throw new InputError(`The initial ${name} of ${value} is too extreme. Give a plausible one.`);
  }
  if (init.sigma_x !== undefined && init.sigma_x <= minSigmaX) {
    throw new InputError(
      `The initial sigma_x must be above its floor of ${formatNumber(minSigmaX)}. ` +
        'Raise it, or lower the floor with --min-sigma-x.',
    );
  }
  return init;
}

function resolvePriors(given: 'paper' | Partial<Priors>, { duration, width }: Scales): Priors {
  if (typeof given !== 'object') {
    checkChoice('priors', given, ['paper']);
    const unit = { median: 1, logSd: 1 };
    return { mu0: unit, tau_t: unit, xi0: unit, sigma_x: unit, sigma_t: unit };
  }
  checkKnownKeys('parameter', given, PARAMETER_NAMES);
  const priors = {
    mu0: { median: 0.5, logSd: 2 },
    tau_t: { median: duration / 10, logSd: 2 },
    xi0: { median: 0.5, logSd: 2 },
    sigma_x: { median: width / 100, logSd: 2.5 },
    sigma_t: { median: duration / 100, logSd: 3 },
  };
  for (const name of PARAMETER_NAMES) priors[name] = checkPrior(name, given[name] ?? priors[name]);
  return priors;
}
