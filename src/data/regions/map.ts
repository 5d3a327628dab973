// Maps of regions: the built-in United States counties, GeoJSON, TopoJSON and zipped Shapefiles.
import { createRequire } from 'node:module';
import { InputError, messageOf } from '../../support/errors.js';
import { axesOfGeoJson, fitsGlobe, axesOfDefinition } from '../space/coordinate-systems.js';
import type { Boundary } from '../events/events.js';
import { orient, ringOf, unwrap } from '../space/rings.js';
import { isObject } from '../table/fields.js';
import { parseJson } from '../table/json.js';
import { openSource, startsWith, type Source, entrySource } from '../table/source.js';
import { cellText } from '../table/table.js';
import { decode, joinText } from '../table/text.js';
import type { KeyField } from './keys.js';
import type { Links } from './links.js';
import { US_COUNTIES, newCounties } from './us-counties.js';

/** An outer ring and then its holes, each a list of x and y. */
export type Polygon = number[][][];

export interface RegionMap {
  /** What to call the map in messages. */
  name: string;
  /** The polygons of each feature. */
  shapes: Polygon[][];
  /** Each feature's id and properties. */
  fields: KeyField[];
  areDegrees: boolean;
  hash: string;
  /** Present if a table stands in for the map, whose shapes are then empty. */
  links?: Links;
}

/** A map's regions, one for each key. The records' `region` is an index into these lists. */
export interface MappedRegions {
  map: RegionMap;
  keys: string[];
  shapes: Polygon[][];
}

/** In the map's own coordinates, with the inside on the left, and not torn by the 180th meridian. */
export function orientedShapes(shapes: Polygon[][], areDegrees: boolean): Boundary[][] {
  const near = shapes[0][0][0][0][0];
  return shapes.map((shape) =>
    shape.map((polygon) =>
      orient(polygon.map(ringOf).map((ring) => (areDegrees ? unwrap(ring, near) : ring))),
    ),
  );
}

export async function readMap(
  name: string,
  notes: string[],
  signal?: AbortSignal,
): Promise<RegionMap> {
  const builtIn = name === US_COUNTIES;
  const path = builtIn
    ? createRequire(import.meta.url).resolve('us-atlas/counties-10m.json')
    : name;
  const source = await openSource(path, signal);
  try {
    const { features, crs, wkt } = await readFeatures(source, notes);
    const regions = [...features, ...(builtIn ? newCounties() : [])]
      .filter(isObject)
      .filter(({ geometry }) => polygonsOf(geometry).length > 0);
    if (regions.length === 0) throw notMap(name, 'it has no polygons');
    const shapes = regions.map(({ geometry }) => polygonsOf(geometry));
    const points = shapes.flat(3);
    if (
      !points.every(
        (point) => Array.isArray(point) && Number.isFinite(point[0]) && Number.isFinite(point[1]),
      )
    ) {
      throw notMap(name, 'a polygon has a corner that is not two numbers');
    }
    const { areDegrees, convert, doubt } = wkt?.trim()
      ? axesOfDefinition(wkt, points)
      : axesOfGeoJson(crs, points);
    if (doubt) notes.push(`${name}: ${doubt}`);
    return {
      name,
      shapes: convert ? shapes.map((shape) => converted(shape, convert)) : shapes,
      fields: fieldsOf(regions),
      areDegrees: areDegrees && (convert !== undefined || points.every(fitsGlobe)),
      hash: source.hash(),
    };
  } finally {
    source.close();
  }
}

/** Changes the map in place. */
export function keepFeatures(map: RegionMap, isKept: boolean[]): void {
  map.shapes = map.shapes.filter((_, i) => isKept[i]);
  for (const field of map.fields) field.values = field.values.filter((_, i) => isKept[i]);
}

function converted(shape: Polygon[], convert: (point: number[]) => number[]): Polygon[] {
  return shape.map((polygon) => polygon.map((ring) => ring.map(convert)));
}

