import { InputError } from '../errors.js';
import { formatNumber } from '../format.js';
import { freshSeed, Random } from '../math/random.js';
import { drawLocations } from './coarse-locations.js';
import { pickEvents, spreadOverDays } from './counts/expand.js';
import { findPeriod, findPeriodOfList, type Period } from './counts/period.js';
import type { Dataset } from './dataset.js';
import { checkMeanDensity, fillDensities, meanDensityOfRegions } from './densities.js';
import { readEventFile } from './event-file.js';
import { reorder, timeOrder } from './events.js';
import { distortionWarning } from './geography.js';
import { checkInputOptions, type InputOptions } from './input-options.js';
import { dropStrayPoints, pointSpace } from './point-space.js';
import { KM_PER_MILE } from './projection.js';
import type { Records, Remarks } from './records.js';
import { regionsOfEvents } from './regions/region-list.js';
import { dropRegionsOutside, regionSpace } from './regions/region-space.js';
import type { Space } from './space.js';
import { applyWindow, describeWindow, modelTime, strayTimeWarning, timeUnit } from './timeline.js';
import { counted } from './wording.js';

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
  const remarks: Remarks = { notes: [], warnings: [] };
  const { notes, warnings } = remarks;
  const file = await readEventFile(path, options, remarks);
  const { records, areDates, regions, timeName, precision } = file;

  const stamps = { t: records.t, areDates, timeName, precision, isList: !records.count };
  const period = (records.count ? findPeriod : findPeriodOfList)(stamps, options.period);
  if (period) notes.push(`Each row's events are spread at random over ${period.name}.`);
  else if (records.count) notes.push("Each row's events stay at its time (--period spreads them).");
  if (!regions?.mapped) dropStrayPoints(records, file.areDegrees, options, remarks);
  else if (options.bbox) dropRegionsOutside(records, regions.mapped, options.bbox, notes);
  const timeline = applyWindow(records, { areDates, period }, options, notes);
  const regionDensity =
    file.densityNeed === 'none' ? undefined : fillDensities(records, regions, options, notes);
  const space = regions?.mapped
    ? regionSpace(records, regions.mapped, options, remarks)
    : pointSpace(records, file, options, remarks);

  const streams = seededStreams(options.seed, notes);
  const { t, recordOf } = eventsInOrder(records, period, options.sample, streams, notes);
  const { x, y, coarse } = locateEvents(space, recordOf, streams);
  const doubts = [space.projection && distortionWarning(x, y), strayTimeWarning(timeline, t)];
  warnings.push(...doubts.filter((doubt) => doubt !== undefined));

  // In place, since the events may be so many that a copy would not fit.
  for (let i = 0; i < t.length; i++) t[i] = modelTime(timeline, t[i]);

  const units = { time: timeUnit(timeline, timeName), space: space.unit ?? 'space units' };
  const area = chooseArea(space, options.area, notes);
  let { meanDensity } = options;
  if (file.densityNeed === 'population' && regions && regionDensity) {
    meanDensity ??= meanDensityOfRegions(regions, regionDensity, space, area, options, notes);
  }
  const density = records.density && reorder(records.density, recordOf);
  if (density && options.meanDensity) checkMeanDensity(density, options.meanDensity, warnings);
  notes.push(describeWindow(timeline, units.time, options.window !== undefined));
  notes.push(`Read ${counted(t.length, 'event')}.`);
  return {
    events: {
      t,
      x,
      y,
      ...(density && { density }),
    },
    domain: {
      area,
      window: [modelTime(timeline, timeline.start), modelTime(timeline, timeline.end)],
      ...(meanDensity && { meanDensity }),
    },
    units,
    ...(areDates && { timeOrigin: new Date(timeline.origin).toISOString() }),
    ...(period && { period: period.length * (areDates ? 1 : period.day) }),
    ...(space.projection && { projection: space.projection }),
    ...(units.space in KM_PER_UNIT && { kmPerUnit: KM_PER_UNIT[units.space] }),
    ...(coarse && { coarse }),
    ...(regions && {
      regions: regionsOfEvents(
        regions,
        recordOf.map((record) => records.region![record]),
        regionDensity,
      ),
    }),
    rows: recordOf.map((record) => records.row[record]),
    notes,
    warnings,
    hash: file.hash,
  };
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
  records: Records,
  period: Period | undefined,
  sample: number | undefined,
  streams: Streams,
  notes: string[],
) {
  const recordOf = pickEvents(records, sample, () => streams('sample'), notes);
  const t = reorder(records.t, recordOf);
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
