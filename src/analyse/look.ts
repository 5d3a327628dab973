// What kind of data a file holds, and how its events are to be read.
import { findColumns, inLongForm } from '../data/events/column-roles.js';
import type { Dataset } from '../data/events/dataset.js';
import { INPUT_OPTIONS, type InputOptions } from '../data/events/input-options.js';
import { readEvents } from '../data/events/read-events.js';
import { readRegionFiles } from '../data/regions/region-list.js';
import { SHAPE_SIZE } from '../data/space/coarse-locations.js';
import { withTable } from '../data/table/read-table.js';
import { MS_PER_DAY } from '../data/time/dates.js';
import { showModelTime } from '../data/time/timeline.js';
import { LEAST_SHARE_OF_REPEATS } from '../findings/data-warnings.js';
import { pickValues } from '../model/parameters.js';
import { findRepeats } from '../model/repeats.js';
import { withoutHeldOut, type McmcData } from '../run/record.js';
import { InputError, isInputError } from '../support/errors.js';
import { formatCount } from '../support/format.js';
import type { Decisions, RunSettings } from './plan.js';

/** Which columns the reader would find, from the first rows alone. Undefined if there are no places. */
export async function lookAtColumns(file: string, given: RunSettings) {
  const reading: InputOptions = pickValues(given, INPUT_OPTIONS);
  const files = await readRegionFiles(reading, []);
  return withTable(file, reading, (asWritten) => {
    const { table, options } = inLongForm(asWritten, files, reading);
    const find = (more: InputOptions) => findColumns(table, files, { ...options, ...more }, []);
    const attempt = (more: InputOptions) => unlessRefused(() => find(more).columns);
    const describe = async () => ({
      hasCounts: find({}).columns.count !== undefined,
      hasMagnitudes: (await attempt({ model: 'etas' })) !== undefined,
      hasDensities: (await attempt({ model: 'varying' }))?.density !== undefined,
      hasPoints: !files.map || (await attempt({ exactLocations: true })) !== undefined,
    });
    return describe().catch((error: unknown) => {
      if (isInputError(error) && error.message.includes('found no pair of coordinates'))
        return undefined;
      throw error;
    });
  });
}

export type Columns = NonNullable<Awaited<ReturnType<typeof lookAtColumns>>>;

/** Undefined if the data or the user's flags rule the work out. */
export async function unlessRefused<T>(work: () => T | Promise<T>): Promise<T | undefined> {
  try {
    return await work();
  } catch (error) {
    if (isInputError(error)) return undefined;
    throw error;
  }
}

export function read(file: string, { options, controls }: Decisions, more: RunSettings = {}) {
  controls.onProgress?.({ stage: 'Reading', done: 0 });
  const reading = pickValues({ ...options, ...more }, INPUT_OPTIONS);
  return readEvents(file, { ...reading, signal: controls.signal });
}

/** Reads the events, and again after each choice that changes them. */
export async function readWithCare(
  file: string,
  decisions: Decisions,
  columns: Columns,
  more: RunSettings,
): Promise<Dataset> {
  const { given } = decisions;
  const points = given.regions && columns.hasPoints && decisions.isOpen({ exactLocations: true });
  const exact =
    points && (await unlessRefused(() => read(file, decisions, { ...more, exactLocations: true })));
  // Centroids are no better than the map.
  const isExact = exact && findRepeats(exact.events).places > 2 * exact.regions!.keys.length;
  if (isExact) {
    decisions.choose(
      'places',
      { exactLocations: true },
      'The events have coordinates of their own.',
    );
  }
  let data = isExact ? exact : await read(file, decisions, more);
  if (data.duplicates) {
    const [events, incidents] = [data.duplicates.events, data.duplicates.incidents].map(
      formatCount,
    );
    const reason = `${events} events fall on ${incidents} pairs of a time and a place, which seldom recur a moment later, so each pair is taken as one incident.`;
    decisions.choose('duplicates', { mergeDuplicates: true }, reason);
    data = await read(file, decisions, more);
  } else if (
    columns.hasCounts &&
    !data.coarse &&
    decisions.isOpen({ count: 0, mergeDuplicates: 0 })
  ) {
    checkCountsHavePlaces(data);
  }
  const window = withoutStrays(data);
  if (!window || !decisions.isOpen({ window })) return data;
  const reason = 'A few times lie far from all the others, and are taken for slips.';
  decisions.choose('window', { window }, reason);
  return read(file, decisions, more);
}

function checkCountsHavePlaces({ events }: Dataset): void {
  const { places } = findRepeats(events);
  if (places > events.t.length / 2) return;
  throw new InputError(
    `The counts recur at ${formatCount(places)} points. What does a point stand for? For a region, give ` +
      'the map with --regions, or its width with --jitter. For one farm or incident, add ' +
      '--merge-duplicates. To take the counts as one series, add --series all.',
  );
}

/** The window of all but the few events that lie beyond a gap twice as long as the rest. */
function withoutStrays(data: Dataset) {
  const { t } = data.events;
  const few = Math.floor(t.length / 50);
  let [first, last] = [few, t.length - 1 - few];
  const widest = 2 * (t[last] - t[first]);
  while (t[first] - t[first - 1] <= widest) first--;
  while (t[last + 1] - t[last] <= widest) last++;
  if (widest === 0 || last - first + 1 === t.length || data.period) return undefined;
  return [asTyped(data, t[first], Math.floor), asTyped(data, t[last], Math.floor)] as const;
}

/** A time of the model as a flag takes it. A date is rounded to a whole day. */
export function asTyped({ timeOrigin }: McmcData, time: number, round = Math.round) {
  if (timeOrigin === undefined) return time;
  const origin = Date.parse(timeOrigin);
  return showModelTime({ areDates: true, origin, start: origin, end: MS_PER_DAY }, round(time));
}

/** Draws the places within their grid, if that is why they repeat. */
export async function withRoundedPlaces(
  file: string,
  decisions: Decisions,
  data: Dataset,
  more = {},
) {
  if (data.coarse || !decisions.isOpen({ jitter: 0, minSigmaX: 0 })) return data;
  const { events } = withoutHeldOut(data);
  const { count, spacing = 0 } = findRepeats(events);
  if (count < LEAST_SHARE_OF_REPEATS * events.t.length) return data;
  const drawn = await unlessRefused(() => read(file, decisions, { ...more, jitter: true }));
  const [, , ...sides] =
    drawn?.coarse?.kind === 'cells' ? drawn.coarse.cells.subarray(0, SHAPE_SIZE) : [];
  // A far finer grid is only that of the printed digits.
  if (!drawn || Math.hypot(...sides) < spacing / 4) return data;
  const reason = `${formatCount(count)} events repeat an earlier place, and the coordinates lie on a grid.`;
  decisions.choose('places', { jitter: true }, reason);
  return drawn;
}
