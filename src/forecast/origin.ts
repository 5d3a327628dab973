// Draws from a fitted model and its events the origin of a forecast.
import { boundingBox } from '../data/space/geography.js';
import { boxOfRings } from '../data/space/rings.js';
import { bValueOf } from '../findings/missed-aftershocks.js';
import type { Random } from '../math/random.js';
import { midpoints } from '../math/statistics.js';
import { backgroundPlaces } from '../model/backgrounds/places.js';
import { BACKGROUNDS } from '../model/backgrounds/table.js';
import type { Model } from '../model/model.js';
import { pickValues, type Values } from '../model/parameters.js';
import { withPrefix } from '../model/regression.js';
import { reproductionScale } from '../model/trigger/mixing.js';
import { MARK_PREFIX } from '../model/trigger/productivity.js';
import { toPlainRings, zonesOf } from '../model/zones.js';
import type { McmcData } from '../run/record.js';
import { candidatesOf, unsampledCounts } from './candidates.js';
import { dayIn } from './defaults.js';
import { followBackground } from './drift.js';
import { latestImports } from './imports.js';
import { pendingSources } from './sources.js';
import { unthin } from './unthin.js';
import type { Origin } from './origin-types.js';

export interface Posterior {
  draws: Values[];
  central: Values;
  /** Each scored event's chance of being from the background. */
  backgroundShares?: Float64Array;
}

const MOST_KERNELS = 5000;
const MOST_DENSITIES = 10_000;
const MOST_MARKED = 2000;
const MOST_BACKGROUND_DRAWS = 25;
const MOST_PAST_DAYS = 750;

/** `data` has no held-out events. */
export function describeOrigin(
  model: Model,
  data: McmcData,
  posterior: Posterior,
  random: Random,
): Origin {
  const { timeStep, choice } = model.data;
  const { events, domain } = model.scored;
  const start = Math.max(domain.window[1], events.t[events.t.length - 1] + timeStep);
  const { units = { time: 'time units', space: 'space units' } } = data;
  const zones = zonesOf(data, 1);
  const { background, scales } = backgroundAhead(model, data, posterior, start);
  const { delay, distance, edge, reproductionEvery } = choice;
  const names = model.parameters.map(({ name }) => name);
  // An event's mean offspring where R and xi0, or the spectral radius, are 1.
  const { central } = posterior;
  const seen = model.meanYield(central, central) / reproductionScale(central, domain.types);
  const candidates = candidatesOf(model, data, posterior.central);
  const shares = posterior.draws.map((values) => shareOfAll(model, values, central));
  const marks = Object.entries(withPrefix(MARK_PREFIX, events.marks));
  const origin: Origin = {
    start,
    units,
    timeOrigin: data.timeOrigin,
    projection: data.projection,
    sampledShare: data.sampling?.share ?? 1,
    hasUnspreadTimes: timeStep > 0 && !choice.spreadTimes,
    startsFromAll: candidates.stands !== undefined,
    choice: {
      model: choice.model,
      background: choice.background,
      delay,
      distance,
      edge,
      reproductionEvery,
      missedAftershocks: choice.missedAftershocks,
    },
    draws: posterior.draws.map((values, k) => ({
      values: pickValues(values, names),
      background: scales[k],
      reproduction: model.reproduction && {
        log: model.reproduction.course(values).logs.at(-1)!,
        // A process whose branching ratio is the share of contagion holds its mean rate.
        balance: Math.log(shares[k] / (reproductionScale(values, domain.types) * seen)),
      },
    })),
    sources: pendingSources(model, candidates, posterior.central, start, random),
    background,
    types: domain.types,
    imports: latestImports(model, start),
    regions: zones.kind === 'regions' ? zones : undefined,
    boundary: domain.boundary && toPlainRings(domain.boundary),
    box: domain.boundary ? boxOfRings(domain.boundary) : boundingBox(events.x, events.y, false),
    densities: model.data.isVarying ? densitiesOf(model, data) : undefined,
    marks: Object.fromEntries(marks.map(([name, own]) => [name, [...own.slice(-MOST_MARKED)]])),
    magnitudes: magnitudesOf(model),
    past: pastCounts(model, start, dayIn(units.time)),
  };
  if (origin.startsFromAll)
    origin.draws.forEach((draw, k) => unthin(origin, draw, shares[k], seen));
  return origin;
}

/** Only covariates move the background from place to place enough to store several draws of it. */
function backgroundAhead(model: Model, data: McmcData, posterior: Posterior, start: number) {
  const { draws, central, backgroundShares } = posterior;
  const { covariates, window } = model.scored.domain;
  const hasCovariates = Object.keys(covariates?.columns ?? {}).length > 0;
  const shaping = hasCovariates ? draws.slice(0, MOST_BACKGROUND_DRAWS) : [central];
  const placesAt = (values: Values) =>
    backgroundPlaces(model, values, {
      regionShapes: data.regionShapes,
      projection: data.projection,
      window: [start, Number.MAX_VALUE],
      mostKernels: MOST_KERNELS,
      backgroundShares,
      regionCounts: unsampledCounts(data, window[0]),
    });
  const { followsTime } = BACKGROUNDS[model.data.choice.background];
  const background: Origin['background'] = {
    ...placesAt(central),
    rates: shaping.map((values) => placesAt(values).parts.map(({ rate }) => rate)),
    drift: followsTime && backgroundShares ? followBackground(model, backgroundShares) : undefined,
    covariatesEnd: hasCovariates ? covariates!.stop.reduce((a, b) => Math.max(a, b)) : undefined,
  };
  const totals = shaping.map((values) => model.background.total(values));
  // A window that ends on the last date was fitted without that date's length.
  const observed = (window[1] - window[0]) / (start - window[0]);
  const scales = draws.map((values, k) => {
    const index = k % shaping.length;
    return { index, factor: (observed * model.background.total(values)) / totals[index] };
  });
  return { background, scales };
}

/** The share of contagion among all the events of the scored period, imported ones included. */
function shareOfAll(model: Model, values: Values, central: Values): number {
  const explained = model.scored.events.t.length / (model.n - model.history);
  return explained * model.contagionShare(values, central);
}

function densitiesOf({ data: { events } }: Model, { regionShapes }: McmcData): Origin['densities'] {
  const ofRegions = regionShapes?.map(({ density }) => density ?? 0);
  if (ofRegions?.every((density) => density > 0)) return { values: ofRegions };
  const n = events.t.length;
  const chosen = midpoints(Math.min(n, MOST_DENSITIES)).map((share) => Math.floor(share * n));
  const sample = (column: Float64Array) => chosen.map((i) => column[i]);
  return { x: sample(events.x), y: sample(events.y), values: sample(events.density!) };
}

function magnitudesOf(model: Model): Origin['magnitudes'] {
  const { events, domain } = model.scored;
  if (!events.magnitude) return undefined;
  const threshold = domain.minMagnitude ?? 0;
  const law = bValueOf(model);
  return { threshold, greatest: law?.greatest_magnitude ?? events.magnitude[0], law };
}

function pastCounts({ scored: { domain }, data }: Model, end: number, day: number) {
  const days = Math.min(MOST_PAST_DAYS, Math.floor((end - domain.window[0]) / day + 1e-9));
  const counts = new Array<number>(days).fill(0);
  for (const time of data.events.t) {
    const daysBack = Math.floor((end - time - data.timeStep / 2) / day);
    if (daysBack < days) counts[days - 1 - daysBack]++;
  }
  return counts;
}
