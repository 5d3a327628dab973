// What a request for `--counts direct` may hold, and what its defaults depend on.
import {
  countPlaces,
  forEachKnown,
  meanPeriod,
  tally,
  type CountTable,
} from '../data/region-counts/count-table.js';
import type { Dataset } from '../data/events/dataset.js';
import type { ModelOptions } from '../model/likelihood.js';
import type { EngineSettings } from '../run/setup.js';
import { sum } from '../math/vectors.js';
import { COVARIATE_PREFIX } from '../model/backgrounds/covariates.js';
import type { ModelChoice } from '../model/choice.js';
import { parametersOf } from '../model/parameter-table.js';
import type { Parameter, Scales } from '../model/parameters.js';
import { spreadOf } from '../model/regression.js';
import { InputError } from '../support/errors.js';
import {
  CLUSTERING,
  COUNT_EFFECTS,
  parametersOfEffects,
  type CountEffect,
} from './model/effects.js';

/** With less, a season cannot be told from a single wave. A year of 52 weeks is a little short. */
const LEAST_YEARS_FOR_SEASONS = 1.9;
/** With fewer, there is no spread between regions to learn. */
const LEAST_REGIONS = 4;

type Choice = Pick<
  ModelChoice,
  'background' | 'delay' | 'distance' | 'reproductionEvery' | 'effects'
>;

/** The options, with what the way in which the counts were read implies. */
export function optionsForCounts<Options extends ModelOptions>(
  data: Pick<Dataset, 'counts' | 'regionShapes'>,
  options: Options,
): Options {
  const { counts: table, regionShapes } = data;
  if (!table || !regionShapes || options.counts === 'spread') {
    throw new InputError(
      "Give readEvents the same option counts, 'direct' or 'spread', as the model.",
    );
  }
  const { background = table.population ? 'population' : 'level' } = options;
  if (background === 'population' && !table.population) {
    throw new InputError(
      "These counts were read without people. Give readEvents background 'population' too.",
    );
  }
  if (table.links?.kind === 'travel' && (options.distance ?? 'gaussian') !== 'gaussian') {
    throw new InputError('--travel already says where offspring go. Leave out --distance.');
  }
  return { ...options, counts: 'direct', background };
}

export function checkCountHardware(
  given: Partial<EngineSettings> & { gpus?: unknown; devices?: unknown },
): void {
  const { backend = 'auto', gpus, devices, ranksPerChain = 1, gpusPerChain = 1 } = given;
  if (
    (backend !== 'auto' && backend !== 'cpu') ||
    (gpus ?? devices) !== undefined ||
    gpusPerChain > 1
  ) {
    throw new InputError(
      '--counts direct runs on the CPU. Leave out --backend, --gpus and --devices.',
    );
  }
  if (ranksPerChain > 1) {
    throw new InputError(
      'Under --counts direct, each rank runs whole chains. Leave out --ranks-per-chain.',
    );
  }
}

/** Why the counts cannot show an effect, or undefined if they may. */
function obstacleTo(effect: CountEffect, table: CountTable): string | undefined {
  const { year, population } = table;
  if (effect === 'seasons' && !year)
    return 'dates, or times in a column named as days, weeks or months';
  if (effect === 'seasons' && meanPeriod(table) > year!.length / 3)
    return 'at least three periods in a year';
  if (effect === 'pull' && !population) return '--background population';
  const isOfMap = ['mixing', 'pull', 'regions'].includes(effect);
  return isOfMap && countPlaces(table) < LEAST_REGIONS
    ? `at least ${LEAST_REGIONS} regions`
    : undefined;
}

/** Those among which `auto` chooses. */
export function possibleEffects(table: CountTable, { reproductionEvery }: Choice): CountEffect[] {
  const { edges, fitted, year } = table;
  const years = (edges[fitted[1]] - edges[fitted[0]]) / (year?.length ?? Infinity);
  // R(t) follows every change in time by itself, and these two would only trade off against it.
  const needless = reproductionEvery
    ? ['seasons', 'trend']
    : years < LEAST_YEARS_FOR_SEASONS
      ? ['seasons']
      : [];
  return COUNT_EFFECTS.filter((effect) => !obstacleTo(effect, table) && !needless.includes(effect));
}

/** With those of every effect that the run may come to have. */
export function countParameters(table: CountTable, choice: Choice): Parameter[] {
  const { effects = 'auto' } = choice;
  for (const effect of effects === 'auto' ? [] : effects) {
    const obstacle = obstacleTo(effect, table);
    if (obstacle)
      throw new InputError(`The effect "${effect}" needs ${obstacle}. Leave it out of --effects.`);
  }
  const { covariates, types } = table;
  const terms = { marks: [], covariates: Object.keys(covariates), hasMagnitudes: false, types };
  return [
    ...parametersOf(choice, terms),
    CLUSTERING,
    ...parametersOfEffects(effects === 'auto' ? possibleEffects(table, choice) : effects),
  ];
}

/** Of the fitted periods. */
export function scalesOfCounts(table: CountTable, areas: ArrayLike<number>): Scales {
  const { edges, fitted, covariates } = table;
  const spreads = Object.entries(covariates).map(([name, column]) => {
    const values: number[] = [];
    forEachKnown(table, fitted, (cell) => values.push(column[cell]));
    return [COVARIATE_PREFIX + name, spreadOf(Float64Array.from(values))] as const;
  });
  return {
    count: tally(table, fitted).cases,
    duration: edges[fitted[1]] - edges[fitted[0]],
    shortGap: meanPeriod(table),
    width: Math.sqrt(sum(areas)),
    densityFactor: 1,
    spreads: Object.fromEntries(spreads),
  };
}
