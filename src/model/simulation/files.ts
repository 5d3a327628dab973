// A simulation as the files that a fit reads.
import type { RegionShape } from '../../data/events/dataset.js';
import type { Covariates } from '../../data/events/events.js';
import { csvOfColumns, type Cell } from '../../support/files.js';
import type { SpacetimeSimulation } from '../simulate.js';
import { checkMarks } from './names.js';
import type { MarkLaws } from './traits.js';

export function eventsCsv({ events, parent, domain }: SpacetimeSimulation, laws: MarkLaws = {}) {
  const { t, x, y, density, magnitude, marks = {}, covariateRow } = events;
  const columns: Record<string, ArrayLike<Cell>> = { t, x, y, density };
  if (magnitude) columns.magnitude = magnitude;
  for (const [name, law] of Object.entries(checkMarks(laws))) {
    columns[name] =
      law === 'normal'
        ? marks[name]
        : Array.from(t, (_, i) => law.find((level) => marks[`${name}_${level}`]?.[i]) ?? law[0]);
  }
  if (events.type) columns.type = Array.from(events.type, (type) => domain.types![type]);
  if (events.imported) columns.imported = events.imported;
  if (covariateRow) {
    columns.region = Array.from(covariateRow, (row) => domain.covariates!.region[row]);
  }
  columns.parent = parent.map((index) => index + 1);
  return csvOfColumns(columns);
}

export function regionTableCsv({ region, start, stop, density, columns }: Covariates) {
  return csvOfColumns({ region, start, stop, density: density!, ...columns });
}

/** As GeoJSON, in the events' own coordinates. */
export function regionMap(shapes: readonly RegionShape[]): object {
  const features = shapes.map(({ key, polygons: [[ring]] }) => {
    const corners = Array.from({ length: ring.length / 2 }, (_, k) => [
      ring[2 * k],
      ring[2 * k + 1],
    ]);
    const geometry = { type: 'Polygon', coordinates: [[...corners, corners[0]]] };
    return { type: 'Feature', properties: { region: key }, geometry };
  });
  return { type: 'FeatureCollection', features };
}
