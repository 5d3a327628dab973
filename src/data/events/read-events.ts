import { InputError } from '../../support/errors.js';
import { formatNumber } from '../../support/format.js';
import { freshSeed, Random } from '../../math/random.js';
import { sum } from '../../math/vectors.js';
import { blastWarning } from './blasts.js';
import { chooseBoundary } from '../space/boundary.js';
import { drawLocations } from '../space/coarse-locations.js';
import { pickEvents, spreadOverDays } from '../counts/expand.js';
import type { Period } from '../counts/period.js';
import { describeSampling } from '../counts/sampling.js';
import type { Dataset } from './dataset.js';
import { settleDuplicates } from './duplicates.js';
import { checkMeanDensity } from '../space/densities.js';
import { readEventFile } from './event-file.js';
import { countBefore, reorder, timeOrder, type Domain, type Events } from './events.js';
import { distortionWarning } from '../space/geography.js';
import { checkInputOptions, type InputOptions } from './input-options.js';
import { settleThreshold } from './magnitudes.js';
import { findPopulation, type Setting } from '../space/population.js';
import { encodeColumns, encodeTypes } from '../predictors/encode.js';
import { importedOfRows, markImported } from '../predictors/imported.js';
import { KM_PER_MILE } from '../space/projection.js';
import {
  forDirectCounts,
  linkedSpace,
  readCounts,
  TRY_DIRECT,
} from '../region-counts/read-counts.js';
import type { SplitRecords } from './records.js';
import { regionShapesOf, regionsOfEvents } from '../regions/results.js';
import { choosePeriod, chooseSpace, selectPlaces, selectTimes } from './selection.js';
import type { Space } from '../space/space.js';
import { describeSplit, findSplit, separateTraining } from '../time/time-split.js';
import {
  describeWindow,
  modelTime,
  strayTimeWarning,
  timeOriginOf,
  timeUnit,
} from '../time/timeline.js';
import { counted, type Remarks } from '../cells/wording.js';

const KM_PER_UNIT: Record<string, number> = {
  km: 1,
  m: 0.001,
  mi: KM_PER_MILE,
  ft: KM_PER_MILE / 5280,
};

/** Gives the random stream for one purpose. */
type Streams = (purpose: string) => Random;

/**
 * Reads events, or counts of them, from a table or GeoJSON points; `-` is standard input.
 * The same file, options and seed give the same events.
 */
export async function readEvents(path: string, options: InputOptions = {}): Promise<Dataset> {
  checkInputOptions(options);
  if (options.counts === 'direct') options = forDirectCounts(options);
  const remarks: Remarks = { notes: [], warnings: [] };
  const { notes, warnings } = remarks;
  const file = await readEventFile(path, options, remarks);
  const { records, areDates, regions } = file;
  // A week in a flag is one of the file's calendar.
  if (file.weekFormat) options = { ...options, timeFormat: file.weekFormat };

  const period = choosePeriod(file, options, remarks);
  const shares = selectPlaces(file, options, remarks);
  const timeline = selectTimes(file, period, options, notes);
  const duplicates = settleDuplicates(records, options.mergeDuplicates, remarks);
  const split = findSplit(timeline, options);
  const training = separateTraining(records, timeline, period, split.testFrom);
  const parts = { records, training };
  file.counts?.recount?.(training);
  const minMagnitude = records.magnitude && settleThreshold(parts, options.minMagnitude, remarks);
  const findSpace = () => chooseSpace(file, parts, shares, options, remarks);
  if (options.counts === 'direct') {
    const space = regions!.mapped!.map.links ? linkedSpace(file, notes) : findSpace();
    const trainingRows = training.t.length;
    return readCounts({ file, period, timeline, split, trainingRows, space }, options, remarks);
  }
  const space = findSpace();
  if (!options.counts && records.count && space.regions && !records.x) notes.push(TRY_DIRECT);

  const streams = seededStreams(options.seed, notes);
  const { t, recordOf } = eventsInOrder(parts, period, options.sample, streams, notes);
  const { x, y, coarse } = locateEvents(space, recordOf, streams);
  const doubts = [space.projection && distortionWarning(x, y), strayTimeWarning(timeline, t)];
  warnings.push(...doubts.filter((doubt) => doubt !== undefined));

  // In place, since the events may be so many that a copy would not fit.
  for (let i = 0; i < t.length; i++) t[i] = modelTime(timeline, t[i]);
  const splitNotes = describeSplit(t, split, timeline);

  const units = { time: timeUnit(timeline, file.timeName), space: space.unit ?? 'space units' };
  const area = chooseArea(space, options.area, notes);
  const boundary = chooseBoundary(space, options, remarks);
  const regionOf = regions && recordOf.map((record) => records.region![record]);
  const rows = recordOf.map((record) => records.row[record]);
  const ofBlasts = file.blasts && blastWarning(file.blasts, rows);
  if (ofBlasts) warnings.push(ofBlasts);
  const observed = space.regions;
  const setting = { file, training, timeline, split, area, observed, t, recordOf, regionOf };
  const population = findPopulation(setting, options, notes);
  const { density, regionDensity, meanDensity, covariates, covariateRow } = population;
  if (density && options.meanDensity) checkMeanDensity(density, options.meanDensity, warnings);
  const magnitude = records.magnitude && reorder(records.magnitude, recordOf);
  const marks = marksOf(setting, rows, notes);
  const { type, types } = typesOf(setting, rows, notes) ?? {};
  const imported = importedOf(setting, streams, notes);
  notes.push(describeWindow(timeline, units.time, options.window !== undefined));
  notes.push(`Read ${counted(t.length, 'event')}.`, ...splitNotes);
  return withoutUndefined<Dataset>({
    events: withoutUndefined<Events>({
      t,
      x,
      y,
      density,
      magnitude,
      marks,
      covariateRow,
      imported,
      type,
    }),
    domain: withoutUndefined<Domain>({
      area,
      window: [modelTime(timeline, timeline.start), modelTime(timeline, timeline.end)],
      meanDensity,
      boundary,
      covariates,
      minMagnitude,
      types,
      fitFrom: split.fitFrom,
      testFrom: split.testFrom,
    }),
    isAreaGuessed: options.area === undefined && space.isAreaGuessed,
    units,
    timeOrigin: timeOriginOf(timeline),
    period: period && period.length * (areDates ? 1 : period.day),
    projection: space.projection,
    kmPerUnit: KM_PER_UNIT[units.space],
    coarse,
    regions: regions && regionsOfEvents(regions, regionOf!, regionDensity),
    regionShapes:
      population.observed && regionShapesOf(regions!, population.observed, regionDensity),
    rows,
    duplicates,
    sampling: describeSampling(training, options.sample, { timeline, period, keys: regions?.keys }),
    notes,
    warnings,
    hash: file.hash,
  });
}

