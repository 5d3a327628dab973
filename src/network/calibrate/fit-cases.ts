// Fits a scenario's rates to the shape of a curve of new cases.
import { runEnsemble, type EnsembleOptions } from '../../ensemble/run-ensemble.js';
import { mapDays } from '../../ensemble/summary.js';
import { Random } from '../../math/random.js';
import { mean } from '../../math/statistics.js';
import { dot, sum, type Vector } from '../../math/vectors.js';
import type { Fittable } from '../names.js';
import type { Scenario } from '../scenario.js';
import { bytesPerRun } from '../simulator.js';
import { CANDIDATES_PER_ROUND, searchByCrossEntropy } from './search.js';
import { centreOfPeak, overPeriods, shapeDistance, type ObservedCurve } from './observed-curve.js';
import type { CandidateRuns } from './candidate-runs.js';

export interface CaseFit extends EnsembleOptions {
  fit: readonly Fittable[];
  rounds: number;
  runs: number;
  seed: number;
}

/** Of the logarithms. In the first round, 95% of the values are within a factor of 5. */
const FIRST_SPREAD = 0.8;
/**
 * Many rates give much the same shape, and this slight pull picks those nearest the start. A
 * factor of e in a rate costs as much as an error of √5e-4 = 2% in the curve.
 */
const PULL_TO_START = 5e-4;
/**
 * Least squares alone would trade the day of a sharp peak for a closer tail. A peak that is a week
 * off costs as much as an error of √0.25 = 50% in the curve.
 */
const PEAK_WEIGHT = 0.25;
const LARGEST_FACTOR = 1000;
const LARGEST_VALUE = 10_000;

export function roundToDigits(value: number): number {
  return Number(value.toPrecision(3));
}

export async function fitCases(
  start: Scenario,
  target: ObservedCurve,
  settings: CaseFit,
): Promise<Scenario> {
  const { fit, rounds, seed } = settings;
  const scenarioAt = (logFactors: Vector) => scaled(start, fit, logFactors);
  const best = await searchByCrossEntropy({
    start: fit.map(() => 0),
    spread: FIRST_SPREAD,
    rounds,
    random: Random.stream(seed, 'search'),
    async losses(points, round) {
      const curves = await meanCases(points.map(scenarioAt), round, settings);
      return points.map(
        (point, i) => lossOf(curves[i], target) + PULL_TO_START * dot(point, point),
      );
    },
  });
  return scenarioAt(best);
}

/** The names of the fitted values that ran to the end of their range. */
export function ratesAtLimit(start: Scenario, fitted: Scenario, fit: readonly Fittable[]) {
  const noEnd = fit.map(() => Infinity);
  const highest = scaled(start, fit, noEnd);
  return fit.filter((name) => fitted[name] === highest[name]);
}

function lossOf(byDay: number[], target: ObservedCurve): number {
  const simulated = overPeriods(byDay, target);
  if (sum(simulated) === 0) return Infinity;
  const weeksOff = ((centreOfPeak(simulated) - centreOfPeak(target.counts)) * target.period) / 7;
  return shapeDistance(simulated, target.counts) + PEAK_WEIGHT * weeksOff ** 2;
}

function scaled(start: Scenario, fit: readonly Fittable[], logFactors: Vector): Scenario {
  const scenario = { ...start };
  fit.forEach((name, i) => {
    const value = start[name] * Math.min(Math.exp(logFactors[i]), LARGEST_FACTOR);
    scenario[name] =
      name === 'initial_infected'
        ? Math.min(start.people, Math.max(1, Math.round(value)))
        : roundToDigits(Math.min(value, LARGEST_VALUE));
  });
  return scenario;
}

/** Each candidate's new cases by day, as the mean over its runs. */
async function meanCases(
  candidates: Scenario[],
  round: number,
  settings: CaseFit,
): Promise<number[][]> {
  const { rounds, runs: runsEach, seed, threads, signal, onProgress } = settings;
  const runs = CANDIDATES_PER_ROUND * runsEach;
  const curves = await runEnsemble<CandidateRuns, Uint32Array>({
    module: new URL('./candidate-runs.js', import.meta.url),
    input: { candidates, runsEach, seed, label: `round ${round}` },
    bytesPerRun: bytesPerRun({ scenario: candidates[0] }),
    onProgress: (done) => onProgress?.(round * runs + done, rounds * runs),
    runs,
    seed,
    threads,
    signal,
  });
  return candidates.map((_, i) => mapDays(curves.slice(i * runsEach, (i + 1) * runsEach), mean));
}
