// From a file to complete records: the first half of reading events.
import { createHash } from 'node:crypto';
import { missingColumn } from './columns.js';
import { columnsNamedAsCounts, COUNT, findCountColumn } from './counts/column.js';
import { cleanCounts } from './counts/of-events.js';
import { densityNeed, findDensityColumn, type DensityNeed } from './densities.js';
import {
  describeColumns,
  findCoordinates,
  unitOfLength,
  usedColumns,
  type EventColumns,
} from './event-columns.js';
import type { InputOptions } from './input-options.js';
import { dropIncomplete, readRecords, type Records, type Remarks } from './records.js';
import {
  findRegionColumn,
  listRegions,
  readRegionFiles,
  type RegionFiles,
  type RegionList,
} from './regions/region-list.js';
import { withTable } from './table/read-table.js';
import type { TableHead } from './table/table.js';
import { findTimeColumns } from './time/choice.js';
import type { Precision } from './time/times.js';

export interface EventFile {
  records: Records;
  areDates: boolean;
  timeName: string;
  precision?: Precision;
  /** Of the file's coordinates, if it is read for them. */
  areDegrees: boolean;
  unit?: string;
  regions?: RegionList;
  densityNeed: DensityNeed;
  hash: string;
}

function findCount(
  table: TableHead,
  files: RegionFiles,
  known: EventColumns,
  options: InputOptions,
) {
  const { time, coordinates } = known;
  const other = usedColumns(known);
  const place = coordinates
    ? [coordinates.x, coordinates.y]
    : [
        findRegionColumn(
          table,
          files,
          [...other, ...columnsNamedAsCounts(table, options)],
          options.region,
        ).column!,
      ];
  const kind = coordinates ? 'points' : 'regions';
  const count = findCountColumn(table, { time, place, other, kind }, options);
  if (count === undefined && options.cumulative) throw missingColumn(table, COUNT);
  return count;
}

function combineHashes(hashes: (string | undefined)[]): string {
  const known = hashes.filter((hash) => hash !== undefined);
  return known.length === 1 ? known[0] : createHash('sha256').update(known.join('')).digest('hex');
}

export async function readEventFile(
  path: string,
  options: InputOptions,
  remarks: Remarks,
): Promise<EventFile> {
  const files = await readRegionFiles(options, remarks.notes);
  return withTable(path, options, async (table) => {
    const time = findTimeColumns(table, options.time);
    const coordinates = files.map ? undefined : findCoordinates(table, options, remarks.warnings);
    const density = findDensityColumn(table, files, options);
    const count = findCount(table, files, { time, coordinates, density }, options);
    const taken = usedColumns({ time, coordinates, count, density });
    const join = findRegionColumn(table, files, taken, options.region);
    const columns: EventColumns = { time, coordinates, count, density, region: join.column };

    // Unprojected coordinates may be any numbers, whatever their columns are called.
    const checked = coordinates && {
      ...coordinates,
      areDegrees: coordinates.areDegrees && options.projection !== 'none',
    };
    const { records, areDates, reading, precision, side, keys } = await readRecords(
      table,
      { ...columns, coordinates: checked },
      options.timeFormat,
    );
    remarks.notes.push(...table.notes, describeColumns(table, columns, reading));
    const regions =
      join.column === undefined ? undefined : listRegions(records, keys, files, join.field);
    const timeName = time.map((column) => table.columns[column]).join(' ');
    if (count === undefined || !side) dropIncomplete(records, remarks.warnings);
    else {
      const source = {
        file: table.name,
        countName: table.columns[count],
        areDates,
        timeName,
        precision,
      };
      cleanCounts(records, source, side, options, remarks);
    }
    return {
      records,
      areDates,
      timeName,
      precision,
      areDegrees: coordinates?.areDegrees ?? false,
      unit: coordinates && unitOfLength(table, coordinates),
      regions,
      densityNeed: densityNeed(files, options),
      hash: combineHashes([table.hash(), files.map?.hash, files.table?.hash()]),
    };
  });
}
