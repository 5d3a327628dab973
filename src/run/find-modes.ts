// Searches the posterior for its peaks, from starts that span the data's scales.
import { useAndDispose } from '../support/disposal.js';
import type { LogDensity } from '../inference/density.js';
import { climb, type Peak, type Start } from '../inference/modes.js';
import { medianOf } from '../inference/priors.js';
import { Random } from '../math/random.js';
import { diagonal, scale, type Vector } from '../math/vectors.js';
import type { ComputeOptions } from '../model/backgrounds/background.js';
import {
  bestKind,
  coordinatesOf,
  locate,
  type Coordinates,
  type FreeParameter,
} from '../model/coordinates.js';
import { ModelLikelihood, type ChainLikelihood } from '../model/model-likelihood.js';
import type { Model } from '../model/model.js';
import { parameterNamed } from '../model/parameter-table.js';
import { omitValues, type Values, type Scales } from '../model/parameters.js';
import { posteriorTarget } from '../model/posterior.js';
import { checkNotCollapsed } from '../model/repeats.js';
import type { SampledLikelihood, SampledModel } from '../model/sampled-model.js';
import { measureScales } from '../model/scales.js';
import { FLAT_PRIOR, SIGMA_R } from '../model/trigger/reproduction.js';
import { hasHeavyTails } from '../model/trigger/table.js';
import { estimatedNames, floorOf, type Settings } from './settings.js';
import { SAMPLED_EVENTS } from './thresholds.js';

export type SearchSettings = Pick<Settings, 'priors' | 'minSigmaX' | 'fix' | 'init' | 'seed'>;

export interface Peaks {
  coordinates: Coordinates;
  /** The highest first. */
  peaks: Peak[];
}

const MOST_SCOUTED_PEAKS = 3;
const NOISE_PER_EVENT = 5e-8;
/** Rough sums jump by about this where their grid changes. */
export const ROUGH_NOISE_PER_EVENT = 4e-5;
const MOST_NUISANCE_ROUNDS = 8;
/** In the log density. */
const LEAST_ROUND_GAIN = 0.2;
/** A peak this far below the highest is not worth climbing again. */
const NEGLIGIBLE_DROP = 30;

/** `compute` serves the likelihood of a sample of the events, when they are many. */
export async function findPeaks(
  likelihood: ChainLikelihood,
  settings: SearchSettings,
  compute: ComputeOptions,
): Promise<Peaks> {
  const { model } = likelihood;
  const coordinates = namedCoordinates(model, settings);
  const starts =
    model.n > 2 * sampleSize(model)
      ? await scout(model, settings, compute)
      : spreadStarts(model, coordinates, settings);
  starts.push(...givenStart(model, coordinates, settings));
  const first = await climbFrom(likelihood, coordinates, starts);
  checkNotCollapsed(locate(model, coordinates, first[0].x).values, settings);
  const others = await scanForPeaks(likelihood, coordinates, first[0]);
  const peaks = await climbFrom(likelihood, coordinates, others, first);
  const settled = await settleNuisance(likelihood, { coordinates, peaks });
  if (!model.reproduction) return freeNuisance(likelihood, settled);
  const changing = await freeReproduction(likelihood, settled, settings);
  return freeNuisance(likelihood, await settleNuisance(likelihood, changing));
}

export function sampleSize({ data }: Model): number {
  return hasHeavyTails(data.choice) ? SAMPLED_EVENTS.heavyTails : SAMPLED_EVENTS.light;
}

/**
 * Of the named parameters. Nuisance parameters are held where they fit without any contagion, and
 * R(t) is held at 1.
 */
export function namedCoordinates(model: Model, settings: SearchSettings): Coordinates {
  const { fix = {} } = settings;
  const names = estimatedNames(settings).filter((name) => name !== SIGMA_R.name);
  const scales = names.some((name) => parameterNamed(name).step) ? scalesOf(model) : undefined;
  return {
    kind: bestKind(model, fix),
    free: freeParameters(names, settings, scales),
    held: { ...model.background.nuisance?.fit({}), ...model.reproduction?.level, ...fix },
  };
}

export function freeParameters(
  names: readonly string[],
  settings: SearchSettings,
  scales?: Scales,
): FreeParameter[] {
  return names.map((name) => ({
    name,
    prior: settings.priors[name],
    floor: floorOf(name, settings),
    step: scales && parameterNamed(name).step?.(scales),
  }));
}

