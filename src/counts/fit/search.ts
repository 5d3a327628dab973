// Climbs to the posterior's peak, adding one effect at a time. It sees only the fitted periods.
import { meanPeriod } from '../../data/region-counts/count-table.js';
import { invert, submatrix } from '../../inference/matrices.js';
import type { Mode, Peak, Start } from '../../inference/modes.js';
import { dot, multiply, type Rows } from '../../math/vectors.js';
import { medianOf } from '../../inference/priors.js';
import { median } from '../../math/statistics.js';
import { coordinatesOf, locate, type Coordinates } from '../../model/coordinates.js';
import { parameterNamed } from '../../model/parameter-table.js';
import { omitValues, type Scales, type Values } from '../../model/parameters.js';
import { posteriorTarget } from '../../model/posterior.js';
import { SIGMA_R } from '../../model/trigger/reproduction.js';
import { DELAYS, DISTANCES } from '../../model/trigger/table.js';
import {
  climbFrom,
  climbInMore,
  freeParameters,
  freeReproduction,
  type Peaks,
} from '../../run/find-modes.js';
import { estimatedNames, floorOf, type Settings } from '../../run/settings.js';
import {
  EFFECT_PARAMETERS,
  NO_EFFECTS,
  type CountEffect,
  type CountPlan,
} from '../model/effects.js';
import type { CountLikelihood } from '../model/likelihood.js';
import type { CountModel } from '../model/model.js';
import { possibleEffects, scalesOfCounts } from '../options.js';
import { climbWithRegions, followParameters } from './fit-regions.js';
import { USUAL_COVARIANCES } from './shrinkage.js';

export interface Found extends Pick<CountPlan, 'effects' | 'trials'> {
  /** With the effects by region, if there are any. */
  likelihood: CountLikelihood;
  coordinates: Coordinates;
  peaks: Peak[];
}

/** The effects by region count as so many parameters, beyond what integrating them out costs. */
const PARAMETERS_OF_REGIONS = 2;
/** A gain of so many margins is more than further rounds of the simpler fit would make up. */
const CLEAR_MARGINS = 100;
const CURVATURE_STEP = 1e-3;

/** Schwarz's criterion. */
const neededFor = (parameters: number, { n }: CountModel) => (parameters * Math.log(n)) / 2;

/** `dropped` are effects that `auto` is not to try. */
export async function searchCounts(
  likelihood: CountLikelihood,
  settings: Settings,
  dropped: readonly CountEffect[] = [],
): Promise<Found> {
  const { model } = likelihood;
  const { table, areas } = model.data;
  const { effects: asked = 'auto', fix = {}, init = {} } = settings;
  const scales = scalesOfCounts(table, areas);
  const free = (names: readonly string[]) =>
    freeParameters(
      names.filter((name) => !(name in fix)),
      settings,
      scales,
    );
  const plain = estimatedNames(settings).filter(
    (name) => !(name in NO_EFFECTS) && name !== SIGMA_R.name,
  );
  const coordinates: Coordinates = {
    kind: 'logs',
    free: free(plain),
    held: { ...NO_EFFECTS, ...model.reproduction?.level, ...fix },
  };
  const starts = startsOf(model, coordinates, settings, scales);
  let found: Peaks = {
    coordinates,
    peaks: (await climbFrom(likelihood, coordinates, starts)).slice(0, 1),
  };

  const effects: CountEffect[] = [];
  const trials: Found['trials'] = {};
  const tryEffect = async (effect: CountEffect) => {
    const names = EFFECT_PARAMETERS[effect].map(({ name }) => name);
    const added = free(names);
    const first = added.map(({ name, prior }) => [name, init[name] ?? medianOf(prior)] as const);
    const richer = await climbWithMore(likelihood, found, added, Object.fromEntries(first));
    const trial = {
      gain: richer.peaks[0].value - found.peaks[0].value,
      needed: neededFor(names.length, model),
    };
    const isAsked = asked !== 'auto' || names.some((name) => name in fix);
    if (!isAsked) trials[effect] = trial;
    if (!isAsked && !(trial.gain > trial.needed)) return;
    found = richer;
    effects.push(effect);
  };
  const candidates =
    asked === 'auto'
      ? possibleEffects(table, settings).filter((effect) => !dropped.includes(effect))
      : asked;
  // Overdispersion changes the weight of every count, so it comes before the many steps of R(t).
  if (candidates.includes('overdispersion')) await tryEffect('overdispersion');
  if (model.reproduction) found = await freeReproduction(likelihood, found, settings);
  for (const effect of candidates) {
    if (effect !== 'overdispersion' && effect !== 'regions') await tryEffect(effect);
  }
  const result = { ...found, likelihood, effects, trials: asked === 'auto' ? trials : undefined };
  if (!candidates.includes('regions')) return result;

  const [peak] = found.peaks;
  const margin = neededFor(PARAMETERS_OF_REGIONS, model);
  const needed = asked === 'auto' ? margin : -Infinity;
  const joint = await climbWithSomeRegions(likelihood, found.coordinates, peak, margin);
  trials.regions = { gain: joint.value - peak.value, needed };
  if (!(trials.regions.gain > needed)) return result;
  // A step of R(t) is a contrast between times, which hardly moves the contrasts between regions.
  const followed = found.coordinates.free.flatMap(({ name, step = 1 }, axis) => {
    if (!(name in settings.priors) || name === SIGMA_R.name) return [];
    const { isReal = false } = parameterNamed(name);
    return { name, isReal, variance: peak.covariance[axis][axis] * step ** 2 };
  });
  const { values } = locate(model, found.coordinates, joint.x);
  const whole = likelihood.withRegions(await followParameters(likelihood, values, joint, followed));
  const { value } = await posteriorTarget(whole, found.coordinates).at(joint.x);
  const peaks = [{ x: joint.x, covariance: peak.covariance, value }];
  return { ...result, likelihood: whole, peaks, effects: [...effects, 'regions'] };
}

