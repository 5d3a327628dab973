// Many runs of one epidemic, and their summary.
import { runEnsemble, type EnsembleOptions } from '../ensemble/run-ensemble.js';
import { bandOf, checkCurvesFit, scaleBand, spreadOf } from '../ensemble/summary.js';
import type { Band, SpreadOverRuns } from '../ensemble/summary.js';
import { runningTotals } from '../math/vectors.js';
import { firstDay, type Epidemic } from './epidemic.js';
import { totalsOf } from './expected.js';
import { historySize } from './history.js';
import { isExact } from './names.js';
import type { EpidemicSetup } from './simulator.js';
import { dailyGrid } from './steps/grids.js';
import type { EpidemicRun } from './steps/run-steps.js';

export interface EpidemicRunOptions extends EnsembleOptions {
  runs: number;
  seed: number;
  label?: string;
  /** Default: stay on this thread if the work is small. */
  inline?: boolean;
}

export interface EpidemicCurves {
  /** Day d runs from time d to time d + 1. */
  day: number[];
  infections: Band;
  deaths: Band;
  /** The mean of λ over the day. */
  intensity: Band;
  /** The mean of ρ over the day. */
  rho: Band;
  /** The integral of ρ² over the day. */
  cost: Band;
  cumulativeInfections: Band;
  cumulativeDeaths: Band;
  cumulativeCost: Band;
}

/** Totals are over the simulated days, without the history. */
export interface EpidemicOutcome {
  infections: SpreadOverRuns;
  deaths: SpreadOverRuns;
  cost: SpreadOverRuns;
  byDay: EpidemicCurves;
}

// Up to two waiting times of 8 bytes for each event, in queues that may be half empty.
const BYTES_PER_EVENT = 32;
// About as long as workers take to start.
const MOST_INLINE_STEPS = 500_000;

export function runEpidemics(
  simulation: EpidemicSetup,
  options: EpidemicRunOptions,
): Promise<EpidemicRun[]> {
  const { epidemic, method, maxEvents } = simulation;
  checkCurvesFit(options.runs, epidemic.days);
  const steps = options.runs * epidemic.days * dailyGrid(epidemic).stepsPerDay;
  const keepsTimes = method === 'cluster' || epidemic.kernel.family !== 'exponential';
  const eventsKept = keepsTimes ? maxEvents : Math.min(maxEvents, historySize(epidemic.history));
  return runEnsemble({
    module: new URL('./simulator.js', import.meta.url),
    input: simulation,
    inline: !isExact(method) && steps <= MOST_INLINE_STEPS,
    bytesPerRun: isExact(method) ? BYTES_PER_EVENT * eventsKept : 0,
    ...options,
  });
}

export function summariseRuns(runs: readonly EpidemicRun[], epidemic: Epidemic): EpidemicOutcome {
  const totals = runs.map((run) => totalsOf(run, epidemic));
  const band = (name: keyof EpidemicRun) => bandOf(runs.map((run) => run[name]));
  const cumulativeBand = (name: keyof EpidemicRun) =>
    bandOf(runs.map((run) => runningTotals(run[name])));
  const infections = band('infections');
  const cumulativeInfections = cumulativeBand('infections');
  return {
    infections: spreadOf(totals.map((total) => total.infections)),
    deaths: spreadOf(totals.map((total) => total.deaths)),
    cost: spreadOf(totals.map((total) => total.cost)),
    byDay: {
      day: Array.from({ length: epidemic.days }, (_, index) => firstDay(epidemic) + index),
      infections,
      deaths: scaleBand(infections, epidemic.fatality),
      intensity: band('intensity'),
      rho: band('rho'),
      cost: band('cost'),
      cumulativeInfections,
      cumulativeDeaths: scaleBand(cumulativeInfections, epidemic.fatality),
      cumulativeCost: cumulativeBand('cost'),
    },
  };
}
