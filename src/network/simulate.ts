// The public face of the network simulator.
import { checkInteger, checkKnownKeys, checkObject } from '../support/checks.js';
import {
  ENSEMBLE_OPTION_NAMES,
  runEnsemble,
  type EnsembleOptions,
} from '../ensemble/run-ensemble.js';
import {
  bandOf,
  checkCurvesFit,
  spreadOf,
  type Band,
  type SpreadOverRuns,
} from '../ensemble/summary.js';
import { InputError } from '../support/errors.js';
import { freshSeed } from '../math/random.js';
import { sum } from '../math/vectors.js';
import { scheduleOf, type ContactList } from './contact-list.js';
import { dateOfDay, lockdownWindows, type LockdownWindow } from './lockdowns.js';
import { DEFAULT_RUNS } from './names.js';
import { isAtEnd, peakDay } from './peak.js';
import { completeScenario, type Scenario, type ScenarioInput } from './scenario.js';
import {
  bytesPerRun,
  CURVES,
  type CurveName,
  type NetworkRun,
  type NetworkSetup,
} from './simulator.js';

export interface NetworkOptions extends EnsembleOptions {
  /** Default: Italy in the spring of 2020. */
  scenario?: ScenarioInput;
  /** Replaces the scenario's population. */
  contacts?: ContactList;
  /** Default 12. */
  runs?: number;
  /** Default: a fresh one, which the result reports. */
  seed?: number;
}

/** Compartments are counted at the end of the day. A case is an infected person put in quarantine. */
export interface NetworkCurves extends Record<CurveName, Band> {
  /** Day d runs from time d to time d + 1. */
  day: number[];
  /** If the scenario has a `start_date`. */
  date?: string[];
}

export interface CurvePeak {
  day: number;
  date?: string;
}

export interface NetworkResult {
  /** With every default filled in. */
  scenario: Scenario;
  runs: number;
  seed: number;
  /** Totals over all days. Those infected at the start are not among the infections. */
  infections: SpreadOverRuns;
  cases: SpreadOverRuns;
  deaths: SpreadOverRuns;
  /** Of the seven-day mean of the runs' mean. Null for a curve that stays at zero. */
  peaks: Record<'newInfections' | 'newCases' | 'quarantined', CurvePeak | null>;
  /** Cut to the days simulated. */
  lockdowns: LockdownWindow[];
  byDay: NetworkCurves;
  warnings: string[];
}

const OPTION_NAMES = ['scenario', 'contacts', 'runs', 'seed', ...ENSEMBLE_OPTION_NAMES];
/** A list has its own calendar, and may have few people. */
const DEFAULTS_OF_A_LIST = { start_date: null, initial_infected: 1 };

/** Simulates SIQRD on a changing network many times. Each run draws its own population. */
export async function simulateNetwork(options: NetworkOptions = {}): Promise<NetworkResult> {
  checkObject('options', options, '{ runs: 12 }');
  checkKnownKeys('option', options, OPTION_NAMES);
  const simulation = checkNetworkSetup(options);
  const { runs = DEFAULT_RUNS, seed = freshSeed(), threads, signal, onProgress } = options;
  checkCurvesFit(checkInteger('runs', runs, 1), simulation.scenario.days);
  const results = await runEnsemble<NetworkSetup, NetworkRun>({
    module: new URL('./simulator.js', import.meta.url),
    input: simulation,
    bytesPerRun: bytesPerRun(simulation),
    runs,
    seed,
    threads,
    signal,
    onProgress,
  });
  return { runs, seed, ...summarise(results, simulation.scenario) };
}

export function checkNetworkSetup({
  scenario: given = {},
  contacts,
}: NetworkOptions): NetworkSetup {
  checkObject('scenario', given, '{ people: 1500 }');
  if (contacts !== undefined) checkObject('contacts', contacts, 'the contacts of readContacts');
  const schedule = contacts && scheduleOf(contacts);
  const scenario = completeScenario(
    schedule ? { ...DEFAULTS_OF_A_LIST, ...given, people: schedule.people } : given,
  );
  const { initial_infected, people } = scenario;
  if (initial_infected > people) {
    throw new InputError(
      `initial_infected is ${initial_infected}, but there are only ${people} people. Lower it.`,
    );
  }
  // Refuses a lockdown without a place in the calendar before any run starts.
  lockdownWindows(scenario);
  return { scenario, contacts: schedule };
}

function summarise(runs: NetworkRun[], scenario: Scenario) {
  const { days, start_date } = scenario;
  const bands = Object.fromEntries(
    CURVES.map((name) => [name, bandOf(runs.map((run) => run[name]))]),
  ) as Record<CurveName, Band>;
  const day = Array.from({ length: days }, (_, index) => index);
  const date = start_date === null ? undefined : day.map((index) => dateOfDay(start_date, index));
  const total = (name: CurveName) => spreadOf(runs.map((run) => sum(run[name])));
  const peak = (name: CurveName): CurvePeak | null => {
    const top = peakDay(bands[name].mean);
    return bands[name].mean.some((value) => value > 0) ? { day: top, date: date?.[top] } : null;
  };
  const lockdowns = lockdownWindows(scenario)
    .map(({ from, until }) => ({ from: Math.max(from, 0), until: Math.min(until, days - 1) }))
    .filter(({ from, until }) => from <= until);
  const infections = total('newInfections');
  const peaks = {
    newInfections: peak('newInfections'),
    newCases: peak('newCases'),
    quarantined: peak('quarantined'),
  };
  return {
    scenario,
    infections,
    cases: total('newCases'),
    deaths: spreadOf(runs.map((run) => run.dead[days - 1])),
    peaks,
    lockdowns,
    byDay: { day, date, ...bands },
    warnings: warningsOf(scenario, lockdowns, infections, Object.values(peaks)),
  };
}

function warningsOf(
  scenario: Scenario,
  inForce: LockdownWindow[],
  infections: SpreadOverRuns,
  peaks: (CurvePeak | null)[],
): string[] {
  const warnings: string[] = [];
  if (inForce.length < scenario.lockdowns.length) {
    warnings.push('A lockdown lies outside the days simulated, and has no effect.');
  }
  if (infections.mean < scenario.initial_infected) {
    warnings.push(
      'The outbreak hardly spreads. If it should, raise transmission_rate, which is per day spent in contact.',
    );
  }
  if (peaks.some((peak) => peak && isAtEnd(peak.day, scenario.days))) {
    warnings.push(
      'A peak falls at the end of the days simulated, so the true one may be still to come.',
    );
  }
  return warnings;
}
