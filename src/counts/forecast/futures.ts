// Carries a fitted model of counts forward, one period at a time, each drawn from its mean.
import { countTypes, meanPeriod, withPeriods } from '../../data/region-counts/count-table.js';
import { drawNegativeBinomial } from '../../math/negative-binomial.js';
import { Random } from '../../math/random.js';
import { mean } from '../../math/statistics.js';
import { drawGamma, drawPoisson } from '../../math/variates.js';
import type { Values } from '../../model/parameters.js';
import { varianceOf } from '../engine/query.js';
import { meansOfPeriod } from '../engine/reference.js';
import { CountModel } from '../model/model.js';
import { effectsAt } from '../model/region-effects.js';
import type { CountOrigin } from './origin.js';

export interface Horizon {
  periods: number;
  runs: number;
  seed: number;
  /** In the model's time: when the scenarios start, and how soon R(t) is halfway back to xi0. */
  scenarioStart: number;
  halfLife?: number;
}

/** A count is cut off here, and its future counts as exploded. */
export const MOST_CASES = 1e9;
/** Imports go on at their mean over so many of the last periods. */
const PERIODS_OF_IMPORTS = 4;

export class CountFutures {
  readonly model: CountModel;
  private readonly known: number;
  private atDraw?: { index: number; terms: ReturnType<CountModel['at']> };

  constructor(
    private readonly origin: CountOrigin,
    private readonly horizon: Horizon,
  ) {
    const { table, shapes, choice } = origin;
    this.known = table.periods;
    const longer = withPeriods(table, table.periods + horizon.periods);
    this.model = CountModel.build(table, shapes, choice).over(longer);
  }

  /** Calls `visit` for each count of one future. A run has the same draw under every `rho`. */
  simulate(
    run: number,
    rho: number,
    visit: (region: number, ahead: number, count: number) => void,
  ) {
    const { origin, horizon, model, known } = this;
    const { table } = model.data;
    const { regions, periods, cases, imported } = table;
    const random = Random.stream(horizon.seed, 'future', run);
    const index = Math.floor((run * origin.draws.length) / horizon.runs);
    const values = origin.draws[index];
    if (this.atDraw?.index !== index) {
      this.atDraw = {
        index,
        terms: model.at(values, origin.regions && effectsAt(origin.regions, values)),
      };
    }
    const { query: level, reproduction } = this.atDraw.terms;
    const course = this.courseOf(values, reproduction, rho, random);
    const query = { ...level, ...model.generations(values, course).timing };
    const shared = origin.sharedVariance;
    const noise = { ...query, dispersion: Math.max(0, (query.dispersion - shared) / (1 + shared)) };
    for (let period = known; period < periods; period++) {
      for (let row = 0; imported && row < cases.length; row += periods) {
        const latest = imported.subarray(
          row + known - Math.min(known, PERIODS_OF_IMPORTS),
          row + known,
        );
        imported[row + period] = drawPoisson(random, mean(latest));
      }
      const means = meansOfPeriod({ ...table, types: countTypes(table) }, query, period);
      const factor = shared > 0 ? shared * drawGamma(random, 1 / shared) : 1;
      for (let region = 0; region < regions; region++) {
        const cell = region * periods + period;
        const own = factor * means[region];
        const local =
          own < MOST_CASES ? drawNegativeBinomial(random, own, varianceOf(own, noise)) : MOST_CASES;
        cases[cell] = Math.min(MOST_CASES, local + (imported?.[cell] ?? 0));
        visit(region, period - known, cases[cell]);
      }
    }
  }

  /** By period: the factor on the offspring, with R(t) walking on and returning towards 1. */
  private courseOf(
    values: Values,
    fitted: Float64Array,
    rho: number,
    random: Random,
  ): Float64Array {
    const { table, choice } = this.model.data;
    const { scenarioStart, halfLife = Infinity } = this.horizon;
    const length = meanPeriod(table);
    const last = this.model.reproduction?.course(values).logs.at(-1) ?? 0;
    const course = fitted.slice();
    let log = last;
    for (let period = this.known; period < table.periods; period++) {
      // The last knot stands at the end of the fit, half a period before the first middle.
      const step = period === this.known ? length / 2 : length;
      if (choice.reproductionEvery) {
        const sd = values.sigma_r * Math.sqrt(step / choice.reproductionEvery);
        log = log * 0.5 ** (step / halfLife) + sd * random.normal();
      }
      const underScenario = Math.max(
        0,
        Math.min(1, (table.edges[period + 1] - scenarioStart) / length),
      );
      course[period] *= Math.exp(log - last) * (1 - underScenario + underScenario / rho);
    }
    return course;
  }
}
