// Which of a file's records are kept, and the space in which they were observed.
import { dropPointsOutside } from '../space/boundary.js';
import { findPeriod, findPeriodOfList, type Period, describeMarks } from '../counts/period.js';
import type { EventFile } from './event-file.js';
import type { InputOptions } from './input-options.js';
import { dropByMagnitude } from './magnitudes.js';
import { dropStrayPoints, pointSpace } from '../space/point-space.js';
import type { SplitRecords } from './records.js';
import { assignRegions } from '../regions/exact-locations.js';
import { dropRegionsOutside, sharesInBoundary, sharesInBox } from '../regions/observed.js';
import { checkRegionsListed } from '../regions/region-rows.js';
import { regionSpace } from '../regions/region-space.js';
import type { Space } from '../space/space.js';
import { earliestTestTime } from '../time/time-split.js';
import { applyWindow, type Timeline } from '../time/timeline.js';
import { counted, quoteList, type Remarks } from '../cells/wording.js';

/** The time that a row covers, as the rows before the test period show it. */
export function choosePeriod(file: EventFile, options: InputOptions, { notes, warnings }: Remarks) {
  const { records, areDates, timeName, precision } = file;
  const cumulative = file.counts?.cumulative;
  const isList = !records.count;
  const periodOf = (t: Float64Array) =>
    (isList ? findPeriodOfList : findPeriod)(
      { t, areDates, timeName, precision, isList, cumulative, dateMarks: options.dateMarks },
      options.period,
    );
  const testTime = earliestTestTime(records.t, areDates, options);
  const earlier = testTime === Infinity ? undefined : records.t.filter((time) => time < testTime);
  const ofAll = periodOf(records.t);
  const period = earlier?.length ? periodOf(earlier) : ofAll;
  if (options.counts === 'direct') notes.push(...(period ? describeMarks(period) : []));
  else if (period)
    notes.push(
      `Each row's events are spread at random over ${period.name}.`,
      ...describeMarks(period),
    );
  else if (!isList) notes.push("Each row's events stay at its time (--period spreads them).");
  if (period?.name !== ofAll?.name) {
    warnings.push(
      'The rows before --test-from are spaced differently from those of the whole file, and all are ' +
        'read like the former. Say how many days a row covers with --period.',
    );
  }
  return period;
}

/** Applies the box or the boundary. With a map, returns the part of each region that it keeps. */
export function selectPlaces(file: EventFile, options: InputOptions, remarks: Remarks) {
  const { records, study } = file;
  const mapped = file.regions?.mapped;
  const { bbox } = options;
  if (records.x) {
    dropStrayPoints(
      records,
      file.areDegrees,
      mapped ? { ...options, bbox: undefined } : options,
      remarks,
    );
    if (study) {
      const testTime = earliestTestTime(records.t, file.areDates, options);
      dropPointsOutside(records, study, testTime, remarks.notes);
    }
    if (mapped) assignRegions(records, mapped, file.regionOfRow, bbox, remarks);
  }
  if (!mapped) return undefined;
  if (study && records.x) return sharesInBoundary(mapped, study);
  // An event that may be anywhere in its region can only be kept or left out with the whole region.
  const shares = study
    ? sharesInBoundary(mapped, study).map(Math.round)
    : bbox && sharesInBox(mapped, bbox);
  if (shares) dropRegionsOutside(records, shares, study ? '--boundary' : '--bbox', remarks.notes);
  return shares;
}

/** Applies the window and the least magnitude. */
export function selectTimes(
  { records, areDates }: EventFile,
  period: Period | undefined,
  options: InputOptions,
  notes: string[],
): Timeline {
  const findTimeline = () => applyWindow(records, { areDates, period }, options, notes);
  // Rows outside a given window may lack magnitudes, and a default window spans the events kept.
  const given = options.window && findTimeline();
  if (records.magnitude) dropByMagnitude(records, options.minMagnitude, notes);
  return given ?? findTimeline();
}

/** Whether the area is that of the region table's regions, rather than of those among the events. */
function tableSetsArea({ regions, densityNeed }: EventFile, options: InputOptions): boolean {
  if (regions?.regionTable?.periodColumns || options.covariates?.length) return true;
  const { exactLocations, boundary, edge, testFrom } = options;
  const usesOutline = exactLocations || boundary !== undefined || edge === 'correct';
  return densityNeed === 'population' && (usesOutline || testFrom !== undefined);
}

function listedRegions(file: EventFile, options: InputOptions, { warnings }: Remarks) {
  const { regionTable, keys, mapped } = file.regions!;
  if (!regionTable || !tableSetsArea(file, options)) return undefined;
  const { region, count } = file.records;
  const { table, rowsOfRegions, otherKeys } = regionTable;
  checkRegionsListed(
    regionTable,
    keys,
    new Set(count ? region!.filter((_, i) => count[i] > 0) : region),
  );
  if (otherKeys.length > 0) {
    warnings.push(
      `${mapped!.map.name} lacks ${counted(otherKeys.length, 'region')} of ${table.name}, which ` +
        `therefore do not count as observed: ${quoteList(otherKeys, 5)}.`,
    );
  }
  return [...keys.keys()].filter((r) => rowsOfRegions[r].length > 0);
}

export function chooseSpace(
  file: EventFile,
  split: SplitRecords,
  shares: number[] | undefined,
  options: InputOptions,
  remarks: Remarks,
): Space {
  const mapped = file.regions?.mapped;
  const points = file.records.x && pointSpace(split, file, options, remarks);
  const listed = mapped && listedRegions(file, options, remarks);
  const space = mapped
    ? regionSpace(split, mapped, { shares, listed, points }, options, remarks)
    : points!;
  if (space.recordsOutside > 0 && options.area === undefined) {
    remarks.warnings.push(
      `The area comes from the events before --test-from, and misses ${counted(space.recordsOutside, 'later row')}. ` +
        'They are kept, but for a fair score give the area observed with --boundary or --bbox.',
    );
  }
  return space;
}
