// Simulated catalogues in the CSV format of pyCSEP's catalogue-based forecasts.
import { MS_PER_DAY } from '../data/time/dates.js';
import { unproject } from '../data/space/projection.js';
import { Futures, type Catalogue } from './futures.js';
import type { MapSettings } from './options.js';
import type { Origin } from './origin-types.js';

/** Whether the events have the degrees and the dates that pyCSEP reads. */
export function suitsCsep(origin: Origin): boolean {
  return hasDegrees(origin) && origin.timeOrigin !== undefined;
}

function hasDegrees({ projection, units }: Origin): boolean {
  return projection !== undefined || units.space === 'degrees';
}

/**
 * The very catalogues that a forecast with these settings counts, where nothing changes. An empty
 * one has a line with its number alone. Depths are 0, and events without magnitudes have `nan`.
 */
export function* catalogueLines(origin: Origin, settings: MapSettings): Generator<string> {
  const time = origin.timeOrigin === undefined ? 't' : 'time_string';
  yield `${hasDegrees(origin) ? 'lon,lat' : 'x,y'},mag,${time},depth,catalog_id,event_id\n`;
  const futures = new Futures(origin, settings);
  for (let run = 0; run < settings.runs; run++) {
    const catalogue = futures.catalogue(run, 1);
    const { t } = catalogue;
    if (t.length === 0) yield `,,,,,${run},\n`;
    const order = [...t.keys()].sort((a, b) => t[a] - t[b]);
    for (const [id, i] of order.entries())
      yield `${cellsOf(catalogue, i, origin)},0,${run},${id}\n`;
  }
}

function cellsOf({ t, x, y, excess }: Catalogue, i: number, origin: Origin): string {
  const { projection, magnitudes, timeOrigin } = origin;
  const place = projection
    ? unproject(projection, x[i], y[i]).map((degrees) => degrees.toFixed(5))
    : [x[i], y[i]];
  const magnitude = magnitudes ? Number((magnitudes.threshold + excess![i]).toFixed(3)) : 'nan';
  const time =
    timeOrigin === undefined
      ? t[i]
      : new Date(Date.parse(timeOrigin) + t[i] * MS_PER_DAY).toISOString().slice(0, -1);
  return [...place, magnitude, time].join();
}
