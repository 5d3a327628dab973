// Maps of events, cells and regions, on axes of longitude and latitude where those are known.
import { readFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { mesh } from 'topojson-client';
import { RADIANS, unproject, wrapLongitude, type Projection } from '../data/space/projection.js';
import { extent } from '../math/statistics.js';
import type { PlainRings } from '../model/zones.js';
import {
  COLOURS,
  dots,
  type Axis,
  type Chart,
  type Layer,
  type ChartRow,
  type Style,
} from './chart.js';

export interface MapPoint {
  x: number;
  y: number;
}

export interface PlaceGroup extends Style {
  places: MapPoint[];
}

export interface AreaGroup extends Style {
  /** In the model's coordinates. Holes run the other way round. */
  areas: PlainRings[];
}

type Span = [number, number];

export const MOST_PLACES = 3000;
/** In sides: a little over a half, so that no hairline shows between cells. */
const CORNERS = [-0.52, 0.52].flatMap((east) => [-0.52, 0.52].map((north) => [east, north]));
const MARGIN = 0.05;
const FLATTEST = 0.55;
const TALLEST = 0.9;
/** The borders are too coarse for a city, and would stand alone on a map of the world. */
const BORDER_DEGREES = { least: 1, most: 130 };
/** As a share of the map's width: about a pixel. */
const LEAST_STEP = 1 / 500;

/** The places are in the model's coordinates. Later groups are drawn over earlier ones. */
export function mapChart(groups: PlaceGroup[], unit: string, projection?: Projection): Chart {
  const located = groups.map(({ places }) => places.map((place) => locate(place, projection)));
  const size = located.flat().length > 1500 ? 3.5 : 5;
  const layers = groups.map(({ colour, label }, k) => {
    const [east, north] = [located[k].map(({ x }) => x), located[k].map(({ y }) => y)];
    return dots(east, north, { colour, label, size, opacity: 0.7 }, MOST_PLACES);
  });
  const { chart, borders } = emptyMap(located.flat(), unit, projection);
  chart.layers = [...borders, ...layers];
  return chart;
}

/** Fills a square of this side around each place. */
export function cellMap(groups: PlaceGroup[], side: number, unit: string, projection?: Projection) {
  const boxAround = ({ x, y }: MapPoint) => {
    const corners = CORNERS.map(([east, north]) =>
      locate({ x: x + east * side, y: y + north * side }, projection),
    );
    const [[west, east], [south, north]] = [
      extent(corners.map(({ x }) => x)),
      extent(corners.map(({ y }) => y)),
    ];
    return { x: west, x2: east, y: south, y2: north };
  };
  // A cell may lie off the globe, or across the seam on its far side.
  const isWhole = ({ x, x2 }: { x: number; x2: number }) => x2 >= x && (!projection || x2 - x < 90);
  const layers = groups.map(({ colour, label, places }) => ({
    mark: 'rect' as const,
    rows: places.map(boxAround).filter(isWhole),
    colour,
    label,
  }));
  const corners = layers.flatMap(({ rows }) =>
    rows.flatMap(({ x, x2, y, y2 }) => [
      { x, y },
      { x: x2, y: y2 },
    ]),
  );
  const { chart, borders } = emptyMap(corners, unit, projection);
  chart.layers = [...layers, ...borders];
  return chart;
}

/** Fills each area. One that is too small to have an outline is a dot. */
export function areaMap(groups: AreaGroup[], unit: string, projection?: Projection): Chart {
  const layers = groups.flatMap(({ colour, label, areas }): Layer[] => {
    const loops = areas
      .flat()
      .map((ring) => closeRing(ring).map((place) => locate(place, projection)))
      // An area may lie off the globe, or across the seam on its far side.
      .filter((loop) => !projection || widthOf(loop) < 180);
    // One path serves all the rings. It walks each link between two both ways, which encloses nothing.
    const rows = [...loops.flat(), ...loops.map(([first]) => first).reverse()];
    const specks = loops.filter((loop) => loop.length < 4).map(([first]) => first);
    return [
      { mark: 'polygon', rows, colour, label, size: 0 },
      { mark: 'circle', rows: specks, colour, size: 2.5 },
    ];
  });
  const corners = layers.flatMap(({ rows }) => rows as MapPoint[]);
  const { chart, borders } = emptyMap(corners, unit, projection);
  chart.layers = [...layers, ...borders];
  return chart;
}

function closeRing(ring: number[]): MapPoint[] {
  return Array.from({ length: ring.length / 2 + 1 }, (_, k) => ({
    x: ring[(2 * k) % ring.length],
    y: ring[(2 * k + 1) % ring.length],
  }));
}

function widthOf(places: MapPoint[]): number {
  const [west, east] = extent(places.map(({ x }) => x));
  return east - west;
}

function emptyMap(located: MapPoint[], unit: string, projection?: Projection) {
  const areDegrees = projection !== undefined || unit === 'degrees';
  const { x, y, aspect } = frame(located, areDegrees);
  const axis = (name: string, kind: Axis['kind'], domain: Span): Axis =>
    areDegrees ? { title: '', kind, domain } : { title: `${name} (${unit})`, domain };
  const chart: Chart = {
    x: axis('x', 'longitude', x),
    y: axis('y', 'latitude', y),
    aspect,
    layers: [],
  };
  return { chart, borders: areDegrees ? [stateBorders(x, y)] : [] };
}

/** Longitudes run on past 180, so that a region across that meridian stays whole. */
function locate(place: MapPoint, projection?: Projection): MapPoint {
  if (!projection) return place;
  const [longitude, latitude] = unproject(projection, place.x, place.y);
  return { x: wrapLongitude(longitude, projection.centre[0] - 180), y: latitude };
}

/** A frame round the places, in which a distance east looks as long as the same one north. */
function frame(places: MapPoint[], areDegrees: boolean): { x: Span; y: Span; aspect: number } {
  const [west, east] = extent(places.map(({ x }) => x));
  const [south, north] = extent(places.map(({ y }) => y));
  const squeeze = areDegrees ? Math.max(0.1, Math.cos(((south + north) / 2) * RADIANS)) : 1;
  const width = Math.max((east - west) * squeeze, (north - south) / TALLEST) || 1;
  const height = Math.max(north - south, width * FLATTEST);
  const around = (middle: number, size: number): Span => [
    middle - (0.5 + MARGIN) * size,
    middle + (0.5 + MARGIN) * size,
  ];
  return {
    x: around((west + east) / 2, width / squeeze),
    y: around((south + north) / 2, height),
    aspect: height / width,
  };
}

function stateBorders([west, east]: Span, [south, north]: Span): Layer {
  const width = east - west;
  const isUseful = width >= BORDER_DEGREES.least && width <= BORDER_DEGREES.most;
  const inView = ({ x, y }: MapPoint) => x >= west && x <= east && y >= south && y <= north;
  const rows = (isUseful ? readBorders() : []).flatMap((border, group): ChartRow[] => {
    const places = border.map(([x, y]) => ({ x: wrapLongitude(x, (west + east) / 2 - 180), y }));
    return places.some(inView)
      ? simplify(places, LEAST_STEP * width).map(({ x, y }) => ({ x, y, group }))
      : [];
  });
  return { mark: 'line', rows, colour: COLOURS.grey, size: 0.7 };
}

function readBorders(): number[][][] {
  const path = createRequire(import.meta.url).resolve('us-atlas/states-10m.json');
  const topology = JSON.parse(readFileSync(path, 'utf8')) as Parameters<typeof mesh>[0];
  return mesh(topology).coordinates;
}

/** Leaves out corners within `step` of the last one kept. */
function simplify(places: MapPoint[], step: number): MapPoint[] {
  const kept = [places[0]];
  for (const place of places.slice(1, -1)) {
    const last = kept[kept.length - 1];
    if (Math.hypot(place.x - last.x, place.y - last.y) >= step) kept.push(place);
  }
  return [...kept, places[places.length - 1]];
}
