// The panels of a model, one for each type of event, in the shape of its own background.
import { coarseAreas } from '../../data/space/coarse-areas.js';
import type { Random } from '../../math/random.js';
import { mean, median } from '../../math/statistics.js';
import { placeDrawer } from '../../model/backgrounds/draw-places.js';
import { backgroundPlaces, expectedOf } from '../../model/backgrounds/places.js';
import type { Intensities } from '../../model/likelihood.js';
import type { Model, Stratum } from '../../model/model.js';
import type { Values } from '../../model/parameters.js';
import { pick } from '../../model/strata.js';
import { findingsAt } from '../mle-findings.js';
import type { Geography } from '../zone-counts.js';
import { blendShapes, chooseLevelShares } from './level-shape.js';
import { Panel } from './panel.js';
import { cutIntoCells, cutIntoPeriods, type Cells } from './partition.js';

export interface PanelOptions {
  geography: Geography;
  random: Random;
  /** The most events in a cell, and the least in a period. */
  events: number;
  /** With this there is one period. */
  isSteady?: boolean;
}

/** The least side of a cell and length of a period, in median distances and delays. */
const FINEST = { distance: 0.03, delay: 0.6 };
/**
 * In median distances. Within so small a cell the background's shape does not bear on the trigger,
 * and the error of its measured mass would.
 */
const LEVEL_SIDE = 0.9;
/** So many points for each event measure the background's mass in each cell. */
const POINTS_PER_EVENT = { usual: 12, least: 4 };
/** The usual number holds between these totals. */
const POINTS = { least: 100_000, most: 3_000_000 };

export function layPanels(
  model: Model,
  values: Values,
  { background, triggered }: Intensities,
  options: PanelOptions,
): Panel[] {
  const { shortestDistance, medianDelay } = findingsAt(model, values);
  const shortestPeriod = options.isSteady ? Infinity : FINEST.delay * medianDelay;
  return model.strata.map((stratum) => {
    const { events, coarse, domain, timeStep } = stratum.scored;
    // Within a region, the places are only drawn.
    const regionSide = coarse ? Math.sqrt(median(coarseAreas(coarse).areas)) : 0;
    const leastSide = Math.max(FINEST.distance * shortestDistance, regionSide);
    const cells = cutIntoCells(events, options.events, leastSide);

    const periods = cutIntoPeriods(events.t, domain.window[0], options.events, shortestPeriod);
    const passed = stratum.background.cumulative(values, events.t, periods.starts);
    const end = Math.max(domain.window[1], events.t.at(-1)! + timeStep);
    const counts = gapsOf(passed, stratum.background.total(values));

    const indices = stratum.targets ?? Uint32Array.from(events.t, (_, i) => i);
    const shape = pick(background, stratum.targets);
    // A cell would choose the shape that the error of its mass favours, so the masses are measured
    // once for that choice, and afresh for the fit.
    const [forChoice, forFit] = [0, 1].map(() => [
      {
        ofEvent: cells.ofEvent,
        masses: sharesOfCells(stratum, values, cells, options),
        sizes: cells.areas,
      },
      { ofEvent: periods.ofEvent, masses: counts, sizes: gapsOf(periods.starts, end) },
    ]);
    const levelShares = chooseLevelShares(
      indices,
      shape,
      forChoice,
      triggered,
      (LEVEL_SIDE * shortestDistance) ** 2,
    );
    return new Panel(indices, blendShapes(shape, forFit, levelShares), forFit);
  });
}

function gapsOf(starts: Float64Array, end: number): Float64Array {
  return starts.map((start, k) => (starts[k + 1] ?? end) - start);
}

/** Measures the background's share in each cell, by points drawn from it. */
function sharesOfCells(
  stratum: Stratum,
  values: Values,
  cells: Cells,
  { geography: { regionShapes, projection }, random }: PanelOptions,
): Float64Array {
  const places = backgroundPlaces(stratum, values, { regionShapes, projection });
  const drawPlace = placeDrawer(places);
  const n = cells.ofEvent.length;
  const usual = Math.min(POINTS.most, Math.max(POINTS.least, POINTS_PER_EVENT.usual * n));
  const points = Math.max(usual, POINTS_PER_EVENT.least * n);
  // Half a point stands for what the points missed.
  const shares = new Float64Array(cells.areas.length).fill(0.5 / points);
  for (const part of places.parts) {
    const share = expectedOf(part) / stratum.background.total(values);
    const shape = places.shapes[part.shape];
    const count = Math.ceil(share * points);
    if (shape.kind === 'area' || count < shape.x.length) {
      for (let k = 0; k < count; k++) {
        shares[cells.at(...drawPlace(part.shape, random))] += share / count;
      }
      continue;
    }
    // The same number of points from each kernel leaves far less noise.
    const { x, y, bandwidth, density, weight } = shape;
    const rounds = Math.round(count / x.length);
    const each = share / (rounds * x.length * (weight ? mean(weight) : 1));
    for (let i = 0; i < x.length; i++) {
      const sd = bandwidth / Math.sqrt(density?.[i] ?? 1);
      for (let round = 0; round < rounds; round++) {
        const cell = cells.at(x[i] + sd * random.normal(), y[i] + sd * random.normal());
        shares[cell] += each * (weight?.[i] ?? 1);
      }
    }
  }
  return shares;
}