function notMap(name: string, reason: string): InputError {
  return new InputError(
    `${name} is not a map of regions: ${reason}. A map is ${US_COUNTIES}, GeoJSON, ` +
      'TopoJSON, or a zip with the .shp, .dbf and .prj files of a Shapefile.',
  );
}

/** GeoJSON names its coordinate system in `crs`, and a Shapefile defines it in `wkt`. */
interface Layer {
  layer?: string;
  features: unknown[];
  crs?: unknown;
  wkt?: string;
}

async function readFeatures(source: Source, notes: string[]): Promise<Layer> {
  const { name, head } = source;
  const explain = (error: unknown) => {
    throw notMap(name, messageOf(error));
  };
  if (startsWith(head, 'PK')) return readZipped(source, notes);
  if (!head.subarray(0, 256).includes('{') || startsWith(head, '\0\0\x27\x0a')) {
    throw notMap(name, 'it is neither JSON nor a zip archive');
  }
  const json = parseJson(await joinText(decode(source, notes), name), name);
  if (!isObject(json)) throw notMap(name, 'it is not a JSON object');
  if (json.type === 'Topology')
    return fullestLayer(await topologyLayers(json).catch(explain), name, notes);
  const lone = 'geometry' in json ? json : { geometry: json };
  return {
    features: Array.isArray(json.features) ? json.features : [lone],
    crs: json.crs,
  };
}

async function readZipped(source: Source, notes: string[]) {
  const { companionsIn, openArchive, tablesIn } = await import('../table/archive.js');
  const { readShapefile } = await import('../table/shapefile.js');
  const archive = await openArchive(source);
  const layers: Layer[] = [];
  for (const path of tablesIn(archive).filter((own) => /\.shp$|json$/i.test(own))) {
    const entry = await entrySource(source, path, archive.unpack(path));
    const layer = /json$/i.test(path)
      ? await readFeatures(entry, notes)
      : await readShapefile(entry, notes, undefined, companionsIn(archive));
    layers.push({ ...layer, layer: path.replace(/\.\w+$/, '') });
  }
  return fullestLayer(layers, source.name, notes);
}

async function topologyLayers(json: object): Promise<Layer[]> {
  const { feature } = await import('topojson-client');
  const topology = json as Parameters<typeof feature>[0];
  return Object.entries(topology.objects).map(([layer, object]) => {
    const decoded = feature(topology, object);
    return { layer, features: 'features' in decoded ? decoded.features : [decoded] };
  });
}

/** A file with counties, states and the nation is meant for its counties. */
function fullestLayer(layers: Layer[], name: string, notes: string[]): Layer {
  const size = ({ features }: Layer) =>
    features.filter((feature) => isObject(feature) && polygonsOf(feature.geometry).length > 0)
      .length;
  const fullest = layers.toSorted((a, b) => size(b) - size(a))[0] ?? { features: [] };
  if (layers.length > 1 && !name.includes('us-atlas')) {
    notes.push(
      `Read the layer of ${name} with the most regions, ${JSON.stringify(fullest.layer)}.`,
    );
  }
  return fullest;
}

function polygonsOf(geometry: unknown): Polygon[] {
  if (!isObject(geometry)) return [];
  const { type, coordinates, geometries } = geometry;
  if (Array.isArray(geometries)) return geometries.flatMap(polygonsOf);
  const polygons = type === 'Polygon' ? [coordinates] : type === 'MultiPolygon' ? coordinates : [];
  const isFilledList = (value: unknown): value is unknown[] =>
    Array.isArray(value) && value.length > 0;
  if (!Array.isArray(polygons)) return [];
  return polygons.filter((rings) => isFilledList(rings) && rings.every(isFilledList)) as Polygon[];
}

function fieldsOf(features: Record<string, unknown>[]): KeyField[] {
  const records = features.map(({ id, properties }): Record<string, unknown> => ({
    ...(id !== undefined && { id }),
    ...(isObject(properties) && properties),
  }));
  const names = new Set(records.flatMap((record) => Object.keys(record)));
  return [...names].map((name) => ({
    name,
    values: records.map((record) => cellText(record[name])),
  }));
}
