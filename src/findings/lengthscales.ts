// The triggering distance in the data's own terms: sigma_x, or sigma_x/√density under `varying`.
import { join } from 'node:path';
import { sumByRegion } from '../data/dataset.js';
import { EARTH_RADIUS_KM, KM_PER_MILE } from '../data/projection.js';
import { csvLine, writeAtomically } from '../files.js';
import { quantileOfSorted, sortedCopy } from '../math/statistics.js';
import type { ModelName } from '../model/parameters.js';
import { FILES } from '../run/folder.js';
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
}

const KM_PER_DEGREE = (EARTH_RADIUS_KM * Math.PI) / 180;

export function intervalOf(sorted: Float64Array, factor = 1): Interval {
  const [median, q2_5, q97_5] = [0.5, 0.025, 0.975].map(
    (probability) => factor * quantileOfSorted(sorted, probability),
  );
  return { median, q2_5, q97_5 };
}

/** One under `constant`; under `varying`, at a sparse, a middling and a dense place. */
export function lengthscales(
  data: McmcData,
  model: ModelName,
  sigmaX: Float64Array,
): Lengthscale[] {
  const sorted = sortedCopy(sigmaX);
  if (model === 'constant' || !data.events.density) return [intervalOf(sorted)];
  const densities = sortedCopy(data.events.density);
  return [0.1, 0.5, 0.9].map((probability) => {
    const density = quantileOfSorted(densities, probability);
    return { density_quantile: probability, density, ...intervalOf(sorted, density ** -0.5) };
  });
}

/** Writes lengthscales.csv, if the events have regions. */
export function writeRegionLengthscales(
  folder: string,
  data: McmcData,
  model: ModelName,
  sigmaX: Float64Array,
): void {
  const { regions, events } = data;
  if (!regions) return;
  const sorted = sortedCopy(sigmaX);
  const counts = sumByRegion(regions);
  const averages = (column: Float64Array) =>
    sumByRegion(regions, column).map((sum, r) => sum / counts[r]);
  const densities = regions.density ?? (events.density && averages(events.density));
  const latitudes = averages(events.y);
  const header = ['region', 'name', 'events', 'density'].concat(
    ['', '_km', '_miles'].flatMap((unit) => [`median${unit}`, `q2_5${unit}`, `q97_5${unit}`]),
  );
  const lines = regions.keys.map((key, region) => {
    const density = densities?.[region];
    const factor = model === 'varying' && density ? density ** -0.5 : 1;
    const km = kmPerUnitAt(data, latitudes[region]);
    const cells = [1, km, km && km / KM_PER_MILE].flatMap((unit) => {
      const { median, q2_5, q97_5 } = intervalOf(sorted, factor * (unit ?? NaN));
      return [median, q2_5, q97_5].map((value) => unit && Number(value.toPrecision(5)));
    });
    return csvLine([key, regions.names?.[region], counts[region], density, ...cells]);
  });
  writeAtomically(join(folder, FILES.lengthscales), [csvLine(header), ...lines]);
}

/** For degrees, the geometric mean of the lengths of a degree north and a degree east. */
function kmPerUnitAt({ kmPerUnit, units }: McmcData, y: number): number | undefined {
  if (units?.space !== 'degrees') return kmPerUnit;
  return KM_PER_DEGREE * Math.sqrt(Math.cos((y * Math.PI) / 180));
}
