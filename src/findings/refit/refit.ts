// Fits the trigger again, beside a background that is free in each cell and each period. Whatever
// stays put, or rises everywhere at once, then no longer passes for contagion or hides it.
//
// So many free factors absorb some contagion, by an amount that grows when each has half the
// events. Fitting them apart in each half of the window and of the map measures that amount, which
// is then put back: the split-panel jackknife.
import { invertCurvature } from '../../inference/matrices.js';
import { minimise } from '../../math/optimise.js';
import { addScaled, dot, largestSize, multiply, scale, subtract, sum } from '../../math/vectors.js';
import type { Rows, Vector } from '../../math/vectors.js';
import { BACKGROUNDS } from '../../model/backgrounds/table.js';
import { COVARIATE_PREFIX } from '../../model/backgrounds/covariates.js';
import { coordinatesOf, locate, type Coordinates } from '../../model/coordinates.js';
import type { ModelLikelihood } from '../../model/model-likelihood.js';
import type { Model } from '../../model/model.js';
import { omitValues, type Values } from '../../model/parameters.js';
import { SIGMA_R } from '../../model/trigger/reproduction.js';
import { layPanels, type PanelOptions } from './lay-panels.js';
import type { Panel } from './panel.js';
import { Profile, type TriggerAt } from './profile.js';

export interface Fitted {
  coordinates: Coordinates;
  mode: Values;
}

export interface Refit {
  /** Of the trigger's free parameters, the background's weights, R(t) at the knots, and the share. */
  changes: Record<string, Change>;
  /** The standard deviation of the mode's share, beside the free background. */
  sd: number;
}

export interface Change {
  before: number;
  after: number;
  /** The part of the change that the jackknife made. */
  jackknife: number;
  /** What the free factors add to the variance. */
  addedVariance: number;
}

interface Point {
  x: Vector;
  at: TriggerAt;
}

/**
 * The bias over its growth. That is 1 for a factor that is free either way, whose bias doubles, and
 * 2.4 for one near a limit, whose bias grows by √2. Most of a panel's are of the first kind.
 */
const BIAS_PER_GROWTH = 1.3;
const MOST_STEPS = 10;
/** A step that gains less in the log density is under half a standard deviation long. */
const LEAST_GAIN = 0.1;
/** In the logarithm of any parameter. */
const LONGEST_MOVE = 1;
const WIDEST_SD = 3;
const NUDGE = 1e-3;
const MOST_SHARE = 1 - 1e-6;

/** Undefined if the trigger has no free parameter. */
export async function refit(
  likelihood: ModelLikelihood,
  { coordinates: { free }, mode }: Fitted,
  options: PanelOptions & { isRough?: boolean },
): Promise<Refit | undefined> {
  const { model } = likelihood;
  const ofTrigger = free.filter(({ name }) => isOfTrigger(model, name));
  const names = ofTrigger.map(({ name }) => name);
  const coordinates: Coordinates = { kind: 'logs', free: ofTrigger, held: omitValues(mode, names) };
  const profile = new Profile(likelihood, coordinates, options.isRough);
  const x = coordinatesOf(model, coordinates, mode);
  const at = names.length > 0 && (await profile.triggerAt(x));
  if (!at) return undefined;

  const panels = layPanels(model, mode, at, options);
  const covarianceAt = (point: TriggerAt, isPooled?: boolean) =>
    invertCurvature(profile.information(point, panels, isPooled), WIDEST_SD);
  const guess = covarianceAt(at);
  const peak = await climb(profile, panels, { x, at }, guess);
  const covariance = covarianceAt(peak.at);
  const plainCovariance = covarianceAt(peak.at, true);
  const end = jackknife(profile, panels, peak, covariance);

  const mixOfTypes = panels.map(({ expected }) => expected);
  const read = (point: Vector) =>
    quantitiesAt(model, mode, locate(model, coordinates, point).values, mixOfTypes);
  const [before, fitted, after] = [quantitiesAt(model, mode, mode), read(peak.x), read(end)];
  const [slopesAtMode, slopesAtPeak] = [x, peak.x].map((point) => slopesOf(read, point));
  const wanted = [
    ...free
      .map(({ name }) => name)
      .filter((name) => names.includes(name) || model.weights.includes(name)),
    ...(model.reproduction?.columns ?? []),
    'contagion_share',
  ];
  const changes = wanted.map((name): [string, Change] => {
    const slopes = slopesAtPeak(name);
    const added = varianceAlong(slopes, covariance) - varianceAlong(slopes, plainCovariance);
    const jackknife = after[name] - fitted[name];
    return [
      name,
      { before: before[name], after: after[name], jackknife, addedVariance: Math.max(0, added) },
    ];
  });
  const sd = Math.sqrt(varianceAlong(slopesAtMode('contagion_share'), guess));
  return { changes: Object.fromEntries(changes), sd };
}

