// Where a background's events fall, and at what rate, as plain data. draw-places.ts draws from it.
import { coarseAreas, tallyRegions } from '../../data/space/coarse-areas.js';
import type { Dataset, RegionShape } from '../../data/events/dataset.js';
import type { Boundary, Domain } from '../../data/events/events.js';
import { boundingBox } from '../../data/space/geography.js';
import { regionLocator } from '../../data/space/locate.js';
import { projectBoundary, ringOfBox } from '../../data/space/rings.js';
import { unproject, wrapLongitude, type Projection } from '../../data/space/projection.js';
import { InputError } from '../../support/errors.js';
import { sum } from '../../math/vectors.js';
import type { Values } from '../parameters.js';
import { toPlainRings, type PlainRings } from '../zones.js';
import type { Background, BackgroundLayer, Observations } from './background.js';
import { relativeDensity } from './population.js';

/** Uniform over some polygons. */
export interface AreaShape {
  kind: 'area';
  polygons: PlainRings[];
}

/** Gaussians around points. Each has the sd `bandwidth`/√density, and may reach beyond the area. */
export interface KernelShape {
  kind: 'kernels';
  x: ArrayLike<number>;
  y: ArrayLike<number>;
  bandwidth: number;
  density?: ArrayLike<number>;
  /** Equal if absent. */
  weight?: ArrayLike<number>;
}

export type Shape = AreaShape | KernelShape;

/** From `start` to `stop`, `rate` events in a unit of time fall in the shape of this index. */
export interface PlacedRate {
  shape: number;
  start: number;
  stop: number;
  rate: number;
  /** Of its events, if there are types. */
  type?: number;
}

export interface BackgroundPlaces {
  /** With a map, its regions come first, in their order. */
  shapes: Shape[];
  /** Their number, order, shapes and times are the same at all values of the parameters. */
  parts: PlacedRate[];
  /** Where a boundary cuts the regions, only their parts within it count. */
  boundary?: PlainRings;
}

export interface PlacesOptions extends Pick<Dataset, 'regionShapes' | 'projection'> {
  /** By default the fitted period. It may lie after that. */
  window?: Domain['window'];
  /**
   * Kernels stand on an evenly spaced sample of so many events, and the result can then be stored
   * as JSON. By default they stand on all, and share the events' typed arrays.
   */
  mostKernels?: number;
  /** Each scored event's chance of being from the background, for a population without a map. */
  backgroundShares?: Float64Array;
  /** Each region's events in the scored period, if the fitted ones are a sample of them. */
  regionCounts?: number[];
}

/**
 * What follows the events in time is taken at its mean. After the table of covariates ends, each
 * region stays as in its last period. Without a boundary or a map, the area is the events' box.
 */
export function backgroundPlaces(
  { background, scored }: { background: Pick<Background, 'layers'>; scored: Observations },
  values: Values,
  options: PlacesOptions = {},
): BackgroundPlaces {
  const { regionShapes: regions, window = scored.domain.window } = options;
  const { boundary } = scored.domain;
  const shapes: Shape[] = regions?.map(({ polygons }) => areaShape(polygons)) ?? [];
  const indexOfKey = new Map(regions?.map(({ key }, index) => [key, index]));
  const parts: PlacedRate[] = [];
  for (const layer of background.layers(values)) {
    const ofType = layer.of && { type: layer.of.type };
    const addPart = (shape: number, rate: number, period: Domain['window'] = window) => {
      const [start, stop] = [Math.max(period[0], window[0]), Math.min(period[1], window[1])];
      if (stop > start) parts.push({ shape, start, stop, rate, ...ofType });
    };
    if (layer.over === 'region') {
      const shape = indexOfKey.get(layer.key);
      if (shape === undefined) throw new InputError(`The map has no region ${layer.key}.`);
      addPart(shape, layer.rate, layer.period);
      continue;
    }
    // The area and the population are the same for every type, and all the events outline them.
    const isShared = layer.over === 'area' || (layer.over === 'population' && !layer.weight);
    const own = (!isShared && layer.of?.scored) || scored;
    const counts = layer.of || scored.events.imported ? undefined : options.regionCounts;
    const weights = regions && weighRegions(layer, regions, own, counts);
    if (weights) {
      const total = sum(weights);
      weights.forEach((weight, shape) => addPart(shape, (layer.rate * weight) / total));
    } else {
      addPart(shapes.push(shapeOf(layer, own, options)) - 1, layer.rate);
    }
  }
  return { shapes, parts, boundary: regions && boundary && toPlainRings(boundary) };
}

