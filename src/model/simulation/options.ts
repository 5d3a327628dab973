// The options of a simulation in space and time, checked.
import { shown } from '../../support/arguments.js';
import { checkInteger, checkKnownKeys, checkPositive, checkRange } from '../../support/checks.js';
import { InputError } from '../../support/errors.js';
import { checkModelOptions, type ModelChoice } from '../choice.js';
import { parametersOf, type Terms } from '../parameter-table.js';
import type { ModelName, TriggerParameters, Values } from '../parameters.js';
import type { Course } from '../../engine/integrals/course.js';
import { pairNames } from '../trigger/mixing.js';
import type { DelayName, DistanceName, EdgeName } from '../trigger/table.js';
import type { MagnitudeLaw } from './magnitudes.js';
import { checkMarks, checkNames, checkTypes } from './names.js';
import { markColumns, type MarkLaws } from './traits.js';

type Factors = readonly (readonly [time: number, factor: number])[];

export interface SpacetimeSimulationOptions {
  /** Default `constant`. `etas` has magnitudes, and defaults to `omori` and `power-law`. */
  model?: ModelName;
  delay?: DelayName;
  distance?: DistanceName;
  /** Any of the trigger's, and the coefficients of marks and covariates. Each has a default. */
  parameters?: Partial<TriggerParameters> | Values;
  /** The expected number of background events, with covariates at zero. Default 1,000. */
  background?: number;
  /** How often the background rises and falls. Default 2, or 0 under `etas` or with covariates. */
  waves?: number;
  /** Puts the background where people live, in this many towns. Default 0: it falls evenly. */
  towns?: number;
  /** The length of the window. Default 365. */
  days?: number;
  /** The side of the square in which background events fall. Default 200. */
  size?: number;
  /** Under `correct`, offspring outside the square are lost. Default: `ignore`, unless covariates. */
  edge?: EdgeName;
  /** R(t), which multiplies xi0, is 1 at first, and each factor from its time on. */
  reproductionSteps?: Factors;
  /** Or else log R(t) is linear between these points, and level before and after them. */
  reproductionCourse?: Factors;
  marks?: MarkLaws;
  /** The names of types, which share the background equally. `xi_A_B` then takes the place of xi0. */
  types?: readonly string[];
  /** The expected number of imported events, which fall where the background does. Default none. */
  imported?: number;
  /** The names of covariates, which are standard normal in each region and period. */
  covariates?: readonly string[];
  /** With covariates: the regions along each side of the square. Default 4. */
  grid?: number;
  /** With covariates: the periods in the window. Default 12. */
  periods?: number;
  /** Each of these three gives events magnitudes. Defaults: 1, 2.5, and no greatest. */
  bValue?: number;
  minMagnitude?: number;
  maxMagnitude?: number;
  /** Leaves out each event below M − 4.5 − 0.75 log10 Δ, Δ days after one of magnitude M. */
  missedAftershocks?: boolean;
  /** Default: a fresh one. */
  seed?: number;
}

export type SimulationSettings = ReturnType<typeof checkSimulationOptions>;

const OPTION_NAMES = [
  'model',
  'delay',
  'distance',
  'parameters',
  'background',
  'waves',
  'towns',
  'days',
  'size',
  'edge',
  'reproductionSteps',
  'reproductionCourse',
  'marks',
  'types',
  'imported',
  'covariates',
  'grid',
  'periods',
  'bValue',
  'minMagnitude',
  'maxMagnitude',
  'missedAftershocks',
  'seed',
];
const MOST_TOWNS = 1000;
const [MOST_GRID, MOST_PERIODS] = [50, 400];
const FACTOR_RANGE = [1e-3, 1e3] as const;

export function checkSimulationOptions(options: SpacetimeSimulationOptions) {
  checkKnownKeys('option', options, OPTION_NAMES);
  const covariates = checkNames('covariates', options.covariates ?? []);
  const hasRegions = covariates.length > 0;
  const { model, delay, distance, edge = hasRegions ? 'correct' : 'ignore', seed } = options;
  const { missedAftershocks } = options;
  const choice = checkModelOptions({ model, delay, distance, edge, seed, missedAftershocks });
  checkRegionOptions(options, hasRegions);
  const marks = checkMarks(options.marks ?? {});
  const magnitudes = checkMagnitudes(options);
  if (missedAftershocks && !magnitudes) {
    throw new InputError('--missed-aftershocks needs magnitudes. Add --model etas or --b-value.');
  }
  const types = options.types && checkTypes(options.types);
  const imported = options.imported === undefined ? 0 : checkPositive('imported', options.imported);
  if ((types && 'type' in marks) || (imported && 'imported' in marks)) {
    throw new InputError('A mark has the name of the column of types or of imports. Rename it.');
  }
  const terms = {
    marks: markColumns(marks),
    covariates,
    hasMagnitudes: Boolean(magnitudes),
    types,
  };
  const days = checkPositive('days', options.days ?? 365);
  return {
    choice,
    parameters: checkParameters(options.parameters ?? {}, choice, terms),
    background: checkPositive('background', options.background ?? 1000),
    waves: checkInteger('waves', options.waves ?? (hasRegions || model === 'etas' ? 0 : 2), 0),
    towns: checkInteger('towns', options.towns ?? 0, 0, MOST_TOWNS),
    days,
    size: checkPositive('size', options.size ?? 200),
    course: checkCourse(options, days),
    marks,
    types,
    imported,
    magnitudes,
    covariates,
    grid: checkInteger('grid', options.grid ?? 4, 1, MOST_GRID),
    periods: checkInteger('periods', options.periods ?? 12, 1, MOST_PERIODS),
  };
}

