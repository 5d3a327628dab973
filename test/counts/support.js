import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { griddedOutbreak } from '../../dist/validation/gridded.js';

export const SMALL = { across: 4, side: 5, periods: 40, period: 7 };
export const TRUTH = { xi0: 0.6, sigma_x: 3, sigma_t: 7 };

export const PAIRS = { xi_A_A: 0.5, xi_A_B: 0.25, xi_B_A: 0, xi_B_B: 0.4 };
export const TWO_TYPES = { types: ['A', 'B'], parameters: { ...PAIRS, sigma_x: 3, sigma_t: 7 } };

export function outbreak(layout = SMALL, options = {}) {
  const background = 0.6 * layout.across ** 2 * layout.periods;
  return griddedOutbreak(layout, { seed: 1, background, parameters: TRUTH, ...options });
}

export const weekOf = (period) =>
  new Date(Date.UTC(2020, 0, 6 + 7 * period)).toISOString().slice(0, 10);

/** It lies beyond where degrees could. `properties` are by key. */
export function writeMap(folder, shapes, properties = () => ({ population: 1000 })) {
  const features = shapes.map(({ key, polygons: [[ring]] }) => {
    const corners = Array.from({ length: ring.length / 2 + 1 }, (_, k) =>
      [0, 1].map((axis) => 1000 + ring[(2 * k + axis) % ring.length]),
    );
    const geometry = { type: 'Polygon', coordinates: [corners] };
    return { type: 'Feature', properties: { district: key, ...properties(key) }, geometry };
  });
  const path = join(folder, 'map.geojson');
  writeFileSync(path, JSON.stringify({ type: 'FeatureCollection', features }));
  return path;
}

/** Of the squares, which lie row by row. Each is first paired with itself, which keeps their order. */
export function writeNeighbours(folder, shapes) {
  const across = Math.sqrt(shapes.length);
  const pairs = shapes.flatMap(({ key }, k) => [
    `${key},${(k + 1) % across ? shapes[k + 1].key : ''}`,
    `${key},${shapes[k + across]?.key ?? ''}`,
  ]);
  const path = join(folder, 'neighbours.csv');
  writeFileSync(
    path,
    ['from,to', ...shapes.map(({ key }) => `${key},${key}`), ...pairs].join('\n'),
  );
  return path;
}

export function writeCounts(folder, { counts, regionShapes }) {
  const rows = Array.from(counts.cases, (count, cell) => {
    const row = Math.floor(cell / counts.periods);
    const { key } = regionShapes[row % regionShapes.length];
    const type = counts.types ? [counts.types[Math.floor(row / regionShapes.length)]] : [];
    return [key, weekOf(cell % counts.periods), count, ...type].join();
  });
  const path = join(folder, 'counts.csv');
  writeFileSync(path, [`district,week,cases${counts.types ? ',strain' : ''}`, ...rows].join('\n'));
  return path;
}