export async function climbFrom(
  likelihood: SampledLikelihood,
  coordinates: Coordinates,
  starts: readonly Start[],
  known?: readonly Peak[],
): Promise<Peak[]> {
  const { model } = likelihood;
  const noise = model.hasRoughSums ? ROUGH_NOISE_PER_EVENT * model.n : noiseOf(model);
  const peaks = await climb(searchedDensity(likelihood, coordinates), starts, noise, known);
  if (peaks.length === 0) throw new Error('The likelihood is not finite at any starting value.');
  return peaks;
}

/** The search needs only to end near a mode, which `measureModes` then finds exactly. */
function searchedDensity(likelihood: SampledLikelihood, coordinates: Coordinates): LogDensity {
  const target = posteriorTarget(likelihood, coordinates);
  return target.rough ?? target;
}

export function noiseOf(model: SampledModel): number {
  return NOISE_PER_EVENT * model.n;
}

/** Each delay with each distance, the longest delay first, and half of the events triggered. */
export function spreadStarts(model: Model, coordinates: Coordinates, settings: SearchSettings) {
  const scales = scalesOf(model);
  const { delay, distance } = model.trigger.parts;
  const [delays, distances] = [delay, distance].map(
    ({ parameters }) => parameters[0].starts?.(scales) ?? [],
  );
  const starts = delays.flatMap((_, i) =>
    distances.map((_, j): Start => {
      // The coordinates may be those of a sample, which holds no walk.
      const values: Values = { ...model.reproduction?.level };
      for (const parameter of model.parameters) {
        const { name, isReal } = parameter;
        let turn = (i + j) % 3;
        if (delay.parameters.includes(parameter)) turn = i;
        if (distance.parameters.includes(parameter)) turn = j;
        const choices = parameter.starts?.(scales) ?? [
          isReal ? medianOf(settings.priors[name]) : 1,
        ];
        values[name] = floorOf(name, settings) + choices[turn % choices.length];
      }
      model.exposures({ ...values, ...coordinates.held }).forEach(({ value }, k) => {
        values[model.weights[k]] = 0.5 / value;
      });
      return { x: coordinatesOf(model, coordinates, values) };
    }),
  );
  // Fixed parameters make some of them the same.
  return [...new Map(starts.map((start) => [start.x.join(), start])).values()];
}

/** About `size` of the events, in their order. */
export function drawSample(n: number, size: number, random: Random): Uint32Array {
  const chosen: number[] = [];
  for (let i = 0; i < n; i++) if (random.uniform() < size / n) chosen.push(i);
  return Uint32Array.from(chosen);
}

/** Fits the nuisance parameters and the others in turn, at the highest peak. */
export async function settleNuisance(likelihood: ChainLikelihood, found: Peaks): Promise<Peaks> {
  const { model } = likelihood;
  if (!model.background.nuisance) return found;
  let { coordinates } = found;
  let [best] = found.peaks;
  const rivals = found.peaks.slice(1).filter(({ value }) => value > best.value - NEGLIGIBLE_DROP);
  for (let round = 0; round < MOST_NUISANCE_ROUNDS; round++) {
    const fitted = await likelihood.fitNuisance(locate(model, coordinates, best.x).values);
    coordinates = { ...coordinates, held: { ...coordinates.held, ...fitted } };
    const before = best.value;
    [best] = await climbFrom(likelihood, coordinates, [best]);
    if (best.value - before < LEAST_ROUND_GAIN + noiseOf(model)) break;
  }
  return { coordinates, peaks: await climbFrom(likelihood, coordinates, rivals, [best]) };
}

/** Adds the uncertain nuisance parameters to the coordinates, and climbs in all of them at once. */
async function freeNuisance(likelihood: ChainLikelihood, found: Peaks): Promise<Peaks> {
  const { model } = likelihood;
  const { nuisance } = model.background;
  const { values } = locate(model, found.coordinates, found.peaks[0].x);
  const names = nuisance?.uncertain(values) ?? [];
  if (!nuisance || names.length === 0) return found;
  const added = names.map((name) => ({ name, prior: nuisance.prior }));
  // A guess at their variances: that of a count, with each as its share of the events.
  const variances = names.map((name) => Math.min(1, 1 / (model.n * values[name])));
  return climbInMore(likelihood, found, added, variances);
}

