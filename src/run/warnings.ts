// What a user must know before trusting a posterior, and what to do about it.
import { formatCount, formatNumber } from '../format.js';
import { LEAST_DRAWS, pool } from '../inference/diagnostics.js';
import { standardDeviation } from '../math/statistics.js';
import { PARAMETER_NAMES, type ParameterName } from '../spacetime/parameters.js';
import { columnOf } from './chain-store.js';
import type { FinishedRun } from './fit.js';
import type { McmcSummary } from './summary.js';

export const MOST_RHAT = 1.01;
const LEAST_ESS = 400;
const LEAST_RIVAL_WEIGHT = 0.02;
const LEAST_SHARE_OF_REPEATS = 0.01;
const MOST_SHARE_OF_DIVERGENCES = 0.01;
/** With this sd of its logarithm, a parameter's 95% interval spans a factor of 20. */
const VAGUE_LOG_SD = 0.76;
/** As a fraction of the region's width. */
const SUSPICIOUS_DISTANCE = 1e-5;

type Check = (run: FinishedRun, summary: McmcSummary) => string | false;

export function findWarnings(run: FinishedRun, summary: McmcSummary): string[] {
  const checks: Check[] = [
    ...[unfinished, repeatedCoordinates, collapsedDistance, stuckChains, highRhat, lowEss],
    ...[divergences, rivalModes, unidentified, beyondWindow],
  ];
  const found = checks.map((check) => check(run, summary)).filter((text) => text !== false);
  return [...run.record.input.warnings, ...found];
}

const unfinished: Check = ({ record: { settings } }, { chains, draws, residuals }) =>
  (chains < settings.chains || (settings.ess ? !residuals : draws < settings.draws)) &&
  `The run is unfinished: this covers ${formatCount(draws)} draws from ${chains} of ` +
    `${settings.chains} chains. Continue it with --resume.`;

const repeatedCoordinates: Check = ({ record: { input, settings } }, summary) => {
  const { count, places } = input.repeats;
  if (count === 0 || (count < LEAST_SHARE_OF_REPEATS * input.n && settings.minSigmaX > 0)) {
    return false;
  }
  const guard =
    settings.minSigmaX > 0
      ? `it is held above ${formatNumber(settings.minSigmaX, 3)} ${unitOf('sigma_x', summary)}`
      : 'nothing holds it up';
  return (
    `${formatCount(count)} of ${formatCount(input.n)} events have repeated coordinates ` +
    `(${formatCount(places)} distinct places), which pull sigma_x towards zero; ${guard}. ` +
    'If the coordinates are rounded, use --jitter; if they stand for areas, use --regions.'
  );
};

const collapsedDistance: Check = ({ record: { input, settings } }, summary) => {
  const { median, q2_5 } = summary.parameters.sigma_x;
  if (q2_5 < 1.05 * settings.minSigmaX) {
    return (
      `sigma_x is pressed against its floor of ${formatNumber(settings.minSigmaX, 3)}, so the ` +
      'estimates reflect the floor, and events that share coordinates, more than contagion. ' +
      'Use --jitter or --regions, or move the floor with --min-sigma-x.'
    );
  }
  const distance = summary.lengthscales?.at(-1)?.median ?? median;
  return (
    distance < SUSPICIOUS_DISTANCE * Math.sqrt(input.area) &&
    `sigma_x has collapsed to ${formatNumber(median, 3)}, a speck in this region. Look for ` +
      'duplicate records and nearly repeated coordinates; use --jitter or --min-sigma-x.'
  );
};

const stuckChains: Check = (_, summary) => {
  if (summary.draws < LEAST_DRAWS) {
    return `R-hat and ESS need ${LEAST_DRAWS} draws from each chain. Raise --draws.`;
  }
  const stuck = namesWhere((name) => summary.parameters[name].ess_bulk === null);
  return (
    stuck !== '' &&
    `A chain is stuck: ${stuck} did not move for half of it. Do not use these draws. ` +
      'Run again with --sampler nuts and a longer --warmup.'
  );
};

