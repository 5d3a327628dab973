// What the coordinates of a GIS file mean, from the system that it declares.
import { createRequire } from 'node:module';

/** How to take a file's points. */
export interface Axes {
  /** Whether the points are longitude and latitude, after `convert` if there is one. */
  areDegrees: boolean;
  /** Of planar points, if known: `m`, `km` or `ft`. */
  unit?: string;
  convert?: (point: number[]) => number[];
  /** For the user: why projected points stay planar. */
  doubt?: string;
}

interface Listed {
  wkid: number;
  latestWkid: number;
  name: string;
  wkt: string;
  /** Its areas of use, in degrees. */
  extent?: Record<'slat' | 'nlat' | 'llon' | 'rlon', number>[];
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
/** What proj4 gets wrong although its results lead back to the points, as found by comparing it with PROJ. */
const MISREAD = [
  /UNIT\["grad/i,
  // Axes that point south or west. At a pole, every direction is south.
  /^(?!.*Polar).*((South|West)[_ ]Orientated|AXIS\["[^"]*",\s*(SOUTH|WEST)\b|Ferro.*Cassini)/is,
  // Esri's ways to give the latitude of true scale.
  /"Stereographic_North_Pole"|"Mercator".*"Standard_Parallel_1",\s*-?[1-9]/is,
];
const POINTS_CHECKED = 100;
/** In the system's unit, which is a metre or a foot. */
const ROUND_TRIP = 10;
/** In degrees. A country's grid or zone is often used somewhat beyond its area. */
const MARGIN = 10;
const WEB_MERCATOR_ALIASES = /\b(900913|3785)\b/;

// The lists are large, so each is loaded only for a file that needs it.
const require = createRequire(import.meta.url);

export function fitsGlobe([x, y]: number[]): boolean {
  return Math.abs(x) <= 360 && Math.abs(y) <= 90.001;
}

const listed = (file: string) =>
  Object.values(require(`@esri/proj-codes/${file}`) as Record<string, Listed[]>)[0];
const hasCode = (code: number) => (system: Listed) =>
  system.wkid === code || system.latestWkid === code;

/** The definition of an EPSG or Esri code, as well-known text. */
function definitionOf(code: number): string | undefined {
  const find = (file: string) => listed(file).find(hasCode(code))?.wkt;
  return find('pe_list_geogcs.json') ?? find('pe_list_projcs.json');
}

/** Whether a point is near where its system is used. Any is, if the system is not listed. */
function areaOfUse(wkt: string): (degrees: number[]) => boolean {
  const code = Number(/"EPSG",\s*"?(\d+)"?\]\]\s*$/.exec(wkt)?.[1]);
  const name = /"([^"]*)"/.exec(wkt)?.[1];
  const areas = listed('pe_list_projcs.json').find(
    (one) => hasCode(code)(one) || one.name === name,
  )?.extent;
  const eastOf = (from: number, to: number) => (((to - from) % 360) + 360) % 360;
  return ([longitude, latitude]) =>
    areas?.some(({ slat, nlat, llon, rlon }) => {
      const width = (eastOf(llon, rlon) || 360) + 2 * MARGIN;
      const isBetween = latitude >= slat - MARGIN && latitude <= nlat + MARGIN;
      return isBetween && eastOf(llon - MARGIN, longitude) <= width;
    }) ?? true;
}

const isProjected = (wkt: string) => /PROJC(S|RS)\[|\+proj=(?!longlat)/.test(wkt);

function planeOf(wkt: string): Axes {
  const name = [...wkt.matchAll(/UNIT\["([^"]*)"/g)].at(-1)?.[1] ?? '';
  return { areDegrees: false, unit: UNITS.find(([pattern]) => pattern.test(name))?.[1] };
}

/** Undefined unless the library's degrees lead back to the points, and mostly lie in the area of use. */
function checkedConverter(wkt: string, points: number[][]): Axes['convert'] {
  if (MISREAD.some((pattern) => pattern.test(wkt))) return undefined;
  const stride = Math.ceil(points.length / POINTS_CHECKED);
  const some = points.filter((_, i) => i % stride === 0);
  const isInArea = areaOfUse(wkt);
  try {
    const converter = (require('proj4') as typeof import('proj4'))(wkt, 'EPSG:4326');
    const convert = ([x, y]: number[]) => converter.forward([x, y]);
    const isSound = (point: number[]) => {
      const [x, y] = converter.inverse(convert(point));
      return Math.hypot(x - point[0], y - point[1]) < ROUND_TRIP && isInArea(convert(point));
    };
    return some.filter(isSound).length >= some.length / 2 ? convert : undefined;
  } catch {
    return undefined;
  }
}

/** Projected points become degrees, or stay planar if the library cannot be trusted with them. */
export function axesOfDefinition(wkt: string, points: number[][]): Axes {
  if (!isProjected(wkt)) {
    return /GEO[GD]C(S|RS)\[|\+proj=/.test(wkt) && !/UNIT\["grad/i.test(wkt) ? DEGREES : PLANE;
  }
  const convert = checkedConverter(wkt, points);
  if (convert) return { areDegrees: true, convert };
  const doubt =
    'its coordinates are kept planar, since they could not be turned into degrees for sure.';
  return { ...planeOf(wkt), doubt };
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
  return isProjected(wkt) && !STRETCHES_LENGTHS.test(wkt)
    ? planeOf(wkt)
    : axesOfDefinition(wkt, points);
}
