// From a file to complete records: the first half of reading events.
import { createHash } from 'node:crypto';
import type { Blasts } from './blasts.js';
import { studyAreaOf, type StudyArea } from '../space/boundary.js';
import { checkNoCounts, findColumns, inLongForm } from './column-roles.js';
import { cleanCounts, type CountFacts } from '../counts/of-events.js';
import { densityNeed, type DensityNeed } from '../space/densities.js';
import { describeColumns, unitOfLength } from './event-columns.js';
import type { InputOptions } from './input-options.js';
import type { RawColumn } from '../predictors/raw-column.js';
import { dropIncomplete, readRecords, type Records } from './records.js';
import { readMap } from '../regions/map.js';
import { listRegions, readRegionFiles, type RegionList } from '../regions/region-list.js';
import { withTable } from '../table/read-table.js';
import type { TimeResolution } from '../time/times.js';
import type { Remarks } from '../cells/wording.js';
import type { WeekFormat } from '../time/time-formats.js';

export interface EventFile {
  name: string;
  records: Records;
  areDates: boolean;
  timeName: string;
  precision?: TimeResolution;
  weekFormat?: WeekFormat;
  /** Of the file's coordinates, if it is read for them. */
  areDegrees: boolean;
  unit?: string;
  regions?: RegionList;
  /** With exact locations: the region that each row of the file names, if a column does. */
  regionOfRow?: Float64Array;
  study?: StudyArea;
  marks: RawColumn[];
  types?: RawColumn;
  imported?: RawColumn;
  blasts?: Blasts;
  /** Set if the rows have counts. */
  counts?: CountFacts;
  densityNeed: DensityNeed;
  hash: string;
}

function combineHashes(hashes: (string | undefined)[]): string {
  const known = hashes.filter((hash) => hash !== undefined);
  return known.length === 1 ? known[0] : createHash('sha256').update(known.join('')).digest('hex');
}

export async function readEventFile(
  path: string,
  given: InputOptions,
  remarks: Remarks,
): Promise<EventFile> {
  const files = await readRegionFiles(given, remarks.notes);
  const { boundary, signal } = given;
  const outline =
    boundary === undefined ? undefined : await readMap(boundary, remarks.notes, signal);
  return withTable(path, given, async (asWritten) => {
    const { table, options } = inLongForm(asWritten, files, given);
    const { columns, field } = findColumns(table, files, options, remarks.warnings);
    const { time, coordinates, count } = columns;
    // Unprojected coordinates may be any numbers, whatever their columns are called.
    const checked = coordinates && {
      ...coordinates,
      areDegrees: coordinates.areDegrees && options.projection !== 'none',
    };
    const {
      records,
      areDates,
      reading,
      precision,
      weekFormat,
      lateSamples,
      marks,
      types,
      imported,
      blasts,
      keys,
      counts: countColumns,
    } = await readRecords(table, { ...columns, coordinates: checked }, options.timeFormat);
    for (const sample of lateSamples) checkNoCounts({ ...table, sample }, columns, options);
    remarks.notes.push(...table.notes, describeColumns(table, columns, reading));
    const hasRegions = columns.region !== undefined || files.map;
    const wantsCovariates = Boolean(options.covariates?.length);
    const regions = hasRegions
      ? listRegions(records, keys, files, field, wantsCovariates, remarks)
      : undefined;
    // A point tells the region of a row that names none, so such a row is complete.
    const regionOfRow = options.exactLocations ? records.region : undefined;
    if (options.exactLocations) delete records.region;
    let counts: CountFacts | undefined;
    const timeName = time.map((column) => table.columns[column]).join(' ');
    if (count === undefined || !countColumns) dropIncomplete(records, remarks.warnings);
    else {
      const source = {
        file: table.name,
        countName: table.wide ? undefined : table.columns[count],
        hasDaysAcross: table.wide?.times && areDates && !precision,
        areDates,
        timeName,
        precision,
        // A number of imported cases is a part of the count, and a yes or no sets rows apart.
        marks: [...marks, types, imported?.numbers.every(Number.isNaN) && imported].filter(
          (column) => typeof column === 'object',
        ),
      };
      counts = cleanCounts(records, source, countColumns, options, remarks);
    }
    const areDegrees = coordinates ? checked!.areDegrees : files.map!.areDegrees;
    return {
      name: table.name,
      records,
      areDates,
      timeName,
      precision,
      areDegrees: coordinates?.areDegrees ?? false,
      unit: coordinates && unitOfLength(table, coordinates),
      regions,
      regionOfRow,
      study: outline && studyAreaOf(outline, areDegrees),
      marks,
      types,
      imported,
      blasts,
      counts,
      weekFormat,
      densityNeed: densityNeed(files, options),
      hash: combineHashes([table.hash(), files.map?.hash, files.table?.hash(), outline?.hash]),
    };
  });
}