function withoutUndefined<T extends object>(fields: T): T {
  return Object.fromEntries(Object.entries(fields).filter(([, value]) => value !== undefined)) as T;
}

/** Takes each event's row of the file, from 1. */
function marksOf({ file, t, split }: Setting, rows: Uint32Array, notes: string[]) {
  if (file.marks.length === 0) return undefined;
  const training = countBefore(t, split.testFrom ?? Infinity);
  const fromZero = rows.map((row) => row - 1);
  return encodeColumns(
    file.marks,
    { kind: 'mark', file: file.name, rows: fromZero, training },
    notes,
  );
}

function typesOf({ file, t, split }: Setting, rows: Uint32Array, notes: string[]) {
  if (!file.types) return undefined;
  const training = countBefore(t, split.testFrom ?? Infinity);
  const fromZero = rows.map((row) => row - 1);
  return encodeTypes(
    file.types,
    { kind: 'type', file: file.name, rows: fromZero, training },
    notes,
  );
}

function importedOf({ file, recordOf }: Setting, streams: Streams, notes: string[]) {
  const { imported: raw, records, counts } = file;
  if (!raw) return undefined;
  if (counts?.cumulative && raw.numbers.some((number) => number > 0)) {
    throw new InputError(
      'The counts are running totals, so it is unclear what the numbers of --imported count. ' +
        'Give both as new cases, or give imported cases rows of their own, marked yes.',
    );
  }
  const ofRecords = importedOfRows(raw, records.row, records.count, notes);
  const imported = markImported(ofRecords, records.count, recordOf, () => streams('imported'));
  notes.push(`Imported: ${counted(sum(imported), 'event')}, which only excite others.`);
  return imported;
}

/** A seed that the user did not give is noted, but only if something is drawn. */
function seededStreams(given: number | undefined, notes: string[]): Streams {
  let seed = given;
  return (purpose) => {
    if (seed === undefined) {
      seed = freshSeed();
      notes.push(`The events were drawn with --seed ${seed}.`);
    }
    return Random.stream(seed, 'input', purpose);
  };
}

/** Each event's time, sorted, and its record. */
function eventsInOrder(
  parts: SplitRecords,
  period: Period | undefined,
  sample: number | undefined,
  streams: Streams,
  notes: string[],
) {
  const recordOf = pickEvents(parts, sample, () => streams('sample'), notes);
  const t = reorder(parts.records.t, recordOf);
  if (period) spreadOverDays(t, period, streams('days'));
  const order = timeOrder(t);
  return order
    ? { t: reorder(t, order), recordOf: order.map((i) => recordOf[i]) }
    : { t, recordOf };
}

function locateEvents(space: Space, recordOf: Uint32Array, streams: Streams) {
  const located = space.locate(recordOf);
  if (!('coarse' in located)) return { ...located, coarse: undefined };
  const [x, y] = [new Float64Array(recordOf.length), new Float64Array(recordOf.length)];
  drawLocations(located.coarse, streams('locations'), x, y);
  return { x, y, coarse: located.coarse };
}

function chooseArea(space: Space, given: number | undefined, notes: string[]): number {
  const area = given ?? space.area;
  if (!(area > 0 && Number.isFinite(area))) {
    throw new InputError(
      'The events lie on one line or at one point, so they show no area. Give it with --area or --bbox.',
    );
  }
  if (space.projection) {
    const [longitude, latitude] = space.projection.centre;
    notes.push(`Projected to km, equal-area, around longitude ${longitude}, latitude ${latitude}.`);
  }
  const source = given === undefined ? ` (${space.areaSource}; --area sets another)` : '';
  notes.push(`Area: ${formatNumber(area)} square ${space.unit ?? 'space units'}${source}.`);
  return area;
}