/** The background events that each part expects. */
export function expectedOf({ start, stop, rate }: PlacedRate): number {
  return rate * (stop - start);
}

function areaShape(polygons: Boundary[]): AreaShape {
  return { kind: 'area', polygons: polygons.map(toPlainRings) };
}

/** Undefined unless the layer is level within each region, and the map tells how high. */
function weighRegions(
  { over }: BackgroundLayer,
  regions: RegionShape[],
  { coarse }: Observations,
  regionCounts?: number[],
): number[] | undefined {
  if (over === 'area') return regions.map(({ area }) => area);
  if (over === 'population' && regions.some(({ density }) => density)) {
    return regions.map(({ area, density = 0 }) => area * density);
  }
  if (over !== 'own places' || coarse?.kind !== 'regions') return undefined;
  if (regionCounts) return regionCounts;
  const regionAt = regionLocator(regions);
  const counts = regions.map(() => 0);
  for (const { x, y, count } of tallyRegions(coarse)) {
    const region = regionAt(x, y);
    if (region >= 0) counts[region] += count;
  }
  return counts;
}

function shapeOf(layer: BackgroundLayer, scored: Observations, options: PlacesOptions): Shape {
  const { events, domain, coarse } = scored;
  const { x, y } = events;
  const kernels = (bandwidth: number, density?: Float64Array, weight?: Float64Array): Shape => {
    const sample = (column: Float64Array) => sampleOf(column, options.mostKernels);
    return {
      kind: 'kernels',
      x: sample(x),
      y: sample(y),
      bandwidth,
      density: density && sample(density),
      weight: weight && sample(weight),
    };
  };
  if (layer.over === 'kernels') return kernels(layer.bandwidth, layer.density, layer.weight);
  if (layer.over === 'population') {
    // Half the spacing of so many events, were they spread as the population is.
    const spacing = Math.sqrt(domain.area / Math.min(x.length, options.mostKernels ?? Infinity));
    const density = relativeDensity(scored)?.map((own) => Math.max(1, own));
    return kernels(spacing / 2, density, layer.weight ?? options.backgroundShares);
  }
  if (layer.over === 'own places' && coarse) {
    // A Gaussian with the variance of a square of the same area stands in.
    const density = coarseAreas(coarse).areas.map((area) => 12 / area);
    return kernels(1, density);
  }
  return areaShape([observedArea(scored, options.projection)]);
}

function sampleOf(column: Float64Array, most?: number): ArrayLike<number> {
  if (most === undefined) return column;
  const length = Math.min(most, column.length);
  return Array.from({ length }, (_, k) => column[Math.floor(((k + 0.5) * column.length) / length)]);
}

/** The boundary, or else the box around the events: in longitude and latitude, if they have those. */
export function observedArea({ events, domain }: Observations, projection?: Projection): Boundary {
  if (domain.boundary) return domain.boundary;
  const { x, y } = events;
  if (!projection) return [ringOfBox(boundingBox(x, y, false))];
  let [west, south, east, north] = [Infinity, Infinity, -Infinity, -Infinity];
  for (let i = 0; i < x.length; i++) {
    const degrees = unproject(projection, x[i], y[i]);
    const longitude = wrapLongitude(degrees[0], projection.centre[0] - 180);
    west = Math.min(west, longitude);
    east = Math.max(east, longitude);
    south = Math.min(south, degrees[1]);
    north = Math.max(north, degrees[1]);
  }
  return projectBoundary([ringOfBox([west, south, east, north])], projection);
}
