// How far offspring fall, in the data's own terms. A source's lengthscale is sigma_x,
// over √density under `varying`, and times exp(gamma · magnitude / 2) where there is a gamma.
import { join } from 'node:path';
import { sumByRegion } from '../data/events/dataset.js';
import { EARTH_RADIUS_KM, KM_PER_MILE } from '../data/space/projection.js';
import { csvLine, writeAtomically } from '../support/files.js';
import { extent, quantileOfSorted, sortedCopy } from '../math/statistics.js';
import { lengthscaleOf } from '../model/simulation/branching.js';
import { DISTANCES } from '../model/trigger/table.js';
import { drawAt, spacedIndices } from '../run/chain-store.js';
import { FILES } from '../run/folder.js';
import type { Run } from '../run/mcmc.js';
import type { McmcData } from '../run/record.js';

export interface Interval {
  median: number;
  q2_5: number;
  q97_5: number;
}

/** In the unit of the coordinates. */
export interface Lengthscale extends Interval {
  /** Under `varying`: a density, and the share of the events that have a lower one. */
  density?: number;
  density_quantile?: number;
  /** Where the lengthscale grows with magnitude: that of the source. */
  magnitude?: number;
  /** Half of the offspring fall within this. Formats 1 and 2 do not have it. */
  median_distance?: Interval;
}

const KM_PER_DEGREE = (EARTH_RADIUS_KM * Math.PI) / 180;

export function intervalOf(sorted: Float64Array, factor = 1): Interval {
  const [median, q2_5, q97_5] = [0.5, 0.025, 0.975].map(
    (probability) => factor * quantileOfSorted(sorted, probability),
  );
  return { median, q2_5, q97_5 };
}

/** Sorted draws of the lengthscale and the median distance, at a density of 1. */
export function distanceDraws({ chains, record }: Run, excessMagnitude = 0) {
  const law = DISTANCES[record.settings.distance];
  const draws = spacedIndices(chains, Infinity).map((index) => drawAt(chains, index));
  const scales = Float64Array.from(draws, (values) => lengthscaleOf(values, 1, excessMagnitude));
  const medians = scales.map((scale, i) => scale * law.medianRadius(draws[i]));
  return { scales: scales.sort(), medians: medians.sort() };
}

/**
 * Under `varying` there is one for a sparse, a middling and a dense place, and otherwise one in all.
 * Those are at the least magnitude; if magnitude matters, one more is at the greatest.
 */
export function lengthscales(run: Run, { events, domain }: McmcData): Lengthscale[] {
  const { model, priors } = run.record.settings;
  const densities = model === 'varying' && events.density && sortedCopy(events.density);
  const least = domain.minMagnitude ?? 0;
  const at = (quantile: number, magnitude: number): Lengthscale => {
    const density = densities ? quantileOfSorted(densities, quantile) : 1;
    const { scales, medians } = distanceDraws(run, magnitude - least);
    const row: Lengthscale = intervalOf(scales, density ** -0.5);
    row.median_distance = intervalOf(medians, density ** -0.5);
    if (densities) [row.density_quantile, row.density] = [quantile, density];
    if ('gamma' in priors) row.magnitude = magnitude;
    return row;
  };
  const rows = (densities ? [0.1, 0.5, 0.9] : [0.5]).map((quantile) => at(quantile, least));
  if ('gamma' in priors && events.magnitude) rows.push(at(0.5, extent(events.magnitude)[1]));
  return rows;
}

/** That at the median density and the least magnitude. */
export function typicalLengthscale(rows: readonly Lengthscale[] = []): Lengthscale | undefined {
  return rows.find(({ density_quantile = 0.5 }) => density_quantile === 0.5);
}

/** Writes lengthscales.csv, if the events have regions. */
export function writeRegionLengthscales(run: Run, data: McmcData): void {
  const { regions, events } = data;
  if (!regions) return;
  const { model, distance } = run.record.settings;
  const { scales, medians } = distanceDraws(run);
  const counts = sumByRegion(regions);
  const averages = (column: Float64Array) =>
    sumByRegion(regions, column).map((sum, r) => sum / counts[r]);
  const densities = regions.density ?? (events.density && averages(events.density));
  const latitudes = averages(events.y);
  const suffixes = ['', '_km', '_miles'];
  const header = ['region', 'name', 'events', 'density'].concat(
    suffixes.flatMap((unit) => [`median${unit}`, `q2_5${unit}`, `q97_5${unit}`]),
  );
  const { hasTail } = DISTANCES[distance];
  if (hasTail) header.push(...suffixes.map((unit) => `half_within${unit}`));
  const lines = regions.keys.flatMap((key, region) => {
    // Its events may all be held out.
    if (counts[region] === 0) return [];
    const density = densities?.[region];
    const factor = model === 'varying' && density ? density ** -0.5 : 1;
    const km = kmPerUnitAt(data, latitudes[region]);
    const inUnits = (lengths: number[]) =>
      [1, km, km && km / KM_PER_MILE].flatMap((unit) =>
        lengths.map((length) => unit && Number((unit * length).toPrecision(5))),
      );
    const { median, q2_5, q97_5 } = intervalOf(scales, factor);
    const cells = inUnits([median, q2_5, q97_5]);
    if (hasTail) cells.push(...inUnits([intervalOf(medians, factor).median]));
    return [csvLine([key, regions.names?.[region], counts[region], density, ...cells])];
  });
  writeAtomically(join(run.folder, FILES.lengthscales), [csvLine(header), ...lines]);
}

/** For degrees, the geometric mean of the lengths of a degree north and a degree east. */
function kmPerUnitAt({ kmPerUnit, units }: McmcData, y: number): number | undefined {
  if (units?.space !== 'degrees') return kmPerUnit;
  return KM_PER_DEGREE * Math.sqrt(Math.cos((y * Math.PI) / 180));
}
