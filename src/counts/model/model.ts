// The Hawkes process as a model of counts: from the parameters to an engine's query, and back.
import type { RegionShape } from '../../data/events/dataset.js';
import { mapColumns, type Columns } from '../../data/events/events.js';
import {
  countPlaces,
  countTypes,
  forEachType,
  meanPeriod,
  tally,
  withPeriods,
  type CountTable,
} from '../../data/region-counts/count-table.js';
import { innerProduct, mix } from '../../math/columns.js';
import { sum } from '../../math/vectors.js';
import { COVARIATE_PREFIX } from '../../model/backgrounds/covariates.js';
import type { ModelChoice } from '../../model/choice.js';
import type { SampledModel } from '../../model/sampled-model.js';
import type { Exposure, Values } from '../../model/parameters.js';
import { byCoefficients, withPrefix } from '../../model/regression.js';
import { offspringMatrix, pairNames } from '../../model/trigger/mixing.js';
import type { Reproduction } from '../../model/trigger/reproduction.js';
import { DELAYS, DISTANCES } from '../../model/trigger/table.js';
import { countBefore } from '../../data/events/events.js';
import { midpoints } from '../../math/statistics.js';
import { runningTotals } from '../../math/vectors.js';
import type { CountQuery, CountSlopes } from '../engine/query.js';
import { Course } from './course.js';
import { REGION_EFFECTS } from './effects.js';
import { Generations, type Periods } from './generations.js';
import { ringsOfLinks } from './link-rings.js';
import { copyRings, coverOfRings, type Rings } from './ring-pairs.js';
import { measureRings } from './rings.js';
import { ringShares, Spread, type Geography } from './spread.js';
import { asShares, Ratios, sumsOfRuns } from './tables.js';

/** All that a model is made from, as plain data that can be sent to another thread. */
export interface CountModelData {
  table: CountTable;
  areas: Float64Array;
  rings: Rings;
  choice: ModelChoice;
}

/**
 * The generations within a period that move between regions. Each move forgets where in its region
 * a family is, and so spreads it too far. On simulated outbreaks, two leave sigma_x least biased.
 */
const STEPS = 2;
/** So many cells stand for all in the mean effect of the covariates on the share. */
const TYPICAL_CELLS = 4096;

/** Values must hold every effect's parameters, at zero if it is off. */
export class CountModel implements SampledModel {
  /** The cells that are scored. */
  readonly n: number;
  readonly reproduction?: Reproduction;
  readonly geography: Geography;
  readonly course: Course;
  /** The names of each type's rate, and then of the offspring, row by row of their matrix. */
  readonly weights: readonly string[];
  /** The fitted time for each fitted case. */
  private readonly timePerCase: number;
  private readonly periods: Periods;
  private readonly covariates: Columns;
  /** By region, of the fitted cases. */
  private readonly caseShares: Float64Array;
  private summaries?: ReturnType<CountModel['summarise']>;

  constructor(readonly data: CountModelData) {
    const { table, areas, rings, choice } = data;
    const { cells, cases, byRegion } = tally(table, table.fitted);
    this.timePerCase = (table.edges[table.fitted[1]] - table.edges[table.fitted[0]]) / cases;
    this.n = cells;
    const [types, places] = [countTypes(table), countPlaces(table)];
    const rates = table.types?.map((type) => `rate_${type}`) ?? ['rate'];
    this.weights = [...rates, ...(table.types ? pairNames(table.types) : ['xi0'])];
    this.caseShares = asShares(byRegion, places);
    this.course = new Course(table, choice.reproductionEvery);
    this.reproduction = this.course.reproduction;
    this.periods = { length: meanPeriod(table), stretch: this.course.stretch, steps: STEPS };
    this.covariates = withPrefix(COVARIATE_PREFIX, table.covariates);
    const shares = asShares(table.population ?? forEachType(areas, types), places);
    const logs = shares.map((share, k) => Math.log(share / areas[k % places]));
    const least = logs.reduce((low, log) => (log > -Infinity && log < low ? log : low), Infinity);
    const finite = logs.map((log) => Math.max(log, least));
    const average = innerProduct(finite, shares) / types;
    this.geography = {
      places,
      rings: copyRings(rings, rings.radii.length, types),
      law: DISTANCES[choice.distance],
      losesOffspring: choice.edge === 'correct',
      shares,
      logDensities: finite.map((log) => log - average),
    };
  }

