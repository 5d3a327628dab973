// Events at the coordinates that the file gives.
import { extent } from '../../math/statistics.js';
import type { StudyArea } from './boundary.js';
import { fitsGlobe } from './coordinate-systems.js';
import { reorder, type Box } from '../events/events.js';
import {
  boundingBox,
  boxArea,
  boxHolds,
  checkBox,
  chooseProjection,
  describeBox,
  originIsStray,
} from './geography.js';
import { areaWithin, projectBoundary, ringOfBox } from './rings.js';
import type { InputOptions } from '../events/input-options.js';
import { roundingCells, roundingStep } from './jitter.js';
import { projectInPlace } from './projection.js';
import { dropRecords, type Records, type SplitRecords } from '../events/records.js';
import type { Space } from './space.js';
import type { Remarks } from '../cells/wording.js';

/** Antarctica and the polar sea, where Chicago and Delhi land when their coordinates are swapped. */
const UNINHABITED_LATITUDES = [-62, 72];

const NEAR_ORIGIN = 3;

/** Drops the points outside the user's box, and those at a (0, 0) that stands for "unknown". */
export function dropStrayPoints(
  records: Records,
  areDegrees: boolean,
  options: InputOptions,
  remarks: Remarks,
): void {
  const { x, y } = records as Required<Records>;
  const projected = areDegrees && options.projection !== 'none';
  if (!options.bbox && originIsStray(x, y, areDegrees)) {
    if (projected) {
      const reason = 'at (0, 0), which often stands for an unknown place';
      dropRecords(records, (i) => x[i] === 0 && y[i] === 0, reason, remarks.warnings);
    } else {
      remarks.warnings.push(
        'Some events lie at (0, 0), far from the rest. If that means unknown, leave them out with --bbox.',
      );
    }
  }
  if (!options.bbox) return;
  const box = checkBox(options.bbox, areDegrees);
  const reason = `outside --bbox; the data span ${describeBox(boundingBox(x, y, false))}`;
  dropRecords(records, (i) => !boxHolds(box, areDegrees, x[i], y[i]), reason, remarks.notes);
}

function checkDegrees(x: Float64Array, y: Float64Array, { notes, warnings }: Remarks): void {
  const [west, south, east, north] = boundingBox(x, y, true);
  if (west < 180 && east > 180) notes.push('The events lie across the 180th meridian.');
  const isPolar = north < UNINHABITED_LATITUDES[0] || south > UNINHABITED_LATITUDES[1];
  if (isPolar && extent(x).every((longitude) => Math.abs(longitude) <= 90)) {
    warnings.push(
      'Every event lies near a pole. If longitude and latitude are swapped, exchange them with --x and --y.',
    );
  }
}

/** Planar coordinates this small start near their origin. Degrees lie far from it, or span the globe. */
function lookLikeDegrees(x: Float64Array, y: Float64Array): boolean {
  const [west, south, east, north] = boundingBox(x, y, false);
  if (west < -180 || !fitsGlobe([east, Math.max(-south, north)])) return false;
  const distance = Math.max(west, -east, south, -north);
  const side = Math.max(east - west, north - south);
  const spansGlobe = west < -100 && east > 100 && east <= 180;
  return spansGlobe || distance > Math.max(side / 2, NEAR_ORIGIN);
}

export function pointSpace(
  { records, training }: SplitRecords,
  { areDegrees, unit, study }: { areDegrees: boolean; unit?: string; study?: StudyArea },
  options: InputOptions,
  remarks: Remarks,
): Space {
  const { x, y, count } = training as Required<Records>;
  const all = records as Required<Records>;
  const projected = areDegrees && options.projection !== 'none';
  if (projected) checkDegrees(x, y, remarks);
  if (!areDegrees && !unit && options.projection !== 'none' && lookLikeDegrees(x, y)) {
    remarks.warnings.push(
      'x and y look like longitude and latitude, but are taken as planar. Add --projection ' +
        'equal-area if they are degrees, or --projection none if they are not.',
    );
  }
  const projection = projected ? chooseProjection(x, y, count) : undefined;
  const step = options.jitter === true ? roundingStep(x, y) : options.jitter || 0;
  if (step > 0) {
    remarks.notes.push(
      `Locations are drawn within squares of side ${step}${areDegrees ? '°' : ''} around the coordinates.`,
    );
  }
  const margin = [-step / 2, -step / 2, step / 2, step / 2];
  const [x0, y0, x1, y1] = boundingBox(x, y, projected).map((edge, i) => edge + margin[i]);
  const box: Box = options.bbox ? checkBox(options.bbox, areDegrees) : [x0, y0, x1, y1];
  const outline = () => projectBoundary(study?.outline ?? [ringOfBox(box)], projection);
  const isOutside = (east: number, i: number) =>
    !boxHolds(box, projected, east, all.y[x.length + i]);
  const around = `the box around the events${training === records ? '' : ' before --test-from'}`;
  return {
    area: study ? areaWithin(outline()) : boxArea(box, projected),
    areaSource: study ? 'that of --boundary' : options.bbox ? 'that of --bbox' : around,
    isAreaGuessed: !study && !options.bbox,
    outline,
    recordsOutside: study || options.bbox ? 0 : all.x.subarray(x.length).filter(isOutside).length,
    unit: areDegrees ? (projected ? 'km' : 'degrees') : unit,
    projection,
    locate(recordOf) {
      const point = { x: reorder(all.x, recordOf), y: reorder(all.y, recordOf) };
      if (step > 0) return { coarse: roundingCells(point.x, point.y, step, projection) };
      if (projection) projectInPlace(projection, point.x, point.y);
      return point;
    },
  };
}
