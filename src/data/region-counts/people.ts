// What the map and the region table say of each cell: its people, and its covariates.
import { InputError } from '../../support/errors.js';
import { bestColumns, findColumn } from '../cells/columns.js';
import { isNumber, numberReader } from '../cells/numbers.js';
import { counted, quote, quoteList } from '../cells/wording.js';
import { DENSITY } from '../events/event-columns.js';
import type { EventFile } from '../events/event-file.js';
import { mapColumns } from '../events/events.js';
import type { InputOptions } from '../events/input-options.js';
import { covariatesOf } from '../regions/covariates.js';
import { regionDensities, type RegionList } from '../regions/region-list.js';
import { checkRegionsListed, listRegionRows, rowsOfEvents } from '../regions/region-rows.js';
import { readRowDensities } from '../regions/row-densities.js';
import { meansByRegion } from '../space/densities.js';
import type { ObservedRegions } from '../space/space.js';
import type { TimeSplit } from '../time/time-split.js';
import type { Timeline } from '../time/timeline.js';
import { mean } from '../../math/statistics.js';
import type { CountTable } from './count-table.js';

const POPULATION = {
  what: 'population',
  flag: '--density',
  names: [/^(total_)?pop(ulation)?(_?\d{4})?$/, /^(inhabitants|residents|einwohner)$/],
  accepts: isNumber,
};

export interface Layout {
  file: EventFile;
  observed: ObservedRegions;
  timeline: Timeline;
  split: TimeSplit;
  /** A time within each period. */
  times: Float64Array;
  /** The periods before those held out. */
  training: number;
}

type People = Pick<CountTable, 'population' | 'populationChange' | 'covariates'>;

export function findPeople(layout: Layout, options: InputOptions, notes: string[]): People {
  const { file, observed, times, training } = layout;
  const { regionTable } = file.regions!;
  const hasRows = options.covariates?.length || regionTable?.periodColumns;
  const { covariates = {}, density } = hasRows ? readRows(layout, options, notes) : {};
  if (options.background === 'level') return { covariates };
  if (!density) return { covariates, population: steadyPopulation(layout, options, notes) };
  const periods = times.length;
  const usual = observed.indices.map((_, place) =>
    mean(density.subarray(place * periods, place * periods + training)),
  );
  const change = density.map((own, cell) => own / usual[Math.floor(cell / periods)] || 0);
  return {
    covariates,
    population: Float64Array.from(observed.indices, (r, k) => usual[k] * observed.areaOf(r)),
    ...(change.some((ratio) => Math.abs(ratio - 1) > 1e-12) && { populationChange: change }),
  };
}

/** By cell. Each takes the row of the region table that holds the middle of its period. */
function readRows(layout: Layout, options: InputOptions, notes: string[]) {
  const { file, observed, timeline, split, times } = layout;
  const { keys, regionTable } = file.regions!;
  const { indices } = observed;
  checkRegionsListed(regionTable!, keys, indices);
  const clock = { timeline, areWholeDays: true, endsOnEvent: false };
  const rows = listRegionRows(regionTable!, keys, indices, clock, options, notes);
  const [regions, periods] = [indices.length, times.length];
  const inTimeOrder = rowsOfEvents(
    rows,
    new Float64Array(regions * periods).map((_, k) => times[Math.floor(k / regions)]),
    new Uint32Array(regions * periods).map((_, k) => indices[k % regions]),
  );
  const rowOfCell = inTimeOrder.map(
    (_, cell) => inTimeOrder[(cell % periods) * regions + Math.floor(cell / periods)],
  );
  const byCell = (column: Float64Array) => rowOfCell.map((row) => column[row]);
  const { columns } = covariatesOf(rows, { keys, observed }, split, options, notes);
  const mayChange = regionTable!.periodColumns && options.background !== 'level' && options.regions;
  const column = mayChange ? findColumn(rows.table, DENSITY, options.density) : undefined;
  return {
    covariates: mapColumns(columns, byCell),
    density:
      column === undefined ? undefined : byCell(readRowDensities(rows, column, rowOfCell, notes)),
  };
}

function steadyPopulation({ file, observed }: Layout, options: InputOptions, notes: string[]) {
  const { records, regions } = file;
  const { indices, areaOf } = observed;
  const given = options.density === undefined ? readPopulations(regions!, notes) : undefined;
  // Without a map there are no areas, so densities tell nothing.
  if (!given && !options.regions) {
    throw new InputError(
      'The population background needs the people of each region. Give a column "population" in ' +
        '--region-table, or use --background level, which is the same in every region.',
    );
  }
  const density = () =>
    records.density
      ? meansByRegion(records, regions!.keys.length)
      : regionDensities(regions!, new Set(), notes, options.density);
  const people = given ?? density()?.map((own, r) => (own > 0 ? own * areaOf(r) : own));
  if (people) return Float64Array.from(indices, (r) => people[r]);
  throw new InputError(
    'The population background needs the people of each region. Give a column "population" or ' +
      '"density" in the map or in --region-table, or use --background level.',
  );
}

/** By region of the list; NaN where unknown. Undefined if no file has such a column. */
function readPopulations({ descriptions }: RegionList, notes: string[]): number[] | undefined {
  for (const { table, rowsOfRegions } of descriptions) {
    const [column] = bestColumns(table, POPULATION);
    if (column === undefined && bestColumns(table, DENSITY).length > 0) return undefined;
    if (column === undefined) continue;
    notes.push(`Populations: ${quote(table.columns[column])} of ${table.name}.`);
    const read = numberReader(table, column);
    return rowsOfRegions.map((rows) =>
      mean(rows.map((row) => read(table.rows[row].cells, table.rows[row].line))),
    );
  }
  return undefined;
}

/** A region without cases may lack people, and then has no background. */
export function checkPopulation(population: Float64Array, cases: Float64Array, keys: string[]) {
  const faulty = [...cases.keys()].filter((k) => cases[k] > 0 && !(population[k] > 0));
  const lacking = [...new Set(faulty.map((k) => keys[k % keys.length]))];
  if (lacking.length > 0) {
    throw new InputError(
      `No positive population is known for ${counted(lacking.length, 'region')} with cases: ` +
        `${quoteList(lacking)}. Add it, leave such regions out with --bbox, or use --background level.`,
    );
  }
  population.forEach((people, place) => (population[place] = people > 0 ? people : 0));
}
