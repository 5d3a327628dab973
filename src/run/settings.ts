// The options of a run, checked, with their defaults filled in from the data.
import {
  checkChoice,
  checkInteger,
  checkKnownKeys,
  checkObject,
  checkPositive,
} from '../support/checks.js';
import { BACKENDS, type EngineOptions } from '../engine/options.js';
import { InputError } from '../support/errors.js';
import { formatNumber } from '../support/format.js';
import type { ChainRequest } from '../inference/plan-chains.js';
import { checkPrior, type Prior } from '../inference/priors.js';
import { SAMPLERS, type SamplerName } from '../inference/sampler-names.js';
import { checkValue } from '../model/check-values.js';
import { checkModelOptions, type ModelChoice } from '../model/choice.js';
import type { ModelOptions } from '../model/likelihood.js';
import {
  PAPER_PARAMETER_NAMES,
  parameterNamed,
  parametersOf,
  type Terms,
} from '../model/parameter-table.js';
import type { Parameter, Values, Scales } from '../model/parameters.js';
import { LARGEST_LOG } from '../model/posterior.js';
import { defaultMinSigmaX, type Repeats } from '../model/repeats.js';
import { SIGMA_X } from '../model/laws/distance.js';
import { SIGMA_NEAR } from '../model/laws/two-scale.js';
import type { EngineSettings } from './setup.js';

export type Priors = Record<string, Prior>;

/** The options that shape the draws. A run cannot resume with other values. */
export interface SamplingOptions
  extends ModelOptions, Pick<EngineOptions, 'backend' | 'method' | 'precision'> {
  /** Default 4. */
  chains?: number;
  /** For each chain. Default 1,000; with `ess`, the most that a chain may make. */
  draws?: number;
  /** Sample until every parameter has this bulk and tail ESS, and an R-hat of at most 1.01. */
  ess?: number;
  /** Iterations of each chain that are thrown away. Default: what the sampler needs. */
  warmup?: number;
  /** Default `auto`. */
  sampler?: SamplerName;
  /** Where the chains start; the search for modes also starts there. */
  init?: Partial<Values>;
  /** Parameters that are held at these values. */
  fix?: Partial<Values>;
  /** Default: weak priors on the data's scales. */
  priors?: 'paper' | Partial<Priors>;
  /** A floor under sigma_x. Default: 0, or what the coordinates resolve if some repeat. */
  minSigmaX?: number;
  /** With coarse locations or spread times: the draws kept for each redraw. */
  redrawEvery?: number;
  /** Likewise: the iterations thrown away after each redraw. */
  settle?: number;
  /** Default 1: the devices, on each rank, that share one chain's likelihood. */
  gpusPerChain?: number;
  /** Default 1: the ranks that share one chain's likelihood. */
  ranksPerChain?: number;
}

export interface Settings extends ChainRequest, ModelChoice, Required<EngineSettings> {
  chains: number;
  draws: number;
  ess?: number;
  init?: Values;
  fix?: Values;
  /** One for each parameter that users know by name, in their order. */
  priors: Priors;
  minSigmaX: number;
}

/** What the defaults depend on. */
export interface DataFacts {
  scales: Scales;
  terms: Terms;
  repeats: Repeats;
  isCoarse: boolean;
  /** Of counts, which have more than their terms tell. */
  parameters?: readonly Parameter[];
}

const MOST_CHAINS = 1000;
const MOST_DRAWS_IN_ALL = 2_000_000;