/** Moves the peak by what the free factors absorbed. */
function jackknife(profile: Profile, panels: readonly Panel[], peak: Point, covariance: Rows) {
  const quarters = panels.flatMap((panel) => panel.quarters());
  const [whole, split] = [panels, quarters].map((some) => profile.logDensity(peak.at, some));
  const growth = multiply(covariance, subtract(split.gradient, whole.gradient));
  const factor = Math.min(BIAS_PER_GROWTH, LONGEST_MOVE / largestSize(growth));
  return addScaled(peak.x, -factor, growth);
}

/** Gives a function from the name of a quantity to its gradient at `x`. */
function slopesOf(read: (x: Vector) => Values, x: Vector): (name: string) => Vector {
  const here = read(x);
  const nudged = x.map((at, axis) => read(x.with(axis, at + NUDGE)));
  return (name) => nudged.map((there) => (there[name] - here[name]) / NUDGE);
}

function isOfTrigger({ weights, strata, background, data }: Model, name: string): boolean {
  const ofBackground = [
    ...weights.slice(0, strata.length),
    ...BACKGROUNDS[data.choice.background].parameters.map((parameter) => parameter.name),
    ...(background.nuisance?.names ?? []),
  ];
  return !(
    ofBackground.includes(name) ||
    name.startsWith(COVARIATE_PREFIX) ||
    name === SIGMA_R.name
  );
}

/** It stops early, since each step costs several sums over all the events. */
async function climb(
  profile: Profile,
  panels: readonly Panel[],
  start: Point,
  inverseHessian: Rows,
) {
  let best = { ...start, value: -Infinity };
  const objective = async (x: Vector) => {
    const at = x === start.x ? start.at : await profile.triggerAt(x);
    if (!at) return { value: Infinity, gradient: x };
    const { value, gradient } = profile.logDensity(at, panels);
    if (value > best.value) best = { x, at, value };
    return { value: -value, gradient: scale(gradient, -1) };
  };
  const limits = { tolerance: LEAST_GAIN, noise: profile.noise, mostIterations: MOST_STEPS };
  await minimise(objective, start.x, { ...limits, longestMove: LONGEST_MOVE, inverseHessian });
  return best;
}

/**
 * The values, R(t) and the share. The backgrounds' weights are scaled so that as many events are
 * expected as at the `mode`, and those of the types are in the proportions of `mixOfTypes`.
 */
function quantitiesAt(model: Model, mode: Values, values: Values, mixOfTypes?: Vector): Values {
  const totals = model.strata.map(({ background }) => background.total(mode));
  const [usual, held] = [mode, values].map((own) => model.contagionShare(own, mode));
  const share = Math.min(MOST_SHARE, (held / (1 - held)) * (1 - usual));
  const quantities = { ...values, ...model.reproduction?.numbers(values), contagion_share: share };
  const background = (sum(totals) * (1 - share)) / (1 - usual);
  const weights = (mixOfTypes ?? totals).map((own, k, all) => {
    const name = model.weights[k];
    return [name, (mode[name] * background * own) / sum(all) / totals[k]] as const;
  });
  return { ...quantities, ...Object.fromEntries(weights) };
}

function varianceAlong(slopes: Vector, covariance: Rows): number {
  return dot(slopes, multiply(covariance, slopes));
}
