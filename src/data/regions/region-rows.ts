// A region table as rows that cover the observed regions and the window exactly once.
import { InputError } from '../../support/errors.js';
import type { InputOptions } from '../events/input-options.js';
import type { LoadedTable } from '../table/table.js';
import { modelTime } from '../time/timeline.js';
import { counted, quote, quoteList } from '../cells/wording.js';
import { readPeriods, rowsInWindow, type EventTimes, type Periods } from './periods.js';
import type { RegionTable } from './region-list.js';

/** In the order of their starts, so that a longer window only adds rows at the end. */
export interface RegionRows {
  table: LoadedTable;
  /** Each one's row of the table, from 0. */
  source: Uint32Array;
  /** An index into the list of regions. */
  region: Uint32Array;
  /** In the model's time, and within the window. */
  start: Float64Array;
  stop: Float64Array;
  holdStart: boolean;
}

export function checkRegionsListed(
  { table, rowsOfRegions }: RegionTable,
  keys: string[],
  withEvents: Iterable<number>,
): void {
  const lacking = [...withEvents].filter((r) => rowsOfRegions[r].length === 0).map((r) => keys[r]);
  if (lacking.length === 0) return;
  throw new InputError(
    `${table.name} has no row for ${counted(lacking.length, 'region')} with events: ` +
      `${quoteList(lacking)}. Add the rows, or remove those events.`,
  );
}

/** Without periods, a region's one row holds at all times. */
function timelessPeriods({ table, rowsOfRegions }: RegionTable, keys: string[], regions: number[]) {
  const repeated = regions.find((r) => rowsOfRegions[r].length > 1);
  if (repeated !== undefined) {
    throw new InputError(
      `${table.name} has ${counted(rowsOfRegions[repeated].length, 'row')} for region ` +
        `${quote(keys[repeated])}. Keep one, or give each row's period in the columns "start" and "stop".`,
    );
  }
  const always = (time: number) => new Float64Array(table.rows.length).fill(time);
  return { start: always(-Infinity), stop: always(Infinity), holdStart: false };
}

export function listRegionRows(
  regionTable: RegionTable,
  keys: string[],
  regions: number[],
  times: EventTimes,
  options: InputOptions,
  notes: string[],
): RegionRows {
  const { table, rowsOfRegions, periodColumns } = regionTable;
  const { timeline } = times;
  const periods: Periods = periodColumns
    ? readPeriods(table, periodColumns, rowsOfRegions, times, options, notes)
    : timelessPeriods(regionTable, keys, regions);
  const [first, last] = [modelTime(timeline, timeline.start), modelTime(timeline, timeline.end)];
  const startOf = (row: number) => Math.max(first, periods.start[row]);
  const regionOf = new Uint32Array(table.rows.length);
  const rows = regions.flatMap((r) => {
    const own = rowsInWindow(table, keys[r], rowsOfRegions[r], periods, times);
    for (const row of own) regionOf[row] = r;
    return own;
  });
  const source = new Uint32Array(rows.sort((a, b) => startOf(a) - startOf(b)));
  return {
    table,
    source,
    region: source.map((row) => regionOf[row]),
    start: new Float64Array(source).map(startOf),
    stop: new Float64Array(source).map((row) => Math.min(last, periods.stop[row])),
    holdStart: periods.holdStart,
  };
}

/** Each event's row, given the events' sorted model times and their regions. */
export function rowsOfEvents(rows: RegionRows, t: Float64Array, regionOf: Uint32Array) {
  const { region, start, holdStart } = rows;
  const current: number[] = [];
  const ofEvent = new Float64Array(t.length);
  // The first periods hold the window's very start too.
  const hasBegun = (row: number, time: number) =>
    start[row] < time || start[row] === start[0] || (holdStart && start[row] === time);
  let next = 0;
  for (let i = 0; i < t.length; i++) {
    for (; next < start.length && hasBegun(next, t[i]); next++) current[region[next]] = next;
    ofEvent[i] = current[regionOf[i]];
  }
  return ofEvent;
}

/** How long each row lasts between two times. */
export function durationsWithin({ start, stop }: RegionRows, from = -Infinity, to = Infinity) {
  return start.map((time, k) => Math.max(0, Math.min(stop[k], to) - Math.max(time, from)));
}
