// The plain twin of the native engine, one period at a time. Forecasts step forward with it.
import { logSumExp } from '../../inference/density.js';
import { negativeBinomialLogMass } from '../../math/negative-binomial.js';
import { sumsOfRuns } from '../model/tables.js';
import {
  backgroundIn,
  LEAST_MEAN,
  varianceOf,
  type CountProblem,
  type CountQuery,
  type Transfer,
} from './query.js';

type Sources = Pick<CountProblem, 'regions' | 'types' | 'periods' | 'cases' | 'imported'>;

/** By region. It reads only the cases of earlier periods. */
export function meansOfPeriod(sources: Sources, query: CountQuery, period: number): Float64Array {
  const { regions, types, periods, cases, imported } = sources;
  const places = regions / types;
  const { lags, fresh, carried } = query;
  const lagCount = lags.length / types;
  const earlier = new Float64Array(regions);
  for (let region = 0; region < regions; region++) {
    const start = Math.floor(region / places) * lagCount;
    for (let lag = 1; lag <= Math.min(lagCount, period); lag++) {
      earlier[region] += lags[start + lag - 1] * cases[region * periods + period - lag];
    }
  }
  let level: Float64Array | undefined;
  for (let step = fresh.length / (periods * types ** 2) - 1; step >= 0; step--) {
    level = level ? transferred(query, level, places) : new Float64Array(regions);
    for (let region = 0; region < regions; region++) {
      const imports = step > 0 && imported ? imported[region * periods + period] : 0;
      const arrivals = backgroundIn(query, region, period) + imports;
      const [from, place] = [Math.floor(region / places), region % places];
      for (let to = 0; to < types; to++) {
        const term = ((step * types + from) * types + to) * periods + period;
        level[to * places + place] += fresh[term] * arrivals + carried[term] * earlier[region];
      }
    }
  }
  return level!.map((mean) => mean + LEAST_MEAN);
}

function transferred(
  { first, targets, weights, mixing }: Transfer,
  from: Float64Array,
  places: number,
) {
  const totals = sumsOfRuns(from, places);
  const to = from.map((_, k) => (mixing?.[k] ?? 0) * totals[Math.floor(k / places)]);
  for (let source = 0; source < from.length; source++) {
    for (let pair = first[source]; pair < first[source + 1]; pair++) {
      to[targets[pair]] += weights[pair] * from[source];
    }
  }
  return to;
}

export function referenceLoglik(problem: CountProblem, query: CountQuery): number {
  const { periods, least, most = least } = problem;
  let loglik = 0;
  for (let period = 0; period < periods; period++) {
    meansOfPeriod(problem, query, period).forEach((mean, region) => {
      const cell = region * periods + period;
      if (least[cell] < 0) return;
      const logMasses = Array.from({ length: most[cell] - least[cell] + 1 }, (_, k) =>
        negativeBinomialLogMass(least[cell] + k, mean, varianceOf(mean, query)),
      );
      loglik += logSumExp(logMasses);
    });
  }
  return loglik;
}
