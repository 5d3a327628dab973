// The second half of reading a file for `--counts direct`: its rows stay counts.
import { extent } from '../../math/statistics.js';
import { sum } from '../../math/vectors.js';
import { InputError } from '../../support/errors.js';
import { counted, quoteList, type Remarks } from '../cells/wording.js';
import type { Period } from '../counts/period.js';
import type { Dataset } from '../events/dataset.js';
import type { EventFile } from '../events/event-file.js';
import { countBefore, mapColumns } from '../events/events.js';
import type { InputOptions } from '../events/input-options.js';
import { encodeTypes } from '../predictors/encode.js';
import { importedOfRows } from '../predictors/imported.js';
import { LINK_KINDS, withObservedFirst } from '../regions/links.js';
import { regionShapesOf } from '../regions/results.js';
import { middleOf } from '../regions/triangles.js';
import { projectInPlace } from '../space/projection.js';
import { ringOfBox } from '../space/rings.js';
import type { ObservedRegions, Space } from '../space/space.js';
import { MS_PER_DAY } from '../time/dates.js';
import type { TimeSplit } from '../time/time-split.js';
import { showModelTime, timeOriginOf, timeUnit, type Timeline } from '../time/timeline.js';
import { fillCells, PeriodGrid } from './cells.js';
import { countPlaces, forEachType, tally, type CountTable } from './count-table.js';
import { checkPopulation, findPeople } from './people.js';

const DAYS_PER_YEAR = 365.2425;
const YEAR_IN_UNITS: Partial<Record<string, number>> = {
  days: DAYS_PER_YEAR,
  weeks: DAYS_PER_YEAR / 7,
  months: 12,
};
const LEAST_FITTED_PERIODS = 3;

const ONLY_FOR_EVENTS = {
  sample: '--sample',
  jitter: '--jitter',
  exactLocations: '--exact-locations',
  marks: '--marks',
  magnitude: '--magnitude',
  minMagnitude: '--min-magnitude',
  area: '--area',
  meanDensity: '--mean-density',
} satisfies Partial<Record<keyof InputOptions, string>>;

const ONLY_WITH_MAP = ['bbox', 'boundary', 'density'] as const;

export const TRY_DIRECT =
  'These are counts by region. --counts direct models them as they are, which is faster than ' +
  'spreading them into events and less biased.';

/** Refuses what counts cannot have, and fills in their default background. */
export function forDirectCounts(options: InputOptions): InputOptions {
  const maps = (['regions', ...LINK_KINDS] as const).filter((name) => options[name] !== undefined);
  if (maps.length === 0) {
    throw new InputError(
      '--counts direct needs a map, to tell how near the regions are to each other. Give --regions ' +
        'us-counties, or a GeoJSON, TopoJSON or zipped Shapefile that has the keys of the file. ' +
        'A table may stand in, with --neighbours or --travel. For one series without places, use hawkes fit.',
    );
  }
  if (maps.length > 1) {
    throw new InputError(`--${maps.join(' and --')} each say how near the regions are. Keep one.`);
  }
  const ofMap = ONLY_WITH_MAP.find((name) => options[name] !== undefined);
  if (ofMap && maps[0] !== 'regions') {
    throw new InputError(
      `--${ofMap} needs a map. Leave it out, or give --regions for --${maps[0]}.`,
    );
  }
  for (const [name, flag] of Object.entries(ONLY_FOR_EVENTS)) {
    if ((options[name as keyof InputOptions] ?? false) === false) continue;
    throw new InputError(
      `${flag} is for single events only. Leave it out, or leave out --counts direct.`,
    );
  }
  return { ...options, background: options.background ?? 'population' };
}

export interface CountSetting {
  file: EventFile;
  period?: Period;
  timeline: Timeline;
  split: TimeSplit;
  /** So many of the records, at the start, are not held out. */
  trainingRows: number;
  space: Pick<Space, 'unit' | 'projection' | 'regions'>;
}

