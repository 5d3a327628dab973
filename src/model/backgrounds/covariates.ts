// A background that is constant in each region and period of a table:
//   rate / area · density / mean density · exp(Σ beta · covariate).
import {
  countBefore,
  type Columns,
  type Covariates,
  type Domain,
  type Events,
} from '../../data/events/events.js';
import type { Baseline, Factor, Slopes } from '../../engine/engine.js';
import { midpoints } from '../../math/statistics.js';
import type { Parameter, Values, Exposure } from '../parameters.js';
import {
  byCoefficients,
  coefficient,
  meanRatioOver,
  rateRatios,
  withPrefix,
} from '../regression.js';
import {
  carry,
  type Background,
  type BackgroundLayer,
  type CarriedBackground,
  type Observations,
  type ShardScore,
} from './background.js';

export const COVARIATE_PREFIX = 'beta_';

/** So many rows stand for all in the exposure. */
const TYPICAL_ROWS = 512;

export function covariateParameter(name: string): Parameter {
  const column = name.slice(COVARIATE_PREFIX.length);
  return coefficient(name, `Log ratio of the background for ${column}`);
}

export class CovariateBackground implements Background {
  private readonly table: Covariates;
  private readonly rowOfEvent: Float64Array;
  // These three are by row of the table.
  private readonly densities: Float64Array;
  /** The events expected for a rate of 1 and covariates of zero. */
  private readonly masses: Float64Array;
  /** Rows with the same covariates are of one kind, whose rate ratio is worked out once. */
  private readonly kindOfRow: Uint32Array;
  // These two are by kind.
  private readonly columns: Columns;
  private readonly massOfKind: Float64Array;
  private readonly totalMass: number;
  private readonly meanRatio: (values: Values) => Exposure;

  constructor(
    private readonly observations: Observations,
    private readonly followsPopulation: boolean,
  ) {
    const { events, domain } = observations;
    const table = (this.table = domain.covariates as Covariates);
    this.rowOfEvent = events.covariateRow as Float64Array;
    this.densities = table.area.map((_, row) =>
      followsPopulation ? table.density![row] / domain.meanDensity! : 1,
    );
    const lengths = table.area.map((_, row) => lengthWithin(table, row, domain.window));
    this.masses = lengths.map(
      (length, row) => (length * this.densities[row] * table.area[row]) / domain.area,
    );
    const { kindOfRow, columns, count } = findKinds(table, lengths);
    this.kindOfRow = kindOfRow;
    this.columns = withPrefix(COVARIATE_PREFIX, columns);
    this.massOfKind = new Float64Array(count);
    this.masses.forEach((mass, row) => (this.massOfKind[kindOfRow[row]] += mass));
    let total = 0;
    const passed = this.massOfKind.map((mass) => (total += mass));
    this.totalMass = total;
    const typical = midpoints(TYPICAL_ROWS).map((share) => countBefore(passed, share * total));
    this.meanRatio = meanRatioOver(this.columns, Uint32Array.from(typical));
  }

  /** The first holds the covariates, if there are any, and the last the densities. */
  factors(): Factor[] {
    const rowOfEvent = Uint32Array.from(this.rowOfEvent);
    const kindOfEvent = rowOfEvent.map((row) => this.kindOfRow[row]);
    const kinds = 1 + kindOfEvent.reduce((last, kind) => Math.max(last, kind));
    const columns = Object.values(this.columns).map((column) => column.subarray(0, kinds));
    const ofCovariates = { columns, isLogLinear: true, rowOfEvent: kindOfEvent };
    return [
      ...(columns.length > 0 ? [ofCovariates] : []),
      { columns: [this.densities], rowOfEvent },
    ];
  }

  baseline(values: Values): Baseline {
    const betas = Object.keys(this.columns).map((name) => values[name]);
    return {
      logFactor: Math.log(values.rate / this.observations.domain.area),
      coefficients: betas.length > 0 ? [betas, [1]] : [[1]],
    };
  }

  expected(values: Values, { portion }: ShardScore): number {
    return portion * this.total(values);
  }

  gradient(values: Values, slopes: Slopes, { portion }: ShardScore): Values {
    const byLogRate = this.expectedByKind(values).map((count) => -portion * count);
    const gradient = byCoefficients(this.columns, byLogRate);
    Object.keys(this.columns).forEach((name, k) => (gradient[name] += slopes.coefficients[k]));
    return { rate: slopes.baseline + sumOf(byLogRate), ...gradient };
  }

  total(values: Values): number {
    return sumOf(this.expectedByKind(values));
  }

  exposure(values: Values): Exposure {
    const { value, elasticities } = this.meanRatio(values);
    return { value: (value * this.totalMass) / this.rowOfEvent.length, elasticities };
  }

  /** The expected background events of each row of the table, within the window. */
  expectedByRow(values: Values): Float64Array {
    const { ratios, logUnit } = this.ratios(values);
    const rate = values.rate * Math.exp(logUnit);
    return this.masses.map((mass, row) => rate * mass * ratios[this.kindOfRow[row]]);
  }

