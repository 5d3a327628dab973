// A simulated square cut into regions, with covariates for each region and period.
import type { RegionShape } from '../../data/events/dataset.js';
import type { Covariates } from '../../data/events/events.js';
import { ringOfBox } from '../../data/space/rings.js';
import type { Random } from '../../math/random.js';
import { mean, midpoints } from '../../math/statistics.js';
import { COVARIATE_PREFIX } from '../backgrounds/covariates.js';
import type { Values } from '../parameters.js';
import type { Landscape } from './landscape.js';

export interface GridOptions {
  covariates: readonly string[];
  /** The regions along each side. */
  grid: number;
  periods: number;
  size: number;
  days: number;
}

/** A region's density is the landscape's mean over so many points along each side. */
const POINTS_A_SIDE = 32;

/** Regions run row by row from the south-west, and the table has them all for each period in turn. */
export class RegionGrid {
  readonly table: Covariates;
  /** Present if the background is in proportion to the density. */
  readonly meanDensity?: number;
  private readonly densities: number[];
  private readonly side: number;

  constructor(
    private readonly options: GridOptions,
    landscape: Landscape,
    random: Random,
  ) {
    const { covariates, grid, periods, size, days } = options;
    const side = (this.side = size / grid);
    const offsets = midpoints(POINTS_A_SIDE).map((share) => share * side);
    this.densities = Array.from({ length: grid ** 2 }, (_, region) => {
      const [left, bottom] = this.cornerOf(region);
      const along = (x: number) => mean(offsets.map((y) => landscape.densityAt(x, bottom + y)));
      return mean(offsets.map((x) => along(left + x)));
    });
    const byRow = (value: (region: number, period: number) => number) =>
      Float64Array.from({ length: periods * grid ** 2 }, (_, row) =>
        value(row % grid ** 2, Math.floor(row / grid ** 2)),
      );
    this.table = {
      columns: Object.fromEntries(covariates.map((name) => [name, byRow(() => random.normal())])),
      start: byRow((_, period) => days * (period / periods)),
      stop: byRow((_, period) => days * ((period + 1) / periods)),
      area: byRow(() => side ** 2),
      density: byRow((region) => this.densities[region]),
      region: Array.from(byRow(Number), regionKey),
    };
    if (landscape.meanDensity) this.meanDensity = mean(this.densities);
  }

  get shapes(): RegionShape[] {
    return this.densities.map((density, region) => {
      const [left, bottom] = this.cornerOf(region);
      const ring = ringOfBox([left, bottom, left + this.side, bottom + this.side]);
      const key = regionKey(region);
      return { key, name: key, polygons: [[ring]], area: this.side ** 2, density };
    });
  }

  densityAt(x: number, y: number): number {
    return this.densities[this.regionAt(x, y)];
  }

  rowAt(t: number, x: number, y: number): number {
    const { grid, periods, days } = this.options;
    return this.regionAt(x, y) + grid ** 2 * partOf(t / days, periods);
  }

  /** The row's background over that of the whole square and window, with covariates at zero. */
  shareOf(row: number, values: Values): number {
    const { columns, density, area } = this.table;
    let log = 0;
    for (const name in columns) log += values[COVARIATE_PREFIX + name] * columns[name][row];
    return (
      (Math.exp(log) * (this.meanDensity ? density![row] / this.meanDensity : 1)) / area.length
    );
  }

  drawPlace(row: number, random: Random): [x: number, y: number] {
    const [left, bottom] = this.cornerOf(row % this.densities.length);
    return [left + this.side * random.uniform(), bottom + this.side * random.uniform()];
  }

  private cornerOf(region: number): [x: number, y: number] {
    const { grid } = this.options;
    return [this.side * (region % grid), this.side * Math.floor(region / grid)];
  }

  private regionAt(x: number, y: number): number {
    const { grid, size } = this.options;
    return partOf(x / size, grid) + grid * partOf(y / size, grid);
  }
}

function regionKey(region: number): string {
  return `r${region + 1}`;
}

function partOf(share: number, parts: number): number {
  return Math.min(parts - 1, Math.floor(share * parts));
}
