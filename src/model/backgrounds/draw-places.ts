// Draws background events from the plain data of places.ts.
import { countBefore } from '../../data/events/events.js';
import { isInside } from '../../data/space/locate.js';
import { areaWithin } from '../../data/space/rings.js';
import { SideIndex } from '../../data/space/side-index.js';
import type { Random } from '../../math/random.js';
import { toBoundary } from '../zones.js';
import type { AreaShape, BackgroundPlaces, KernelShape } from './places.js';

export type Place = [x: number, y: number];
type DrawPlace = (random: Random) => Place;

/** A region that its map has flattened holds no point, so the search for one must end. */
const MOST_TRIES = 10_000;

/** Gives a function that draws a place in the shape of an index, such as a part's `shape`. */
export function placeDrawer({ shapes, boundary }: Omit<BackgroundPlaces, 'parts'>) {
  const isObserved = boundary && isInside(toBoundary(boundary));
  const drawers: DrawPlace[] = [];
  return (index: number, random: Random): Place => {
    const shape = shapes[index];
    drawers[index] ??= shape.kind === 'area' ? areaDrawer(shape, isObserved) : kernelDrawer(shape);
    return drawers[index](random);
  };
}

/** Gives a function that draws an index in proportion to its weight. */
export function indexDrawer(weights: ArrayLike<number>): (random: Random) => number {
  let total = 0;
  const passed = Float64Array.from(weights, (weight) => (total += weight));
  return (random) => countBefore(passed, (1 - random.uniform()) * total);
}

function areaDrawer(shape: AreaShape, isObserved?: (x: number, y: number) => boolean): DrawPlace {
  const polygons = shape.polygons.map(toBoundary);
  const sides = polygons.map((polygon) => new SideIndex(polygon));
  const drawPolygon = indexDrawer(polygons.map((polygon) => Math.max(0, areaWithin(polygon))));
  const drawAnywhere: DrawPlace = (random) => {
    const polygon = sides[drawPolygon(random)];
    const [x0, y0, x1, y1] = polygon.box;
    for (let tries = 0; ; tries++) {
      const x = x0 + (x1 - x0) * random.uniform();
      const y = y0 + (y1 - y0) * random.uniform();
      if (polygon.windingAt(x, y) > 0 || tries === MOST_TRIES) return [x, y];
      if (x1 === x0 || y1 === y0) return [x, y];
    }
  };
  if (!isObserved) return drawAnywhere;
  return (random) => {
    let place = drawAnywhere(random);
    for (let tries = 0; tries < MOST_TRIES && !isObserved(...place); tries++) {
      place = drawAnywhere(random);
    }
    return place;
  };
}

function kernelDrawer({ x, y, bandwidth, density, weight }: KernelShape): DrawPlace {
  const drawKernel = weight ? indexDrawer(weight) : (random: Random) => random.integer(x.length);
  return (random) => {
    const k = drawKernel(random);
    const sd = bandwidth / Math.sqrt(density ? density[k] : 1);
    return [x[k] + sd * random.normal(), y[k] + sd * random.normal()];
  };
}
