// Residuals in space: residuals.csv, and what the report needs to draw them.
import { join } from 'node:path';
import { boxOfRings } from '../data/space/rings.js';
import { unproject, type Projection } from '../data/space/projection.js';
import { csvLine, writeAtomically, type Cell } from '../support/files.js';
import { devianceResidual } from '../math/residuals.js';
import { cellCentre, cellRing, toBoundary, type PlainRings, type Zones } from '../model/zones.js';
import { FILES } from '../run/folder.js';
import type { ZoneCounts } from './zone-counts.js';

export interface ZoneResidual {
  /** Its index among the zones. */
  zone: number;
  observed: number;
  fitted: number;
  background: number;
  residual: number;
}

export interface SpaceResiduals {
  kind: Zones['kind'];
  /** How many regions or cells there are. */
  zones: number;
  /** How many have a residual beyond `OUTLYING`, on either side. */
  outliers: number;
}

export interface MappedZone extends Omit<ZoneResidual, 'zone' | 'background'> {
  /** A region's. */
  name?: string;
  /** Simplified, in the model's coordinates. Holes run clockwise. */
  rings: PlainRings;
}

/** In standard deviations. Chance alone takes about 3 zones in 1,000 so far. */
export const OUTLYING = 3;
const MOST_MAPPED = 3500;
/** A gap shows where one cell ends and the next begins. */
const DRAWN_SIDE = 0.94;
/** Corners closer than the map's width over this are merged. */
const STEPS_ACROSS = 400;

/** Cells that lie outside the area, and have no events, are left out. */
export function zoneResiduals(counts: ZoneCounts): ZoneResidual[] {
  const { zones, resolution } = counts;
  const all = Array.from(counts.observed, (observed, zone) => {
    const fitted = counts.fitted[zone];
    const residual = devianceResidual(observed, fitted || (observed && resolution / 2));
    return {
      zone,
      observed,
      fitted: Number(fitted.toPrecision(6)),
      background: Number(counts.background[zone].toPrecision(6)),
      residual: Number(residual.toFixed(3)),
    };
  });
  return all.filter(({ observed, fitted }) => zones.kind === 'regions' || observed + fitted > 0);
}

export function summariseZones({ kind }: Zones, rows: readonly ZoneResidual[]): SpaceResiduals {
  const outliers = rows.filter(({ residual }) => Math.abs(residual) > OUTLYING).length;
  return { kind, zones: rows.length, outliers };
}

export function writeZoneResiduals(
  folder: string,
  zones: Zones,
  rows: readonly ZoneResidual[],
  projection?: Projection,
): void {
  const placeOf = (zone: number): Record<string, Cell> => {
    if (zones.kind === 'regions') return { region: zones.keys[zone], name: zones.names[zone] };
    const { x, y } = cellCentre(zones, zone);
    const place: Record<string, Cell> = { x, y, side: zones.cell };
    if (projection) [place.longitude, place.latitude] = unproject(projection, x, y);
    return place;
  };
  const header = [...Object.keys(placeOf(0)), 'observed', 'fitted', 'background', 'residual'];
  const lines = rows.map(({ zone, observed, fitted, background, residual }) =>
    csvLine([...Object.values(placeOf(zone)), observed, fitted, background, residual]),
  );
  writeAtomically(join(folder, FILES.residuals), [csvLine(header), ...lines]);
}

/** The greatest residuals come first. Of very many zones, only those are kept. */
export function mapZones(zones: Zones, rows: readonly ZoneResidual[]): MappedZone[] {
  const kept = rows
    .toSorted((a, b) => Math.abs(b.residual) - Math.abs(a.residual))
    .slice(0, MOST_MAPPED);
  const outlines = outlinesOf(
    zones,
    kept.map(({ zone }) => zone),
  );
  return kept.map(({ zone, observed, fitted, residual }, k) => ({
    name: zones.kind === 'regions' ? nameOf(zones.keys[zone], zones.names[zone]) : undefined,
    observed,
    fitted,
    residual,
    rings: outlines[k],
  }));
}

/** Of the zones with these indices, simplified for drawing. */
export function outlinesOf(zones: Zones, indices: readonly number[]): PlainRings[] {
  const outlines = indices.map((zone) =>
    zones.kind === 'regions'
      ? zones.polygons[zone].flat()
      : [Array.from(cellRing(zones, zone, DRAWN_SIDE))],
  );
  const [x0, y0, x1, y1] = boxOfRings(toBoundary(outlines.flat()));
  const step = Math.max(x1 - x0, y1 - y0) / STEPS_ACROSS;
  return zones.kind === 'regions' ? outlines.map((rings) => snapRings(rings, step)) : outlines;
}

function nameOf(key: string, name: string): string {
  return name === key ? key : `${name} (${key})`;
}

/** Corners move to a grid, so neighbours still meet. A region too small for it keeps one point. */
function snapRings(rings: PlainRings, step: number): PlainRings {
  const decimals = Math.max(0, Math.min(100, 1 - Math.floor(Math.log10(step))));
  const snap = (value: number) => Number((step * Math.round(value / step)).toFixed(decimals));
  const snapped = rings.map((ring) => {
    const corners: number[] = [];
    for (let i = 0; i < ring.length; i += 2) {
      const [x, y] = [snap(ring[i]), snap(ring[i + 1])];
      if (x !== corners.at(-2) || y !== corners.at(-1)) corners.push(x, y);
    }
    return corners;
  });
  const visible = snapped.filter((ring) => ring.length >= 6);
  return visible.length > 0 ? visible : snapped.slice(0, 1);
}
