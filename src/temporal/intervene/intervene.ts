// The cheapest intervention of each kind under a cap on deaths.
import {
  checkChoice,
  checkInteger,
  checkKnownKeys,
  checkObject,
  checkPositive,
  checkRange,
} from '../../support/checks.js';
import { ENSEMBLE_OPTION_NAMES, type EnsembleOptions } from '../../ensemble/run-ensemble.js';
import { checkCurvesFit } from '../../ensemble/summary.js';
import { InputError } from '../../support/errors.js';
import { formatCount, formatNumber } from '../../support/format.js';
import { freshSeed } from '../../math/random.js';
import { mean } from '../../math/statistics.js';
import {
  checkEpidemic,
  endDay,
  EPIDEMIC_MODEL_OPTION_NAMES,
  type EpidemicModel,
} from '../epidemic.js';
import { totalsOf } from '../expected.js';
import { checkStart, LARGEST_RHO, type CheckedIntervention } from '../interventions.js';
import { DEFAULT_SEARCH_RUNS, LAB, POLICIES, type Policy } from '../names.js';
import { summariseRuns, type EpidemicOutcome } from '../runs.js';
import { policyFamilyOf } from './families.js';
import { PolicySearch, type Cheapest, type FrontierPoint, type Goal } from './search.js';

export interface InterveneOptions extends EpidemicModel, EnsembleOptions {
  /** Over the simulated days, which default to 365. Default 20,000. */
  maxDeaths?: number;
  /** Keep to the cap with this probability. Default: keep to it in the mean. */
  probability?: number;
  /** Default: all three. */
  policies?: readonly Policy[];
  /** The day on which intervention can begin. Default 20. */
  start?: number;
  /** Runs for each candidate that needs simulating, and for the final check. Default 2,000. */
  runs?: number;
  /** Default: a fresh one, which the result reports. */
  seed?: number;
}

/**
 * The outcome is that of runs of `daily` which the search did not see. The intervention is of the
 * kind `none` if the cap holds without any.
 */
export interface PolicyResult extends Cheapest, EpidemicOutcome {
  policy: Policy;
  /** The share of the runs that kept to the cap. */
  withinCap: number;
  /** Cost against deaths for other members of the policy's family, by the renewal equation. */
  frontier: FrontierPoint[];
}

export interface InterveneResult extends Goal {
  runs: number;
  seed: number;
  /** The policy with the least mean cost. */
  cheapest: Policy;
  policies: PolicyResult[];
  warnings: string[];
}

const OPTION_NAMES = [
  ...EPIDEMIC_MODEL_OPTION_NAMES,
  ...ENSEMBLE_OPTION_NAMES,
  'maxDeaths',
  'probability',
  'policies',
  'start',
  'runs',
  'seed',
];
/** With this many runs beyond a quantile, the tail's probability is known to 1 / √10 = 32%. */
const LEAST_RUNS_IN_TAIL = 10;

export async function intervene(options: InterveneOptions = {}): Promise<InterveneResult> {
  const { search, policies, start, runs, seed } = checkOptions(options);
  const warnings: string[] = [];
  const results: PolicyResult[] = [];
  const isNeeded = (await search.cappedDeaths({ kind: 'none' })) > search.goal.maxDeaths;
  if (isNeeded) await checkReachable(search, start);
  else warnings.push('The cap holds without any intervention.');

  for (const policy of policies) {
    const found = isNeeded ? await optimise(search, policy, start) : doNothing(search);
    if (found) results.push({ policy, ...found, ...(await assess(search, found.intervention)) });
    else warnings.push(`No ${policy} policy keeps to the cap. Raise --max-deaths.`);
  }
  if (results.length === 0) throw new InputError(warnings[0]);
  const best = results.reduce((a, b) => (b.cost.mean < a.cost.mean ? b : a));
  warnings.push(...stillGrowing(best));
  return { ...search.goal, runs, seed, cheapest: best.policy, policies: results, warnings };
}