  /** Of the counts before those held out. */
  static build(
    counts: CountTable,
    shapes: readonly RegionShape[],
    choice: ModelChoice,
  ): CountModel {
    const table = withPeriods(counts, counts.fitted[1]);
    const isLevel = choice.background === 'level';
    return new CountModel({
      table: isLevel ? { ...table, population: undefined, populationChange: undefined } : table,
      areas: Float64Array.from(shapes, ({ area }) => area),
      rings: table.links ? ringsOfLinks(table.links, shapes.length) : measureRings(shapes),
      choice,
    });
  }

  /** The same fit, carried on through a longer table that starts with this one's periods. */
  over(longer: CountTable): CountModel {
    const { population } = this.data.table;
    const populationChange = population && longer.populationChange;
    return new CountModel({ ...this.data, table: { ...longer, population, populationChange } });
  }

  exposures(): Exposure[] {
    const types = countTypes(this.data.table);
    return this.weights.map((_, k) => ({
      value: types * (k < types ? this.timePerCase : 1),
      elasticities: {},
    }));
  }

  /** `effects` are those of the regions, laid out as `REGION_EFFECTS` says. */
  at(values: Values, effects?: Float64Array) {
    const { regions, periods } = this.data.table;
    const { places, shares } = this.geography;
    const [level, own, incoming] = REGION_EFFECTS.map((name, k) => {
      const logs = effects?.subarray(k * regions, (k + 1) * regions) ?? new Float64Array(regions);
      // Each is averaged over what it acts on: a region's own cases, or else its people.
      return new Ratios(logs, name === 'own' ? this.caseShares : shares, places);
    });
    const course = this.course.at(values);
    const generations = this.generations(values, course.reproduction);
    const spread = new Spread(this.geography, values, {
      own: own.values,
      incoming: incoming.values,
    });
    const rates = this.rates(values);
    const byRegion = level.values.map(
      (ratio, k) => ratio * shares[k] * rates[Math.floor(k / places)],
    );
    const byCell = this.cellFactors(values);
    for (let cell = 0; byCell && cell < byCell.length; cell++) {
      byCell[cell] *= byRegion[Math.floor(cell / periods)];
    }
    const background = byCell ?? byRegion;
    const query: CountQuery = {
      ...generations.timing,
      ...spread.transfer,
      background,
      periodFactors: course.background,
      clustering: values.clustering,
      dispersion: values.dispersion,
    };

    /** To the slopes by the unconstrained parameters, and by the effects. */
    const pullBack = (slopes: CountSlopes) => {
      const {
        byLaw,
        byLogOffspring,
        byLogFactor: byLogReproduction,
      } = generations.pullBack(slopes);
      const { byParameter, byLogFactor } = spread.pullBack(slopes);
      const byLog = slopes.background.map((slope, k) => slope * background[k]);
      const byLogLevel = sumsOfRuns(byLog, byLog.length / regions);
      const byWeight = [...sumsOfRuns(byLogLevel, places), ...byLogOffspring];
      const gradient: Values = {
        ...Object.fromEntries(this.weights.map((name, k) => [name, byWeight[k]])),
        ...course.pullBack(slopes.periodFactors, byLogReproduction),
        ...byCoefficients(this.covariates, byLog),
        ...byLaw,
        ...byParameter,
        clustering: slopes.clustering * values.clustering,
        dispersion: slopes.dispersion * values.dispersion,
      };
      const byEffect = new Float64Array(REGION_EFFECTS.length * regions);
      byEffect.set(level.pullBack(byLogLevel));
      byEffect.set(own.pullBack(byLogFactor.own), regions);
      byEffect.set(incoming.pullBack(byLogFactor.incoming), 2 * regions);
      return { gradient, byEffect };
    };
    return { query, spread, reproduction: course.reproduction, pullBack };
  }