/** Without a map, the regions observed are those that the counts name, and each is of size 1. */
export function linkedSpace({ records, counts, regions }: EventFile, notes: string[]) {
  const named = new Set(records.region).union(new Set(counts?.missing.region));
  const others = regions!.keys.filter((_, region) => !named.has(region));
  if (others.length > 0) {
    notes.push(
      `Left out ${counted(others.length, 'region')} that the counts do not name: ` +
        `${quoteList(others)}. To keep one that had no cases, give it a row with 0.`,
    );
  }
  return { unit: 'steps', regions: { indices: [...named], areaOf: () => 1, polygonsOf: () => [] } };
}

export function readCounts(
  setting: CountSetting,
  options: InputOptions,
  remarks: Remarks,
): Dataset {
  const { file, period, timeline, split, space } = setting;
  const { notes } = remarks;
  const observed = observedRegions(setting, notes);
  const grid = new PeriodGrid(file, timeline, period);
  const { edges, periods } = grid;
  const fitted = fittedPeriods(edges, setting);
  const units = { time: timeUnit(timeline, file.timeName), space: space.unit ?? 'space units' };
  // The middle of a period of one day is that day's start, as it is for an event.
  const day = period && !timeline.areDates ? period.day : 1;
  const times = edges.slice(1).map((end, k) => (edges[k] + end - day) / 2);
  const placeOf = new Map(observed.indices.map((region, place) => [region, place]));
  const { links } = file.regions!.mapped!.map;
  const { types, typeOfRow } = typesOf(setting) ?? {};
  const typeCount = types?.length ?? 1;
  const repeated = (values: Float64Array) => forEachType(values, typeCount);
  const layout = { file, observed, timeline, split, times, training: fitted[1] };
  const { population, populationChange, covariates } = findPeople(layout, options, notes);
  const table: CountTable = {
    regions: typeCount * placeOf.size,
    ...(types && { types }),
    periods,
    edges,
    fitted,
    ...fillCells(file, grid, { placeOf, types, typeOfRow }, remarks, importsOf(file, notes)),
    ...(population && { population: repeated(population) }),
    ...(populationChange && { populationChange: repeated(populationChange) }),
    covariates: mapColumns(covariates, repeated),
    year: yearOf(timeline, units.time),
    ...(links && { links: withObservedFirst(links, observed.indices) }),
  };
  const regionShapes = regionShapesOf(file.regions!, observed);
  const keys = regionShapes.map(({ key }) => key);
  if (table.population) checkPopulation(table.population, tally(table).byRegion, keys);
  if (tally(table, fitted).cases === 0) throw new InputError('Every fitted count is zero.');
  notes.push(...describeTable(table, timeline));
  const none = new Float64Array(0);
  return {
    events: { t: none, x: none, y: none },
    counts: table,
    domain: {
      area: sum(regionShapes.map(({ area }) => area)),
      window: [edges[0], edges[periods]],
      fitFrom: edges[fitted[0]],
      ...(types && { types }),
      testFrom: split.testFrom === undefined ? undefined : edges[fitted[1]],
    },
    units,
    timeOrigin: timeOriginOf(timeline),
    projection: space.projection,
    regionShapes,
    ...remarks,
    hash: file.hash,
  };
}

/** A row whose count is unknown has a type too, but only the training rows settle which there are. */
function typesOf({ file, trainingRows }: CountSetting) {
  if (!file.types) return undefined;
  const rows = Uint32Array.from([...file.records.row, ...(file.counts?.missing.row ?? [])]);
  const entries = { file: file.name, rows: rows.map((row) => row - 1), training: trainingRows };
  const { type, types } = encodeTypes(file.types, { kind: 'type', ...entries }, []);
  const typeOfRow = new Uint8Array(file.types.codes.length + 1);
  rows.forEach((row, i) => (typeOfRow[row] = type[i]));
  return { types, typeOfRow };
}