const highRhat: Check = (_, { parameters, sampler }) => {
  const rhatOf = (name: ParameterName) => parameters[name].rhat ?? 1;
  const high = namesWhere((name) => rhatOf(name) > MOST_RHAT);
  const other = sampler.name === 'metropolis' ? 'auto' : 'nuts';
  const advice = sampler.name === other ? '' : `, or try --sampler ${other}`;
  return (
    high !== '' &&
    `The chains disagree on ${high}: R-hat reaches ` +
      `${Math.max(...PARAMETER_NAMES.map(rhatOf)).toFixed(3)}, above ${MOST_RHAT}. Run longer, ` +
      `with more --draws or with --ess 1000${advice}.`
  );
};

const lowEss: Check = ({ record: { settings } }, { parameters }) => {
  const essOf = (name: ParameterName) =>
    Math.min(parameters[name].ess_bulk ?? Infinity, parameters[name].ess_tail ?? Infinity);
  const short = namesWhere((name) => (parameters[name].ess_bulk ?? 0) < (settings.ess ?? 0));
  if (short !== '') {
    return (
      `The ESS of ${short} is below the ${formatCount(settings.ess ?? 0)} asked for. ` +
      `Chains stop at ${formatCount(settings.draws)} draws: raise that limit with --draws.`
    );
  }
  const low = namesWhere((name) => essOf(name) < LEAST_ESS);
  return (
    low !== '' &&
    `The ESS of ${low} is as low as ${formatCount(Math.min(...PARAMETER_NAMES.map(essOf)))}; ` +
      `intervals need ${LEAST_ESS} to be reliable. Raise --draws, or --ess.`
  );
};

const divergences: Check = (_, { sampler, chains, draws }) =>
  sampler.divergences > MOST_SHARE_OF_DIVERGENCES * chains * draws &&
  `${formatCount(sampler.divergences)} NUTS trajectories diverged, so part of the posterior ` +
    'may be missed. Tighten the vaguest parameters with --prior.';

const rivalModes: Check = (_, { modes }) => {
  const [main, rival] = modes;
  if (!rival || rival.weight < LEAST_RIVAL_WEIGHT) return false;
  const gap = (name: ParameterName) =>
    Math.abs(Math.log(rival.parameters[name] / main.parameters[name]));
  const [name] = PARAMETER_NAMES.toSorted((a, b) => gap(b) - gap(a));
  const describe = ({ parameters, weight }: typeof main) =>
    `${formatNumber(parameters[name], 3)} (about ${Math.round(100 * weight)}%)`;
  return (
    `The posterior has rival modes, with ${name} near ${describe(main)} and ${describe(rival)}. ` +
    'A median may describe neither: look at the draws, or rule one out with --prior.'
  );
};

const unidentified: Check = (run) => {
  const { priors } = run.record.settings;
  const vague = namesWhere(
    (name) => logSd(run, name) > Math.min(VAGUE_LOG_SD, priors[name].logSd / 2),
  );
  return (
    vague !== '' &&
    `The data do not identify ${vague} well, so the prior shapes the answer. Report ` +
      'intervals, not medians alone, and put what you know in --prior.'
  );
};

/** A kernel longer than the window looks flat, so only its height can be measured. */
const beyondWindow: Check = (run, { parameters }) => {
  const [start, end] = run.record.input.window;
  const ridges = [
    ['tau_t', 'mu0'],
    ['sigma_t', 'xi0'],
  ] as const;
  const notes = ridges
    .filter(([scale]) => parameters[scale].median > end - start && logSd(run, scale) > 0.25)
    .map(
      ([scale, weight]) => `${scale} exceeds the window, so the data fix only ${weight}/${scale}`,
    );
  return notes.length > 0 && `${notes.join('; ')}. Read contagion_share instead of the weights.`;
};

export function unitOf(name: ParameterName, { units, model }: McmcSummary): string {
  if (name === 'sigma_x') return model === 'varying' ? `${units.space} × √density` : units.space;
  return name === 'tau_t' || name === 'sigma_t' ? units.time : '';
}

function logSd({ chains }: FinishedRun, name: ParameterName): number {
  return standardDeviation(pool(columnOf(chains, name)).map(Math.log));
}

function namesWhere(test: (name: ParameterName) => boolean): string {
  return PARAMETER_NAMES.filter(test).join(', ');
}