  /** `reproduction` has the factor on a case's offspring in each period. */
  generations(values: Values, reproduction: Float64Array, periods = this.periods): Generations {
    const { table, choice } = this.data;
    const offspring = table.types ? offspringMatrix(table.types, values) : [[values.xi0]];
    return new Generations(DELAYS[choice.delay], values, periods, offspring, reproduction);
  }

  /**
   * The triggered part of the cases expected in the fitted periods. Each draw needs this, so it takes
   * the map as one region, which keeps the average share of its offspring.
   */
  contagionShare(values: Values): number {
    const { table } = this.data;
    const { cases, imports, cover, typicalCells } = (this.summaries ??= this.summarise());
    const course = this.course.at(values);
    const nearby = cover ? innerProduct(ringShares(this.geography, values), cover) : 1;
    const kept = (nearby + values.mixing) / (1 + values.mixing);
    const reproduction = course.reproduction.map((own) => own * kept);
    const periods = { ...this.periods, steps: 1 };
    const { lags, fresh, carried } = this.generations(values, reproduction, periods).timing;
    const ratios = logLinear(typicalCells, values);
    const meanRatio = ratios ? sum(ratios) / ratios.length : 1;
    let [background, triggered] = [0, 0];
    this.rates(values).forEach((rate, from, { length: types }) => {
      const lagCount = lags.length / types;
      for (let period = table.fitted[0]; period < table.fitted[1]; period++) {
        const cell = from * table.periods + period;
        const own = rate * course.background[period] * meanRatio;
        let earlier = 0;
        for (let lag = Math.min(period, lagCount); lag > 0; lag--)
          earlier += lags[from * lagCount + lag - 1] * cases[cell - lag];
        background += own;
        for (let to = 0; to < types; to++) {
          const term = ((types + from) * types + to) * table.periods + period;
          triggered += fresh[term] * (own + imports[cell]) + carried[term] * earlier;
        }
      }
    });
    return triggered / (background + triggered);
  }

  private rates(values: Values): number[] {
    return this.weights.slice(0, countTypes(this.data.table)).map((name) => values[name]);
  }

  private cellFactors(values: Values): Float64Array | undefined {
    const { populationChange } = this.data.table;
    const ratios = logLinear(this.covariates, values);
    return populationChange?.map((change, cell) => change * (ratios?.[cell] ?? 1)) ?? ratios;
  }

  private summarise() {
    const { table } = this.data;
    const { periods, fitted } = table;
    const { places, rings, shares, losesOffspring } = this.geography;
    /** By type and period. */
    const byPeriod = (cells?: Float64Array) => {
      const totals = new Float64Array(countTypes(table) * periods);
      cells?.forEach((count, cell) => {
        totals[Math.floor(cell / (places * periods)) * periods + (cell % periods)] += count;
      });
      return totals;
    };
    const totals = Float64Array.from(runningTotals(shares.subarray(0, places)));
    const cells = midpoints(TYPICAL_CELLS).map((share, k) => {
      const along = (k * Math.SQRT2) % 1;
      const period = fitted[0] + Math.floor(along * (fitted[1] - fitted[0]));
      return countBefore(totals, share) * periods + period;
    });
    return {
      cases: byPeriod(table.cases),
      imports: byPeriod(table.imported),
      cover: losesOffspring ? coverOfRings(rings, asShares(this.caseShares)) : undefined,
      typicalCells: mapColumns(this.covariates, (column) =>
        Float64Array.from(cells, (cell) => column[cell]),
      ),
    };
  }
}

/** exp(Σ coefficient · column). Undefined without columns. */
function logLinear(columns: Columns, values: Values): Float64Array | undefined {
  const coefficients = Object.keys(columns).map((name) => values[name]);
  if (coefficients.length === 0) return undefined;
  const ratios = mix(Object.values(columns), coefficients);
  for (let k = 0; k < ratios.length; k++) ratios[k] = Math.exp(ratios[k]);
  return ratios;
}