export function resolveSettings(options: SamplingOptions, facts: DataFacts): Settings {
  const optional = (name: 'ess' | 'warmup' | 'redrawEvery' | 'settle', least: number) =>
    options[name] === undefined ? undefined : checkInteger(name, options[name], least);
  const choice = checkModelOptions(options);
  const parameters = facts.parameters ?? parametersOf(choice, facts.terms);
  const names = parameters.map(({ name }) => name);
  if (
    !facts.isCoarse &&
    !choice.spreadTimes &&
    (options.redrawEvery ?? options.settle) !== undefined
  ) {
    throw new InputError(
      'The locations are exact, so --redraw-every and --settle have nothing to redraw. ' +
        'Leave them out, or add --regions, --jitter or --spread-times.',
    );
  }
  const chains = checkInteger('chains', options.chains ?? 4, 1, MOST_CHAINS);
  const ess = optional('ess', 1);
  const mostDraws = Math.floor(MOST_DRAWS_IN_ALL / chains);
  const usualDraws = ess ? Math.max(5000, Math.ceil((30 * ess) / chains)) : 1000;
  const minSigmaX = resolveFloor(options.minSigmaX, facts);
  return {
    ...choice,
    chains,
    draws: checkInteger('draws', options.draws ?? Math.min(usualDraws, mostDraws), 1, mostDraws),
    ess,
    warmup: optional('warmup', 0),
    sampler: checkChoice('sampler', options.sampler ?? 'auto', SAMPLERS),
    init: options.init && checkSome('initial', options.init, names, minSigmaX),
    fix: options.fix && checkFixed(options.fix, names, minSigmaX),
    priors: resolvePriors(options.priors ?? {}, parameters, facts.scales),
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

/** The parameters that users know by name. */
export function parameterNames({ priors }: Pick<Settings, 'priors'>): string[] {
  return Object.keys(priors);
}

/** Those, less the ones that they fixed. */
export function estimatedNames({ priors, fix = {} }: Pick<Settings, 'priors' | 'fix'>): string[] {
  return parameterNames({ priors }).filter((name) => !(name in fix));
}

/** The least value that a positive parameter may take. For a real one it is 0, and does not bind. */
export function floorOf(name: string, { minSigmaX }: Pick<Settings, 'minSigmaX'>): number {
  const isLengthscale = name === SIGMA_X.name || name === SIGMA_NEAR.name;
  return isLengthscale ? minSigmaX : (parameterNamed(name).floor ?? 0);
}

function resolveFloor(given: number | undefined, { repeats, scales }: DataFacts): number {
  if (given === undefined) return defaultMinSigmaX(repeats, scales);
  return given === 0 ? 0 : checkPositive('The floor of sigma_x', given);
}

function checkSome(
  role: string,
  given: Partial<Values>,
  names: string[],
  minSigmaX: number,
): Values {
  checkObject(`The ${role} values`, given, '{ sigma_t: 5 }');
  checkKnownKeys('parameter', given, names);
  const entries = Object.entries(given).map(([name, unchecked]) => {
    const parameter = parameterNamed(name);
    const value = checkValue(parameter, unchecked);
    if (parameter.isReal || (value === 0 && role === 'fixed')) return [name, value] as const;
    if (!(Math.abs(Math.log(value)) < LARGEST_LOG)) {
      throw new InputError(`The ${role} ${name} of ${value} is too extreme. Give a plausible one.`);
    }
    if (value <= floorOf(name, { minSigmaX })) {
      throw new InputError(
        `The ${role} ${name} must be above its floor of ${formatNumber(minSigmaX)}. ` +
          'Raise it, or lower the floor with --min-sigma-x.',
      );
    }
    return [name, value] as const;
  });
  return Object.fromEntries(entries);
}

function checkFixed(given: Partial<Values>, names: string[], minSigmaX: number): Values {
  const fix = checkSome('fixed', given, names, minSigmaX);
  if (names.some((name) => !(name in fix))) return fix;
  throw new InputError('--fix leaves no parameter to estimate. For one value, use hawkes loglik.');
}

function resolvePriors(
  given: 'paper' | Partial<Priors>,
  parameters: readonly Parameter[],
  scales: Scales,
): Priors {
  const names = parameters.map(({ name }) => name);
  if (typeof given === 'object') {
    checkKnownKeys('parameter', given, names);
    const priors = parameters.map((parameter) => {
      const { name, isReal } = parameter;
      return [name, checkPrior(name, given[name] ?? parameter.prior(scales), isReal)] as const;
    });
    return Object.fromEntries(priors);
  }
  checkChoice('priors', given, ['paper']);
  const others = names.filter((name) => !PAPER_PARAMETER_NAMES.includes(name));
  if (others.length > 0) {
    throw new InputError(
      `The paper has no priors for ${others.join(', ')}. Leave out --prior paper.`,
    );
  }
  return Object.fromEntries(names.map((name) => [name, { median: 1, logSd: 1 }]));
}