/** Effects on a contagion that is not there would fit noise, so they too must gain the margin. */
async function climbWithSomeRegions(
  likelihood: CountLikelihood,
  coordinates: Coordinates,
  peak: Peak,
  margin: number,
) {
  const climb = (from: Peak, usual: Rows, hopeless = from.value - margin) =>
    climbWithRegions(likelihood, coordinates, from, { usual, hopeless });
  const afterOneRound = await climb(peak, USUAL_COVARIANCES.ofBackground, Infinity);
  const ofAll = await climb(afterOneRound, USUAL_COVARIANCES.ofAll);
  if (ofAll.value > afterOneRound.value + CLEAR_MARGINS * margin) return ofAll;
  const ofBackground = await climb(
    afterOneRound,
    USUAL_COVARIANCES.ofBackground,
    peak.value - margin,
  );
  return ofAll.value > ofBackground.value + margin ? ofAll : ofBackground;
}

/**
 * The effects that were chosen, but only stood in for a later one. For each, Wald's test tells what
 * it still gains at the mode.
 */
export function needlessEffects(
  { likelihood, coordinates, effects, trials }: Found,
  mode: Mode,
): CountEffect[] {
  return effects.slice(0, -1).filter((effect) => {
    const parameters = EFFECT_PARAMETERS[effect];
    if (!trials?.[effect]) return false;
    const axes = parameters.map(({ name }) =>
      coordinates.free.findIndex((own) => own.name === name),
    );
    // To first order, zero lies 1 below the logarithm of a positive parameter.
    const distances = parameters.map(({ isReal }, k) => (isReal ? mode.x[axes[k]] : 1));
    const gain = dot(distances, multiply(invert(submatrix(mode.covariance, axes)), distances)) / 2;
    return gain < neededFor(axes.length, likelihood.model);
  });
}

/** Frees these parameters at their first values, with a guess at each one's variance from its curvature. */
async function climbWithMore(
  likelihood: CountLikelihood,
  { coordinates, peaks }: Peaks,
  added: Coordinates['free'],
  first: Values,
): Promise<Peaks> {
  const { model } = likelihood;
  const from = { ...coordinates, held: { ...coordinates.held, ...first } };
  const { values } = locate(model, from, peaks[0].x);
  const slopesAt = async (at: Values) =>
    (await likelihood.evaluate(at, { gradient: true })).gradient!;
  const here = await slopesAt(values);
  const variances = [];
  for (const { name } of added) {
    const moved = values[name] + CURVATURE_STEP * (parameterNamed(name).isReal ? 1 : values[name]);
    const change = (await slopesAt({ ...values, [name]: moved }))[name] - here[name];
    variances.push(1 / Math.max(1, Math.abs(change / CURVATURE_STEP)));
  }
  return climbInMore(likelihood, { coordinates: from, peaks }, added, variances);
}

/** Half of the cases triggered, after about a period, at about half a region's side. */
function startsOf(
  model: CountModel,
  coordinates: Coordinates,
  settings: Settings,
  scales: Scales,
): Start[] {
  const { table, areas, choice } = model.data;
  const [period, side] = [meanPeriod(table), Math.sqrt(median(areas))];
  // Each law's first start is a tenth of the duration, or a twentieth of the width or so.
  const local = { ...scales, duration: 10 * period, shortGap: period / 10, width: 10 * side };
  const exposures = model.exposures();
  const values = Object.fromEntries(
    model.weights.map((name, k) => [name, 0.5 / exposures[k].value]),
  );
  for (const { name, prior } of coordinates.free) values[name] ??= medianOf(prior);
  for (const parameter of [DELAYS[choice.delay], DISTANCES[choice.distance]].flatMap(
    (law) => law.parameters,
  )) {
    const [start] = parameter.starts?.(local) ?? [];
    if (start) values[parameter.name] = floorOf(parameter.name, settings) + start;
  }
  const given = omitValues(settings.init ?? {}, Object.keys(NO_EFFECTS));
  const starts = Object.keys(given).length > 0 ? [values, { ...values, ...given }] : [values];
  return starts.map((own) => ({ x: coordinatesOf(model, coordinates, own) }));
}