function importsOf({ imported, records, counts }: EventFile, notes: string[]) {
  if (imported && counts?.cumulative) {
    throw new InputError(
      'The counts are running totals, so it is unclear what --imported counts. Give both as new cases.',
    );
  }
  return imported && importedOfRows(imported, records.row, records.count, notes);
}

/** With those that only held-out rows name, and with a square for each that the map flattens. */
function observedRegions({ file, space }: CountSetting, notes: string[]): ObservedRegions {
  const { indices: earlier, areaOf, polygonsOf } = space.regions!;
  const indices = [...new Set(earlier).union(new Set(file.records.region))].sort((a, b) => a - b);
  const flat = indices.filter((r) => !(areaOf(r) > 0));
  const [smallest] = extent(indices.map(areaOf).filter((area) => area > 0));
  const { map, shapes, keys } = file.regions!.mapped!;
  const squareAt = (region: number) => {
    const [x, y] = middleOf(shapes[region], map.areDegrees).map((own) => Float64Array.of(own));
    if (space.projection) projectInPlace(space.projection, x, y);
    const half = Math.sqrt(smallest) / 2;
    return [[ringOfBox([x[0] - half, y[0] - half, x[0] + half, y[0] + half])]];
  };
  if (flat.length > 0) {
    notes.push(
      `The map gives no area to ${quoteList(flat.map((r) => keys[r]))}: a square the size of the smallest region stands in.`,
    );
  }
  return {
    indices,
    areaOf: (r) => areaOf(r) || smallest,
    polygonsOf: (r) => (areaOf(r) > 0 ? polygonsOf(r) : squareAt(r)),
  };
}

/** The first period has sources that nobody saw, so by default it is not scored. */
function fittedPeriods(edges: Float64Array, { split, timeline }: CountSetting) {
  const { fitFrom, testFrom } = split;
  const from = fitFrom === undefined ? 1 : countBefore(edges, fitFrom);
  const to = testFrom === undefined ? edges.length - 1 : countBefore(edges, testFrom);
  if (testFrom !== undefined && to >= edges.length - 1) {
    const last = showModelTime(timeline, edges.at(-2)!);
    throw new InputError(`No period is left from --test-from on. Give ${last} or earlier.`);
  }
  if (to - from >= LEAST_FITTED_PERIODS) return [from, to] as const;
  throw new InputError(
    `--counts direct needs at least ${LEAST_FITTED_PERIODS} periods to fit, after the first, but ` +
      `has ${Math.max(0, to - from)}. Give more, or check --period, --fit-from and --test-from.`,
  );
}

function yearOf({ areDates, origin }: Timeline, unit: string): CountTable['year'] {
  const length = YEAR_IN_UNITS[unit];
  const newYear = Date.UTC(new Date(origin).getUTCFullYear(), 0);
  return length ? { length, start: areDates ? (newYear - origin) / MS_PER_DAY : 0 } : undefined;
}

function describeTable(table: CountTable, timeline: Timeline): string[] {
  const { types, periods, edges, fitted } = table;
  const ofTypes = types ? ` of the types ${quoteList([...types], types.length)}` : '';
  const show = (period: number) => showModelTime(timeline, edges[period]);
  const heldOut = periods - fitted[1];
  return [
    `Read ${counted(tally(table).cases, 'case')}${ofTypes} in ${counted(countPlaces(table), 'region')} and ` +
      `${counted(periods, 'period')}, from ${show(0)} up to ${show(periods)}.`,
    `Fitted: ${counted(fitted[1] - fitted[0], 'period')} from ${show(fitted[0])}` +
      (fitted[0] > 0 ? '; earlier cases are only sources.' : '.') +
      (heldOut > 0 ? ` Held out: ${counted(heldOut, 'period')} from ${show(fitted[1])} on.` : ''),
  ];
}
