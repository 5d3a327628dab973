// The background's covariates, by region and period.
import { InputError } from '../../support/errors.js';
import { formatNumber } from '../../support/format.js';
import { countBefore, type Covariates } from '../events/events.js';
import type { InputOptions } from '../events/input-options.js';
import { encodeColumns } from '../predictors/encode.js';
import { namedColumns, namesIn, rawColumnReader } from '../predictors/raw-column.js';
import { AREA_TOLERANCE, type ObservedRegions } from '../space/space.js';
import type { TimeSplit } from '../time/time-split.js';
import { durationsWithin, type RegionRows } from './region-rows.js';

/** The regions, with their areas scaled to add up to the domain's, which must be nearly theirs. */
export function scaledToArea(observed: ObservedRegions, area: number): ObservedRegions {
  const own = observed.indices.reduce((total, r) => total + observed.areaOf(r), 0);
  if (Math.abs(area / own - 1) > AREA_TOLERANCE) {
    throw new InputError(
      `The regions of --region-table cover ${formatNumber(own)} of an area of ${formatNumber(area)}, ` +
        'but their rows must describe all of it. Leave out --area or --boundary, or add the missing regions.',
    );
  }
  return { ...observed, areaOf: (r) => observed.areaOf(r) * (area / own) };
}

export function covariatesOf(
  rows: RegionRows,
  regions: { keys: string[]; observed: ObservedRegions; density?: Float64Array },
  { fitFrom, testFrom }: TimeSplit,
  options: InputOptions,
  notes: string[],
): Covariates {
  const { table, source, start, stop } = rows;
  const { keys, observed, density } = regions;
  const raw = namedColumns(table, namesIn(options.covariates), '--covariates').map((column) => {
    const reader = rawColumnReader(table, column);
    for (const { cells } of table.rows) reader.read(cells);
    return reader.finish();
  });
  const area = new Float64Array(rows.region).map(observed.areaOf);
  const durations = durationsWithin(rows, fitFrom, testFrom);
  const fitted = source
    .map((_, k) => k)
    .filter((k) => durations[k] * area[k] * (density?.[k] ?? 1) > 0);
  const training = countBefore(start, testFrom ?? Infinity);
  return {
    columns: encodeColumns(
      raw,
      { kind: 'covariate', file: table.name, rows: source, training, fitted },
      notes,
    ),
    start,
    stop,
    area,
    ...(density && { density }),
    region: Array.from(rows.region, (r) => keys[r]),
  };
}