function checkRegionOptions(options: SpacetimeSimulationOptions, hasRegions: boolean): void {
  if (hasRegions && options.edge === 'ignore') {
    throw new InputError(
      'With covariates every event needs a region, so none may leave the square. Leave out --edge.',
    );
  }
  if (!hasRegions && (options.grid ?? options.periods) !== undefined) {
    throw new InputError('--grid and --periods shape covariates. Name some with --covariates.');
  }
}

function checkParameters(given: Partial<Values>, choice: ModelChoice, terms: Terms): Values {
  // The option `background` stands for the first, or for one of each type.
  const typeCount = terms.types?.length ?? 1;
  const parameters = parametersOf({ ...choice, background: 'level' }, terms).slice(typeCount);
  const names = parameters.map(({ name }) => name);
  checkKnownKeys('parameter of the simulator', given, names);
  const defaults: Values = {
    alpha: 1,
    gamma: 1,
    xi0: terms.hasMagnitudes ? 0.35 : 0.6,
    sigma_x: choice.model === 'varying' ? 10 : 1,
  };
  for (const name of pairNames(terms.types ?? [])) defaults[name] = defaults.xi0 / typeCount;
  const values = parameters.map(({ name, isReal, mayBeZero, simulated, simulatedRange }) => {
    const value = given[name] ?? simulated ?? defaults[name] ?? 0;
    if (isReal) return [name, checkRange(name, value, -20, 20)] as const;
    if (simulatedRange) return [name, checkRange(name, value, ...simulatedRange)] as const;
    return [
      name,
      (mayBeZero || name === 'xi0') && value === 0 ? 0 : checkPositive(name, value),
    ] as const;
  });
  return Object.fromEntries(values);
}

function checkMagnitudes(options: SpacetimeSimulationOptions): MagnitudeLaw | undefined {
  const { model, bValue, minMagnitude, maxMagnitude } = options;
  if (model !== 'etas' && (bValue ?? minMagnitude ?? maxMagnitude) === undefined) return undefined;
  const least = checkRange('minMagnitude', minMagnitude ?? 2.5, -10, 10);
  const greatest = maxMagnitude ?? Infinity;
  if (typeof greatest !== 'number' || !(greatest > least)) {
    throw new InputError(
      `maxMagnitude must be above minMagnitude, ${least}, but is ${shown(greatest)}.`,
    );
  }
  return { bValue: checkRange('bValue', bValue ?? 1, 0.1, 10), least, greatest };
}

function checkCourse(options: SpacetimeSimulationOptions, days: number): Course | undefined {
  const { reproductionSteps: steps, reproductionCourse: points } = options;
  if (steps && points) {
    throw new InputError('Give --reproduction-steps or --reproduction-course, but not both.');
  }
  if (points) {
    const { times, logs } = checkFactors('reproductionCourse', points, days);
    return { times: [0, ...times, days], logs: [logs[0], ...logs, logs[logs.length - 1]] };
  }
  if (!steps) return undefined;
  const { times, logs } = checkFactors('reproductionSteps', steps, days);
  const twice = (value: number) => [value, value];
  return { times: [0, ...times.flatMap(twice), days], logs: [0, ...logs].flatMap(twice) };
}

function checkFactors(name: string, factors: Factors, days: number): Course {
  const isPair = (item: unknown) => Array.isArray(item) && item.length === 2;
  const isList: boolean = Array.isArray(factors);
  if (!isList || factors.length === 0 || !factors.every(isPair)) {
    throw new InputError(
      `${name} must be pairs of a time and a factor, such as [[100, 0.5]], but is ${shown(factors)}.`,
    );
  }
  const times = factors.map(([time]) => checkRange(`A time of ${name}`, time, 0, days));
  if (times.some((time, k) => k > 0 && time <= times[k - 1])) {
    throw new InputError(`The times of ${name} must rise, but are ${times.join(', ')}.`);
  }
  const logs = factors.map(([, factor]) =>
    Math.log(checkRange(`A factor of ${name}`, factor, ...FACTOR_RANGE)),
  );
  return { times, logs };
}
