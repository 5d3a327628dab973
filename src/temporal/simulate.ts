// The public face of the epidemic simulators.
import { checkChoice, checkInteger, checkKnownKeys, checkObject } from '../support/checks.js';
import { streamOfRun } from '../ensemble/batch.js';
import { ENSEMBLE_OPTION_NAMES, type EnsembleOptions } from '../ensemble/run-ensemble.js';
import { InputError } from '../support/errors.js';
import { formatNumber } from '../support/format.js';
import { freshSeed } from '../math/random.js';
import {
  checkEpidemic,
  endDay,
  EPIDEMIC_MODEL_OPTION_NAMES,
  type Epidemic,
  type EpidemicModel,
} from './epidemic.js';
import { TimeQueue } from './exact/time-queue.js';
import { expectedRun, totalsOf, type Totals } from './expected.js';
import type { Intervention } from './interventions.js';
import { DEFAULT_MAX_EVENTS, EPIDEMIC_METHODS, isExact, LAB } from './names.js';
import type { EpidemicMethod } from './names.js';
import { runEpidemics, summariseRuns, type EpidemicOutcome } from './runs.js';
import { gridOf, prepare, type EpidemicSetup } from './simulator.js';

export interface EpidemicOptions extends EpidemicModel, EnsembleOptions {
  /** Default: none. */
  intervention?: Intervention;
  /** Default `thinning`. */
  method?: EpidemicMethod;
  /** Default 15. */
  runs?: number;
  /** Default: a fresh one, which the result reports. */
  seed?: number;
  /** An exact run that passes this many events ends in an InputError. Default 20 million. */
  maxEvents?: number;
}

export interface EpidemicResult extends EpidemicOutcome {
  method: EpidemicMethod;
  runs: number;
  seed: number;
  /** From the renewal equation. */
  expected: Totals & { infectionsByDay: number[] };
  /** The relative error of the method's mean number of infections: 0 for the exact ones. */
  bias: number;
  warnings: string[];
}

/** `daily` is promised to be this close in the labs, and a larger bias earns a warning. */
export const DAILY_TOLERANCE = 0.02;

const OPTION_NAMES = [
  ...EPIDEMIC_MODEL_OPTION_NAMES,
  ...ENSEMBLE_OPTION_NAMES,
  'intervention',
  'method',
  'runs',
  'seed',
  'maxEvents',
];
const MOST_EVENTS = 1e9;

/** Simulates an epidemic many times. The defaults are the first lab exercise: 100 days. */
export async function simulateEpidemic(options: EpidemicOptions = {}): Promise<EpidemicResult> {
  const simulation = checkEpidemicSetup(options);
  const { epidemic, method } = simulation;
  const { runs = LAB.runs, seed = freshSeed(), threads, signal, onProgress } = options;
  const curve = expectedRun(epidemic);
  const expected = { ...totalsOf(curve, epidemic), infectionsByDay: [...curve.infections] };
  const bias = biasOf(simulation, expected.infections);
  const results = await runEpidemics(simulation, { runs, seed, threads, signal, onProgress });
  const warnings = [...warningsOf(method, bias, expected.infections), ...startsTooLate(epidemic)];
  return { method, runs, seed, ...summariseRuns(results, epidemic), expected, bias, warnings };
}

/**
 * The sorted times of the cases in one run of `simulateEpidemic(options)`, counted from 1. The run
 * is made again from the seed, so that only one run's times need ever be in memory.
 */
export function epidemicEventTimes(options: EpidemicOptions & { seed: number }, run = 1) {
  const simulation = checkEpidemicSetup(options);
  checkHasEventTimes(simulation.method);
  const seed = checkInteger('seed', options.seed, 0);
  const index = checkInteger('run', run, 1) - 1;
  const times = new TimeQueue();
  prepare(simulation)(streamOfRun(seed, index), index, times);
  return times.toArray().sort();
}

export function checkHasEventTimes(method: EpidemicMethod): void {
  if (isExact(method)) return;
  throw new InputError(`The ${method} method has no event times. Use thinning or cluster.`);
}

export function checkEpidemicSetup(options: EpidemicOptions): EpidemicSetup {
  checkObject('options', options, '{ days: 100 }');
  checkKnownKeys('option', options, OPTION_NAMES);
  return {
    epidemic: checkEpidemic(options),
    method: checkChoice('method', options.method ?? 'thinning', EPIDEMIC_METHODS),
    maxEvents: checkInteger('maxEvents', options.maxEvents ?? DEFAULT_MAX_EVENTS, 1, MOST_EVENTS),
  };
}

/** A daily method's mean obeys its own recursion, so its bias is known without simulating. */
export function biasOf({ epidemic, method }: EpidemicSetup, expectedInfections: number): number {
  if (isExact(method) || expectedInfections === 0) return 0;
  const own = totalsOf(expectedRun(epidemic, gridOf(epidemic, method)), epidemic);
  return own.infections / expectedInfections - 1;
}

function warningsOf(method: EpidemicMethod, bias: number, expectedInfections: number): string[] {
  if (expectedInfections === 0) {
    return ['No case can occur. Give a background above 0 on the simulated days, or a history.'];
  }
  if (Math.abs(bias) <= DAILY_TOLERANCE) return [];
  const size = `${formatNumber(100 * Math.abs(bias), 3)}% ${bias < 0 ? 'fewer' : 'more'}`;
  const remedy = method === 'daily' ? 'an exact method, or fewer days' : 'daily or an exact method';
  return [`On average ${method} gives ${size} infections than the model does here. Use ${remedy}.`];
}

function startsTooLate(epidemic: Epidemic): string[] {
  const { intervention } = epidemic;
  if (!('start' in intervention) || intervention.start < endDay(epidemic)) return [];
  return [
    `The intervention starts on day ${intervention.start}, after the days simulated, and has no effect.`,
  ];
}
