// What the files say of the places: population densities, and the background's covariates.
import { InputError } from '../../support/errors.js';
import { findColumn } from '../cells/columns.js';
import { lookUpDensities, meanDensityOfRegions, meansByRegion } from './densities.js';
import { DENSITY } from '../events/event-columns.js';
import type { EventFile } from '../events/event-file.js';
import { countBefore, reorder, type Covariates } from '../events/events.js';
import type { InputOptions } from '../events/input-options.js';
import type { Records } from '../events/records.js';
import { covariatesOf, scaledToArea } from '../regions/covariates.js';
import { checkRegionsListed, listRegionRows, rowsOfEvents } from '../regions/region-rows.js';
import { meanOverTime, readRowDensities, repeatRegionDensities } from '../regions/row-densities.js';
import type { ObservedRegions } from './space.js';
import type { TimeSplit } from '../time/time-split.js';
import { modelTime, type Timeline } from '../time/timeline.js';

/** All that is settled before. */
export interface Setting {
  file: EventFile;
  training: Records;
  timeline: Timeline;
  split: TimeSplit;
  area: number;
  observed?: ObservedRegions;
  /** The events' sorted model times, their records, and their regions. */
  t: Float64Array;
  recordOf: Uint32Array;
  regionOf?: Uint32Array;
}

export interface Population {
  /** At each event. */
  density?: Float64Array;
  /** Of each region of the list; NaN where unknown. */
  regionDensity?: Float64Array;
  meanDensity?: number;
  /** The regions that the background covers. */
  observed?: ObservedRegions;
  covariates?: Covariates;
  covariateRow?: Float64Array;
}

export function findPopulation(
  setting: Setting,
  options: InputOptions,
  notes: string[],
): Population {
  const { file, area } = setting;
  const hasRows = file.regions?.regionTable?.periodColumns && file.densityNeed !== 'none';
  const population =
    hasRows || options.covariates?.length
      ? byRegionAndPeriod(setting, options, notes)
      : byRegion(setting, options, notes);
  const { regionDensity, observed } = population;
  population.meanDensity = options.meanDensity;
  if (file.densityNeed !== 'population' || !regionDensity || !observed) return population;
  const { records, regions } = file;
  const known =
    records.density && !population.covariates
      ? meansByRegion(setting.training, regions!.keys.length)
      : regionDensity;
  // A table says itself which regions were observed, unless a box or a boundary cuts it.
  if (options.regionTable && !options.bbox && options.boundary === undefined) {
    const inTable = (r: number) =>
      known[r] >= 0 && regions!.regionTable!.rowsOfRegions[r].length > 0;
    const indices = new Set([...observed.indices, ...[...known.keys()].filter(inTable)]);
    population.observed = { ...observed, indices: [...indices].sort((a, b) => a - b) };
  }
  population.meanDensity ??= meanDensityOfRegions(
    known,
    population.observed!,
    area,
    options,
    notes,
  );
  return population;
}

function byRegion(setting: Setting, options: InputOptions, notes: string[]): Population {
  const { file, observed, recordOf, regionOf } = setting;
  const { records, regions } = file;
  if (file.densityNeed === 'none') return { observed };
  if (records.density) {
    const [ofTraining, ofAll] = [setting.training, records].map(
      (some) => regions && meansByRegion(some, regions.keys.length),
    );
    const regionDensity = ofTraining?.map((mean, r) => (Number.isNaN(mean) ? ofAll![r] : mean));
    return { observed, regionDensity, density: reorder(records.density, recordOf) };
  }
  const regionDensity = lookUpDensities(records, regions, options, notes);
  return { observed, regionDensity, density: reorder(regionDensity, regionOf!) };
}

function byRegionAndPeriod(setting: Setting, options: InputOptions, notes: string[]): Population {
  const { file, timeline, split, t } = setting;
  const { keys, regionTable } = file.regions!;
  const { table } = regionTable!;
  const regionOf = setting.regionOf!;
  let { observed } = setting;
  const withEvents = new Set(regionOf);
  checkRegionsListed(regionTable!, keys, withEvents);
  const earlier = t.subarray(0, countBefore(t, split.testFrom ?? Infinity));
  const times = {
    timeline,
    areWholeDays: earlier.every(Number.isInteger),
    endsOnEvent: t.at(-1) === modelTime(timeline, timeline.end),
  };
  const regions = observed?.indices ?? [...withEvents];
  const rows = listRegionRows(regionTable!, keys, regions, times, options, notes);
  const covariateRow = rowsOfEvents(rows, t, regionOf);

  let ofRow: Float64Array | undefined;
  if (file.densityNeed !== 'none') {
    const column = file.records.density ? undefined : findColumn(table, DENSITY, options.density);
    ofRow =
      column === undefined
        ? repeatRegionDensities(rows, byRegion(setting, options, notes).regionDensity!, keys)
        : readRowDensities(rows, column, covariateRow, notes);
  }
  const means = ofRow && meanOverTime(rows, ofRow, keys.length, split.testFrom);
  const population: Population = {
    observed,
    regionDensity: means?.ofRegion,
    density: ofRow && covariateRow.map((k) => ofRow[k]),
  };
  // A population that changes needs the rows for its integral, as covariates do.
  const isChanging = means?.changes && options.background === 'population';
  if (!observed || !(isChanging || options.covariates?.length)) return population;
  if (options.meanDensity !== undefined) {
    throw new InputError(
      `The mean density comes from the rows of ${table.name}, which the background follows. Leave out --mean-density.`,
    );
  }
  observed = scaledToArea(observed, setting.area);
  const density = file.densityNeed === 'population' ? ofRow : undefined;
  const covariates = covariatesOf(rows, { keys, observed, density }, split, options, notes);
  return { ...population, observed, covariates, covariateRow };
}
