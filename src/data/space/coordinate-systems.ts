// What the coordinates of a GIS file mean, from the system that it declares.
import { createRequire } from 'node:module';

/** How to take a file's points. */
export interface Axes {
  /** Whether the points are longitude and latitude, after `convert` if there is one. */
  areDegrees: boolean;
  /** Of planar points, if known: `m`, `km` or `ft`. */
  unit?: string;
  convert?: (point: number[]) => number[];
}

interface Listed {
  wkid: number;
  latestWkid: number;
  wkt: string;
}

const DEGREES: Axes = { areDegrees: true };
const PLANE: Axes = { areDegrees: false };
const UNITS: [RegExp, string][] = [
  [/^met(er|re)/i, 'm'],
  [/^kilomet/i, 'km'],
  [/foot/i, 'ft'],
];
/** World maps, whose metres are true only near one parallel. */
const STRETCHES_LENGTHS = /PROJECTION\["(Mercator|Plate_Carree|Equidistant_Cylindrical|Miller)/;
const WEB_MERCATOR_ALIASES = /\b(900913|3785)\b/;

// The lists are large, so each is loaded only for a file that needs it.
const require = createRequire(import.meta.url);

export function fitsGlobe([x, y]: number[]): boolean {
  return Math.abs(x) <= 360 && Math.abs(y) <= 90.001;
}

/** The definition of an EPSG or Esri code, as well-known text. */
function definitionOf(code: number): string | undefined {
  const find = (file: string, list: string) =>
    (require(`@esri/proj-codes/${file}`) as Record<string, Listed[]>)[list].find(
      ({ wkid, latestWkid }) => wkid === code || latestWkid === code,
    )?.wkt;
  return (
    find('pe_list_geogcs.json', 'GeographicCoordinateSystems') ??
    find('pe_list_projcs.json', 'ProjectedCoordinateSystems')
  );
}

const isProjected = (wkt: string) => /PROJC(S|RS)\[|\+proj=(?!longlat)/.test(wkt);

function planeOf(wkt: string): Axes {
  const name = [...wkt.matchAll(/UNIT\["([^"]*)"/g)].at(-1)?.[1] ?? '';
  return { areDegrees: false, unit: UNITS.find(([pattern]) => pattern.test(name))?.[1] };
}

/** Projected points become degrees, or stay planar if the library cannot invert the projection. */
export function axesOfDefinition(wkt: string): Axes {
  // The library takes every angle as degrees, which the old French systems' grads are not.
  if (/UNIT\["grad/i.test(wkt)) return planeOf(wkt);
  if (!isProjected(wkt)) return /GEO[GD]C(S|RS)\[|\+proj=/.test(wkt) ? DEGREES : PLANE;
  try {
    const proj4 = require('proj4') as typeof import('proj4');
    const converter = proj4(wkt, 'EPSG:4326');
    return { areDegrees: true, convert: ([x, y]) => converter.forward([x, y]) };
  } catch {
    return planeOf(wkt);
  }
}

/**
 * GeoJSON is in degrees, unless it has the `crs` of its 2008 version. Its projected points are kept
 * as they are, except those of a world map.
 */
export function axesOfGeoJson(crs: unknown, points: number[][]): Axes {
  if (typeof crs !== 'object' || crs === null) return DEGREES;
  const text = JSON.stringify(crs).replace(WEB_MERCATOR_ALIASES, '3857');
  if (/CRS:?(84|83|27)|\b4326\b/i.test(text)) return DEGREES;
  const code = /\b\d{4,6}\b/.exec(text)?.[0];
  if (code === undefined) return PLANE;
  const wkt = definitionOf(Number(code));
  // No registered projection keeps its coordinates within a few hundred units of its origin.
  if (wkt === undefined) return points.every(fitsGlobe) ? DEGREES : PLANE;
  return isProjected(wkt) && !STRETCHES_LENGTHS.test(wkt) ? planeOf(wkt) : axesOfDefinition(wkt);
}
