// How the background and transmission change from period to period: seasons, a trend and R(t).
import { meanPeriod, middlesOf, type CountTable } from '../../data/region-counts/count-table.js';
import type { Columns } from '../../data/events/events.js';
import { mapColumns } from '../../data/events/events.js';
import { forEachOnCourse, factorsAt } from '../../engine/integrals/course.js';
import { innerProduct, mix } from '../../math/columns.js';
import { addValues, type Values } from '../../model/parameters.js';
import { byCoefficients } from '../../model/regression.js';
import { Reproduction } from '../../model/trigger/reproduction.js';
import { asShares, Ratios } from './tables.js';

/** Overdispersion lets a cell tell about as much of log R as this many events do, and no more. */
const MOST_EVENTS_PER_CELL = 10;

export class Course {
  readonly reproduction?: Reproduction;
  readonly lengths: Float64Array;
  /** By period: its length over the mean. */
  readonly stretch: Float64Array;
  /** The periods' middles. R(t) keeps its last value beyond the fit. */
  private readonly times: Float64Array;
  private readonly ofBackground: Columns;
  private readonly ofReproduction: Columns;
  private readonly timeShares: Float64Array;

  constructor(table: CountTable, reproductionEvery?: number) {
    const { edges, fitted, year = { length: Infinity, start: 0 } } = table;
    const [from, to] = fitted;
    const [start, end] = [edges[from], edges[to]];
    const middles = middlesOf(table);
    this.times = middles.map((time) => Math.min(time, end));
    this.lengths = middles.map((_, k) => edges[k + 1] - edges[k]);
    this.stretch = this.lengths.map((length) => length / meanPeriod(table));
    this.timeShares = asShares(this.lengths.map((length, k) => (k >= from && k < to ? length : 0)));

    const phases = middles.map((time) => (2 * Math.PI * (time - year.start)) / year.length);
    const [sin, cos] = [phases.map(Math.sin), phases.map(Math.cos)];
    const trend = middles.map((time) => (time - start) / (end - start));
    this.ofBackground = { season_sin: sin, season_cos: cos, trend };
    // Like log R(t), the season averages zero over the cases, so xi0 is a typical reproduction number.
    const weights = informativeCases(table);
    this.ofReproduction = mapColumns({ spread_sin: sin, spread_cos: cos }, (column) => {
      const average = innerProduct(column, asShares(weights));
      return column.map((value) => value - average);
    });
    if (reproductionEvery) {
      const [t, sizes] = [middles, weights].map((column) => column.subarray(from, to));
      this.reproduction = new Reproduction(t, [start, end], reproductionEvery, sizes, table.types);
    }
  }

  /** By period: the background cases of the whole map at a rate of 1, and the factor on a case's offspring. */
  at(values: Values) {
    const { lengths, times, reproduction: walk } = this;
    const logsOf = (columns: Columns) =>
      mix(
        Object.values(columns),
        Object.keys(columns).map((name) => values[name]),
      );
    const waves = new Ratios(logsOf(this.ofBackground), this.timeShares);
    const background = waves.values.map((ratio, k) => lengths[k] * ratio);
    const course = walk?.course(values);
    const factors = course && factorsAt(course, times);
    const reproduction = logsOf(this.ofReproduction).map(
      (log, k) => Math.exp(log) * (factors?.[k] ?? 1),
    );
    const pullBack = (byBackground: Float64Array, byLogReproduction: Float64Array): Values => {
      const byLog = byBackground.map((slope, k) => slope * background[k]);
      const gradient = {
        ...byCoefficients(this.ofBackground, waves.pullBack(byLog)),
        ...byCoefficients(this.ofReproduction, byLogReproduction),
      };
      if (!walk) return gradient;
      const byKnot = walk.times.map(() => 0);
      forEachOnCourse(walk, times, (period, piece, along) => {
        byKnot[piece] += (1 - along) * byLogReproduction[period];
        byKnot[piece + 1] += along * byLogReproduction[period];
      });
      return addValues(gradient, walk.gradient(values, byKnot));
    };
    return { background, reproduction, pullBack };
  }
}

/** By period, and zero outside the fit. */
function informativeCases({ regions, periods, cases, fitted }: CountTable): Float64Array {
  const weights = new Float64Array(periods);
  for (let region = 0; region < regions; region++) {
    for (let period = fitted[0]; period < fitted[1]; period++) {
      const count = cases[region * periods + period];
      weights[period] += count / (1 + count / MOST_EVENTS_PER_CELL);
    }
  }
  return weights;
}
