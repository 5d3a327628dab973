// Goes through the counts once more at the estimates, for the residuals and the fitted curve.
import type { Random } from '../../../math/random.js';
import { quantileResidual } from '../../../math/residuals.js';
import type { FittedCurve } from '../result.js';
import type { CountParameters } from './filter.js';
import { replay, type CountHistory, type Visit } from './replay.js';
import { DAYS_PER_WEEK } from './weekdays.js';

/** Times are on the clock of the series, which ends at `end`. */
export function fittedValues(
  history: CountHistory,
  estimate: CountParameters,
  end: number,
  random: Random,
) {
  const { counts, scored, period } = history;
  const timeOf = (index: number) => end - (counts.length - index) * period;
  const curve: FittedCurve = { time: [], observed: [], fitted: [] };
  const alphasBefore: number[] = [];
  const uniforms: number[] = [];
  const outlierTimes: number[] = [];
  const visit: Visit = (before, i) => {
    curve.time.push(timeOf(i));
    const imports = history.imports?.reported[i] ?? 0;
    curve.observed.push(counts[i] + imports);
    curve.fitted.push(before.mean + imports);
    alphasBefore.push(before.alpha());
    if (before.regularChance < 0.5) outlierTimes.push(timeOf(i));
    if (!scored[i]) return;
    const range = history.ranges?.[i] ?? { least: counts[i], most: counts[i] };
    uniforms.push(quantileResidual(range, before, random));
  };
  const { filter } = replay(history, estimate, { visit });
  if (estimate.drift > 0 || estimate.population)
    curve.alpha = [...alphasBefore.slice(1), filter.alpha()];

  const { weekdays: factors, sameStep } = filter;
  const lastWeek = [...counts.keys()].slice(-DAYS_PER_WEEK);
  const weekdays =
    factors && lastWeek.map((i) => ({ time: timeOf(i), factor: factors.factorAt(i) }));
  return { curve, uniforms, outlierTimes, weekdays, sameStep };
}
