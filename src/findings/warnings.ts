// What a user must know before trusting a posterior, and what to do about it.
import { formatNumber, formatPercent } from '../support/format.js';
import { pool } from '../inference/diagnostics.js';
import { sdOf, unconstrain } from '../inference/priors.js';
import { standardDeviation } from '../math/statistics.js';
import { parameterNamed } from '../model/parameter-table.js';
import { SIGMA_R } from '../model/trigger/reproduction.js';
import { columnOf } from '../run/chain-store.js';
import type { Run } from '../run/mcmc.js';
import { estimatedNames } from '../run/settings.js';
import { warnOfChains, warnIfUnfinished } from './chain-warnings.js';
import {
  isExtrapolated,
  warnOfCoordinates,
  warnOfModel,
  type PointEstimates,
} from './data-warnings.js';
import { warnOfMagnitudes } from './magnitude-warnings.js';
import { warnOfUnmeasuredBias } from './refit/text.js';
import { failsShuffleCheck, isInconclusive } from './shuffle-check.js';
import type { Summary } from './summary-types.js';

const LEAST_RIVAL_WEIGHT = 0.02;
/** With this sd of its logarithm, a parameter's 95% interval spans a factor of 20. */
const VAGUE_LOG_SD = 0.76;
const FEW_OFFSPRING = 0.05;

type Check = (run: Run, summary: Summary) => string | false;

export function findWarnings(run: Run, summary: Summary): string[] {
  const estimates = pointEstimates(summary);
  return [
    ...run.record.input.warnings,
    warnIfUnfinished(run, summary),
    ...warnOfCoordinates(run.record, estimates),
    ...warnOfChains(run, summary),
    ...[inconclusive, rivalModes, unidentified, beyondWindow].map((check) => check(run, summary)),
    ...warnOfModel(run.record, estimates),
    ...(summary.uncorrected_share ? [] : warnOfUnmeasuredBias(run.record.settings)),
    ...warnOfMagnitudes(summary.b_value, summary.magnitude_limit),
  ].filter((text) => text !== false);
}

function pointEstimates(summary: Summary): PointEstimates {
  const { parameters, lengthscales = [], median_distance, contagion_share, shuffled } = summary;
  const medians = Object.entries(parameters).map(([name, { median }]) => [name, median] as const);
  const distances = lengthscales.map((row) => (row.median_distance ?? row).median);
  return {
    values: Object.fromEntries(medians),
    leastSigmaX: parameters.sigma_x.q2_5,
    shortestDistance: Math.min(median_distance.median, ...distances),
    contagionShare: contagion_share.median,
    shuffled,
  };
}

const inconclusive: Check = ({ record }, { contagion_share: share, shuffled, n, n_fitted = n }) =>
  record.settings.fix?.xi0 === undefined &&
  isInconclusive(share, n_fitted) &&
  !failsShuffleCheck(share.median, shuffled) &&
  `There is no clear evidence of contagion: its share may be anything from almost none to ` +
    `${formatPercent(share.q97_5)}. Report that upper end, and not the delay or the distance.`;

const rivalModes: Check = (run, { modes }) => {
  const [main, rival] = modes;
  if (!rival || rival.weight < LEAST_RIVAL_WEIGHT) return false;
  const { priors } = run.record.settings;
  const place = ({ parameters }: typeof main, name: string) =>
    unconstrain(priors[name], parameters[name]);
  const gap = (name: string) => Math.abs(place(rival, name) - place(main, name));
  const [name] = namesOf(run).toSorted((a, b) => gap(b) - gap(a));
  const describe = ({ parameters, weight }: typeof main) =>
    `${formatNumber(parameters[name], 3)} (about ${Math.round(100 * weight)}%)`;
  return (
    `The posterior has rival modes, with ${name} near ${describe(main)} and ${describe(rival)}. ` +
    'A median may describe neither: look at the draws, or rule one out with --prior.'
  );
};

const unidentified: Check = (run, { parameters }) => {
  const { settings } = run.record;
  // The limit on a logarithm suits no real parameter, nor a rate far from where the data are.
  const mostSd = (name: string) =>
    parameterNamed(name).isReal || isExtrapolated(name, settings) ? Infinity : VAGUE_LOG_SD;
  const vague = namesOf(run)
    // A steady R leaves sigma_r small and vague, and the band of R(t) allows for its doubt anyway.
    .filter((name) => name !== SIGMA_R.name)
    // The logarithm of a pair's offspring is vague where the data say clearly that they are few.
    .filter((name) => !(parameterNamed(name).mayBeZero && parameters[name].q97_5 < FEW_OFFSPRING))
    .filter((name) => logSd(run, name) > Math.min(mostSd(name), sdOf(settings.priors[name]) / 2))
    .join(', ');
  return (
    vague !== '' &&
    `The data do not identify ${vague} well, so the prior shapes the answer. Report ` +
      'intervals, not medians alone, and state the prior. --prior sets another.'
  );
};

/** A kernel longer than the window looks flat, so only its height can be measured. */
const beyondWindow: Check = (run, { parameters }) => {
  const { window, testFrom } = run.record.input;
  const [start, end] = [window[0], testFrom ?? window[1]];
  const names = namesOf(run);
  const notes = names
    .map(parameterNamed)
    .filter(({ name, ridgeWith }) => ridgeWith && names.includes(name) && names.includes(ridgeWith))
    .filter(({ name }) => parameters[name].median > end - start && logSd(run, name) > 0.25)
    .map(
      ({ name, ridgeWith }) =>
        `${name} exceeds the window, so the data fix only ${ridgeWith}/${name}`,
    );
  return notes.length > 0 && `${notes.join('; ')}. Read contagion_share instead of the weights.`;
};

/** Of a real parameter, it is that of the value itself. */
function logSd({ chains, record }: Run, name: string): number {
  const prior = record.settings.priors[name];
  return standardDeviation(pool(columnOf(chains, name)).map((value) => unconstrain(prior, value)));
}

function namesOf({ record }: Run): string[] {
  return estimatedNames(record.settings);
}
