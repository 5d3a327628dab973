// Events that keep their own coordinates on a map: each one's region, and whether the two agree.
import { InputError } from '../../support/errors.js';
import { formatCount } from '../../support/format.js';
import { median } from '../../math/statistics.js';
import { boundingBox, boxHolds, checkBox, describeBox } from '../space/geography.js';
import { RegionIndex } from '../space/locate.js';
import { areaWithin } from '../space/rings.js';
import { wrapLongitude } from '../space/projection.js';
import { dropRecords, type Records } from '../events/records.js';
import { counted, type Remarks } from '../cells/wording.js';
import { orientedShapes, type MappedRegions } from './map.js';
import type { Box } from '../events/events.js';

/**
 * Maps are simplified, so a point on a coast may lie a little outside its region: up to this part of
 * the width of a typical region, or of the whole map if that is less.
 */
const REACH = { ofRegion: 0.25, ofMap: 0.01 };
/** With more of the points astray, it is the files that do not belong together. */
const MOST_ASTRAY = 0.5;

function indexMap({ map, shapes }: MappedRegions) {
  const regions = orientedShapes(shapes, map.areDegrees);
  const index = new RegionIndex(regions);
  const [x0, y0, x1, y1] = index.box;
  const typicalWidth = Math.sqrt(median(regions.map((polygons) => areaWithin(polygons.flat()))));
  const reach = Math.min(REACH.ofRegion * typicalWidth, REACH.ofMap * Math.hypot(x1 - x0, y1 - y0));
  const onMap = (x: number) => (map.areDegrees ? wrapLongitude(x, (x0 + x1) / 2 - 180) : x);
  return { index, reach, onMap };
}

/** Gives each record the region that its row of the file names, or else the one that holds its point. */
export function assignRegions(
  records: Records,
  mapped: MappedRegions,
  regionOfRow: Float64Array | undefined,
  bbox: Box | undefined,
  { notes, warnings }: Remarks,
): void {
  const { x, y, row } = records as Required<Records>;
  const { name, areDegrees } = mapped.map;
  const { index, reach, onMap } = indexMap(mapped);
  const box = bbox && checkBox(bbox, areDegrees);
  const region = new Float64Array(x.length);
  const misplaced: number[] = [];
  let [nearby, offMap] = [0, 0];
  for (let i = 0; i < x.length; i++) {
    const east = onMap(x[i]);
    region[i] = regionOfRow?.[row[i] - 1] ?? NaN;
    if (region[i] >= 0) {
      if (!index.holds(region[i], east, y[i], reach)) misplaced.push(row[i]);
      continue;
    }
    region[i] = index.regionAt(east, y[i]);
    if (region[i] >= 0) continue;
    region[i] = index.nearestRegion(east, y[i], reach);
    if (region[i] >= 0) nearby++;
    else if (!box || boxHolds(box, areDegrees, x[i], y[i])) offMap++;
  }
  if (misplaced.length + offMap > MOST_ASTRAY * x.length) {
    throw new InputError(
      `${formatCount(misplaced.length + offMap)} of ${counted(x.length, 'point')} lie outside ` +
        `${offMap > misplaced.length ? 'every region' : 'the region that their row names'}. They span ` +
        `${describeBox(boundingBox(x, y, false))}, and ${name} spans ${describeBox(index.box)}. Give ` +
        'both in the same coordinates, check --x, --y and --region, or keep a part with --bbox.',
    );
  }
  if (misplaced.length > 0) {
    warnings.push(
      `In ${counted(misplaced.length, 'row')} the point lies well outside the region named (the first is ` +
        `row ${misplaced[0]} of the data). Both are kept as they are, so check them.`,
    );
  }
  if (!regionOfRow) notes.push(`Each event's region is the one of ${name} that holds its point.`);
  if (nearby > 0)
    notes.push(`Gave ${counted(nearby, 'point')} just off the map the nearest region.`);
  records.region = region;
  const reason = `outside every region of ${name}`;
  dropRecords(records, (i) => region[i] < 0, reason, offMap > 0 ? warnings : notes);
}