  cumulative(values: Values, _: Float64Array, at: Float64Array): Float64Array {
    const { start, stop } = this.table;
    const { window } = this.observations.domain;
    const changeAt = new Map<number, number>();
    const addChange = (time: number, change: number) =>
      changeAt.set(time, (changeAt.get(time) ?? 0) + change);
    this.expectedByRow(values).forEach((count, row) => {
      if (count === 0) return;
      const rate = count / lengthWithin(this.table, row, window);
      addChange(Math.max(start[row], window[0]), rate);
      addChange(stop[row], -rate);
    });
    const changes = [...changeAt].sort(([a], [b]) => a - b);
    let [next, now, rate, total] = [0, window[0], 0, 0];
    return at.map((time) => {
      for (; next < changes.length && changes[next][0] <= time; next++) {
        total += rate * (changes[next][0] - now);
        now = changes[next][0];
        rate += changes[next][1];
      }
      return total + rate * (time - now);
    });
  }

  /** Each region's last period never ends. */
  layers(values: Values): BackgroundLayer[] {
    const { region, start, stop, area } = this.table;
    const { ratios, logUnit } = this.ratios(values);
    const perArea = (values.rate * Math.exp(logUnit)) / this.observations.domain.area;
    const lastStop = new Map<string, number>();
    region.forEach((key, row) => {
      lastStop.set(key, Math.max(stop[row], lastStop.get(key) ?? -Infinity));
    });
    return region.map((key, row) => {
      const isLast = stop[row] === lastStop.get(key) && stop[row] > start[row];
      return {
        over: 'region',
        key,
        period: [start[row], isLast ? Infinity : stop[row]],
        rate: perArea * area[row] * this.densities[row] * ratios[this.kindOfRow[row]],
      };
    });
  }

  project(values: Values, later: Observations): Promise<CarriedBackground> {
    return carry(new CovariateBackground(later, this.followsPopulation), values);
  }

  private ratios(values: Values): ReturnType<typeof rateRatios> {
    if (Object.keys(this.columns).length > 0) return rateRatios(this.columns, values);
    return { ratios: Float64Array.of(1), logUnit: 0 };
  }

  private expectedByKind(values: Values): Float64Array {
    const { ratios, logUnit } = this.ratios(values);
    const rate = values.rate * Math.exp(logUnit);
    return ratios.map((ratio, kind) => rate * ratio * this.massOfKind[kind]);
  }
}

/** Gives events whose times have changed the rows of their regions at the new times. */
export function followCovariates(events: Events, { covariates }: Domain, t = events.t): Events {
  const { covariateRow, density } = events;
  if (!covariates || !covariateRow) return events;
  const { region, start, stop } = covariates;
  const rowsOf = new Map<string, number[]>(region.map((key) => [key, []]));
  region.forEach((key, row) => rowsOf.get(key)?.push(row));
  const rows = covariateRow.map((row, i) => {
    const holdsTime = (other: number) => start[other] <= t[i] && t[i] <= stop[other];
    return holdsTime(row) ? row : (rowsOf.get(region[row])?.find(holdsTime) ?? row);
  });
  const densities = covariates.density;
  return {
    ...events,
    covariateRow: rows,
    density: density && densities ? rows.map((row) => densities[row]) : density,
  };
}

/** Makes each region's last period reach `end`. */
export function prolongCovariates(table: Covariates, end: number): Covariates {
  const lastOf = new Map<string, number>();
  table.region.forEach((key, row) => {
    if (table.start[row] >= table.start[lastOf.get(key) ?? row]) lastOf.set(key, row);
  });
  const stop = table.stop.slice();
  for (const row of lastOf.values()) stop[row] = Math.max(stop[row], end);
  return { ...table, stop };
}

function lengthWithin({ start, stop }: Covariates, row: number, window: Domain['window']): number {
  return Math.max(0, Math.min(stop[row], window[1]) - Math.max(start[row], window[0]));
}

/** The rows within the window come first, so that no other row changes a bit of any sum. */
function findKinds({ columns }: Covariates, lengths: Float64Array) {
  const all = Object.entries(columns);
  const kindOfKey = new Map<string, number>();
  const firstRows: number[] = [];
  const kindOfRow = new Uint32Array(lengths.length);
  for (const isWithin of [true, false]) {
    lengths.forEach((length, row) => {
      if (length > 0 !== isWithin) return;
      const key = all.map(([, column]) => column[row]).join();
      if (!kindOfKey.has(key)) kindOfKey.set(key, firstRows.push(row) - 1);
      kindOfRow[row] = kindOfKey.get(key) as number;
    });
  }
  const ofKinds = all.map(
    ([name, column]) => [name, Float64Array.from(firstRows, (row) => column[row])] as const,
  );
  return { kindOfRow, columns: Object.fromEntries(ofKinds), count: firstRows.length };
}

function sumOf(column: Float64Array): number {
  return column.reduce((sum, value) => sum + value, 0);
}
