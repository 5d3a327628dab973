// The polygon within which events were observed.
import { InputError } from '../../support/errors.js';
import { formatNumber } from '../../support/format.js';
import { extent, midpoints } from '../../math/statistics.js';
import type { Boundary } from '../events/events.js';
import { boundingBox, describeBox } from './geography.js';
import { outlineOf } from './outline.js';
import { areaWithin } from './rings.js';
import { SideIndex } from './side-index.js';
import type { InputOptions } from '../events/input-options.js';
import { wrapLongitude } from './projection.js';
import { dropRecords, type Records } from '../events/records.js';
import { orientedShapes, type RegionMap } from '../regions/map.js';
import { AREA_TOLERANCE, type Space } from './space.js';
import { counted, type Remarks } from '../cells/wording.js';

/**
 * How far beyond the line an event is kept, as a part of the boundary's diagonal. The first allows
 * for rounding. The second is for a file with no event further out, which was cut to this boundary
 * already, but in another projection: straight sides of length L bend by some L²/8R, R the Earth's radius.
 */
const REACH = { rounding: 1e-6, alreadyCut: 1e-3 };
const PROBES_ACROSS = 64;
const MOST_OVERLAP = 0.01;

/** The file of --boundary, in the coordinates of the events or of their map. */
export interface StudyArea {
  name: string;
  outline: Boundary;
  areDegrees: boolean;
}

/** Small planar coordinates pass for degrees in GeoJSON, so the events say which they are. */
export function studyAreaOf(map: RegionMap, areDegrees: boolean): StudyArea {
  const { name } = map;
  if (areDegrees && !map.areDegrees) {
    throw new InputError(
      `The locations are in longitude and latitude, but ${name} is not. Give the boundary in degrees too.`,
    );
  }
  const outline = outlineOf(orientedShapes(map.shapes, areDegrees).flat(2));
  if (!(areaWithin(outline) > 0)) {
    throw new InputError(`${name} encloses no area. Give a polygon whose sides do not cross.`);
  }
  checkNoOverlap(name, new SideIndex(outline));
  return { name, outline, areDegrees };
}

/** What is enclosed twice, or inside out, would count wrongly in the area. */
function checkNoOverlap(name: string, sides: SideIndex): void {
  const [x0, y0, x1, y1] = sides.box;
  const steps = midpoints(PROBES_ACROSS);
  const windings = steps
    .flatMap((u) => steps.map((v) => sides.windingAt(x0 + u * (x1 - x0), y0 + v * (y1 - y0))))
    .filter((winding) => winding !== 0);
  if (windings.filter((winding) => winding !== 1).length <= MOST_OVERLAP * windings.length) return;
  throw new InputError(
    `The polygons of ${name} overlap, or their sides cross. Merge them into one outline, as ` +
      'sf::st_union does in R.',
  );
}

/** Only the events before `testTime` tell whether the file was cut to the boundary already. */
export function dropPointsOutside(
  records: Records,
  study: StudyArea,
  testTime: number,
  notes: string[],
): void {
  const { t, x, y } = records as Required<Records>;
  const sides = new SideIndex(study.outline);
  const [x0, y0, x1, y1] = sides.box;
  const diagonal = Math.hypot(x1 - x0, y1 - y0);
  const seam = (x0 + x1) / 2 - 180;
  const beyond = x.map((own, i) => {
    const east = study.areDegrees ? wrapLongitude(own, seam) : own;
    if (sides.windingAt(east, y[i]) > 0) return 0;
    return sides.distanceTo(east, y[i], REACH.alreadyCut * diagonal) / diagonal;
  });
  if (beyond.every((distance) => distance === Infinity)) {
    throw new InputError(
      `No event lies within ${study.name}, which spans ${describeBox(sides.box)}, while the events ` +
        `span ${describeBox(boundingBox(x, y, false))}. Give both in the same coordinates, x or longitude first.`,
    );
  }
  const isCut = beyond.every((distance, i) => distance < Infinity || t[i] >= testTime);
  const reach = isCut ? REACH.alreadyCut : REACH.rounding;
  const near = beyond.filter((distance) => distance > REACH.rounding && distance <= reach);
  if (near.length > 0) {
    notes.push(
      `Kept ${counted(near.length, 'row')} just outside --boundary, by at most ` +
        `${formatNumber(extent(near)[1] * diagonal, 2)}${study.areDegrees ? '°' : ''}, since the file seems cut to it already.`,
    );
  }
  dropRecords(records, (i) => beyond[i] > reach, 'outside --boundary', notes);
}

/** The domain's outline, if the user gave one or the edge correction needs one. */
export function chooseBoundary(
  space: Space,
  { boundary, edge, area, bbox, regions }: InputOptions,
  { notes, warnings }: Remarks,
): Boundary | undefined {
  if (edge !== 'correct') return boundary === undefined ? undefined : space.outline();
  if (area !== undefined && Math.abs(area / space.area - 1) > AREA_TOLERANCE) {
    const sizes = `--area is ${formatNumber(area)}, but the outline holds ${formatNumber(space.area)}`;
    if (boundary === undefined && !bbox && regions === undefined) {
      throw new InputError(
        `--edge correct needs the outline of the area. ${sizes} if it is the box around the events. ` +
          'Give the true one with --boundary or --bbox, or leave out --area.',
      );
    }
    warnings.push(`${sizes}. The edge correction follows the outline, so check both.`);
  }
  if (boundary === undefined)
    notes.push(`Edge: the outline of the area (--boundary sets another).`);
  return space.outline();
}