/** Lets R(t) change. Peaks far below the highest are not worth its many dimensions. */
export function freeReproduction(
  likelihood: SampledLikelihood,
  found: Peaks,
  settings: SearchSettings,
) {
  const { names, variances } = likelihood.model.reproduction!;
  const walk = names.map((name) => ({ name, prior: FLAT_PRIOR }));
  const peaks = found.peaks.filter(({ value }) => value > found.peaks[0].value - NEGLIGIBLE_DROP);
  const from = { ...found, peaks };
  if (settings.fix?.sigma_r !== undefined) return climbInMore(likelihood, from, walk, variances);
  const smoothness = { name: SIGMA_R.name, prior: settings.priors.sigma_r };
  return climbInMore(likelihood, from, [smoothness, ...walk], [1 / names.length, ...variances]);
}

/** Frees some held parameters, given a guess at their variances, and climbs in all at once. */
export async function climbInMore(
  likelihood: SampledLikelihood,
  found: Peaks,
  added: readonly FreeParameter[],
  variances: Vector,
): Promise<Peaks> {
  const { model } = likelihood;
  const { kind, free, held } = found.coordinates;
  const names = added.map(({ name }) => name);
  const coordinates = { kind, free: [...free, ...added], held: omitValues(held, names) };
  const guess = diagonal(variances);
  const zeros = (count: number) => new Array<number>(count).fill(0);
  const starts = found.peaks.map(({ x, covariance }) => ({
    x: coordinatesOf(model, coordinates, locate(model, found.coordinates, x).values),
    covariance: [
      ...covariance.map((row) => [...row, ...zeros(names.length)]),
      ...guess.map((row) => [...zeros(free.length), ...row]),
    ],
  }));
  return { coordinates, peaks: await climbFrom(likelihood, coordinates, starts) };
}

function scalesOf({ data: { events, domain, choice } }: Model): Scales {
  return measureScales(events, domain, choice.model);
}

function givenStart(model: Model, coordinates: Coordinates, settings: SearchSettings): Start[] {
  const { init, priors } = settings;
  if (!init) return [];
  const values: Values = {};
  for (const { name } of model.parameters) {
    values[name] = init[name] ?? medianOf(priors[name]) + floorOf(name, settings);
  }
  return [{ x: coordinatesOf(model, coordinates, values) }];
}

/** A random sample of the events has about the same scales, at a fraction of the cost. */
async function scout(model: Model, settings: SearchSettings, compute: ComputeOptions) {
  const chosen = drawSample(model.n, sampleSize(model), Random.stream(settings.seed, 'scout'));
  const sample = await model.ofSample(chosen, chosen, compute);
  const coordinates = namedCoordinates(sample, settings);
  const held = { ...model.reproduction?.level, ...coordinates.held };
  const starts = spreadStarts(model, { ...coordinates, held }, settings);
  const opened = await ModelLikelihood.open(sample, compute.engine);
  const peaks = await useAndDispose(opened, compute.signal, () =>
    climbFrom(opened, coordinates, starts),
  );
  return peaks.slice(0, MOST_SCOUTED_PEAKS).map(({ x, covariance }): Start => ({
    x,
    covariance: covariance.map((row) => scale(row, sampleSize(model) / model.n)),
  }));
}

/** Other peaks along the parameters that have a range to scan. */
async function scanForPeaks(likelihood: ChainLikelihood, coordinates: Coordinates, best: Peak) {
  const { model } = likelihood;
  const target = searchedDensity(likelihood, coordinates);
  const step = Math.LN2;
  const starts: Start[] = [];
  for (const parameter of model.parameters) {
    const axis = coordinates.free.findIndex(({ name }) => name === parameter.name);
    if (!parameter.scanRange || axis < 0) continue;
    const [least, most] = parameter.scanRange(scalesOf(model)).map(Math.log);
    const points = [];
    for (let place = most; place > least; place -= step) {
      points.push(await target.at(best.x.with(axis, place)));
    }
    const heights = points.map(({ value }) => value);
    const tops = points
      .filter((_, i) => !(heights[i - 1] >= heights[i]) && !(heights[i + 1] > heights[i]))
      .filter(({ x }) => Math.abs(x[axis] - best.x[axis]) > step);
    starts.push(...tops.map(({ x }) => ({ x, covariance: best.covariance })));
  }
  return starts;
}