/** A cap on a fixed period can be met by putting the epidemic off until just after it. */
function stillGrowing({ byDay: { infections } }: PolicyResult): string[] {
  const last = infections.mean[infections.mean.length - 1];
  if (last <= mean(infections.mean)) return [];
  return [
    `The cheapest policy does not end the epidemic: the last day has ${formatNumber(last)} ` +
      'infections. Deaths after that day do not count towards the cap.',
  ];
}

function doNothing(search: PolicySearch) {
  const intervention = { kind: 'none' } as const;
  return { intervention, meanField: search.pointOf(intervention), frontier: [] };
}

function checkOptions(options: InterveneOptions) {
  checkObject('options', options, '{ maxDeaths: 20000 }');
  checkKnownKeys('option', options, OPTION_NAMES);
  const epidemic = checkEpidemic({ ...options, days: options.days ?? LAB.interventionDays });
  const runs = checkInteger('runs', options.runs ?? DEFAULT_SEARCH_RUNS, 2);
  checkCurvesFit(runs, epidemic.days);
  const seed = checkInteger('seed', options.seed ?? freshSeed(), 0);
  const goal = {
    maxDeaths: checkPositive('maxDeaths', options.maxDeaths ?? LAB.maxDeaths),
    probability: checkProbability(options.probability, runs),
  };
  const { threads, signal, onProgress } = options;
  const search = new PolicySearch(epidemic, goal, { runs, seed, threads, signal, onProgress });
  const policies = checkPolicies(options.policies ?? POLICIES);
  return { search, policies, start: checkStart(options.start), runs, seed };
}

function checkPolicies(policies: unknown): Policy[] {
  if (!Array.isArray(policies) || policies.length === 0) {
    throw new InputError(`policies must be a list of any of ${POLICIES.join(', ')}.`);
  }
  return [...new Set(policies.map((policy) => checkChoice('A policy', policy, POLICIES)))];
}

function checkProbability(probability: number | undefined, runs: number): number | undefined {
  if (probability === undefined) return undefined;
  checkRange('probability', probability, 0.001, 0.999);
  const needed = Math.round(LEAST_RUNS_IN_TAIL / Math.min(probability, 1 - probability));
  if (runs >= needed) return probability;
  throw new InputError(
    `${formatCount(runs)} runs are too few to judge a probability of ${probability}. ` +
      `Use --runs ${needed} or more.`,
  );
}

function fullStop(start: number): CheckedIntervention {
  return { kind: 'constant', rho: LARGEST_RHO, start };
}

async function checkReachable(search: PolicySearch, start: number): Promise<void> {
  const { maxDeaths } = search.goal;
  const fewest = await search.cappedDeaths(fullStop(start));
  if (fewest <= maxDeaths) return;
  const reason =
    start < endDay(search.epidemic)
      ? `stopping all transmission on day ${start} still leaves ${formatNumber(fewest)}`
      : `day ${start} is after the simulated days`;
  throw new InputError(
    `No intervention keeps to ${formatNumber(maxDeaths)} deaths: ${reason}. ` +
      'Raise --max-deaths, or choose an earlier --start.',
  );
}

async function optimise(search: PolicySearch, policy: Policy, start: number) {
  const family = policyFamilyOf(policy, search.epidemic, start);
  const cheapest = await search.cheapest(family);
  if (!cheapest) return undefined;
  const frontier = await search.frontier(family, search.expected(fullStop(start)).deaths);
  return { ...cheapest, frontier };
}

async function assess(search: PolicySearch, intervention: CheckedIntervention) {
  const { epidemic, goal } = search;
  const runs = await search.simulate(intervention, 'check');
  const within = runs.filter((run) => totalsOf(run, epidemic).deaths <= goal.maxDeaths);
  return { withinCap: within.length / runs.length, ...summariseRuns(runs, epidemic) };
}
