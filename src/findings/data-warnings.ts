// What makes an estimate misleading however well it was computed, and what to do about it.
import { formatCount, formatNumber, formatPercent } from '../support/format.js';
import { sdOf } from '../inference/priors.js';
import { COVARIATE_PREFIX } from '../model/backgrounds/covariates.js';
import { BACKGROUNDS } from '../model/backgrounds/table.js';
import { delayQuantile, shareWithin } from '../model/laws/delay.js';
import type { Values } from '../model/parameters.js';
import { SIGMA_X } from '../model/laws/distance.js';
import { DELAYS, DISTANCES } from '../model/trigger/table.js';
import type { RunRecord } from '../run/record.js';
import { termsWith } from './model-text.js';
import {
  describeOverstatement,
  failsShuffleCheck,
  shuffleVerdict,
  type ShuffleCheck,
} from './shuffle-check.js';

/** From a posterior or from the likelihood's maximum. */
export interface PointEstimates {
  values: Values;
  /** The lower end of sigma_x's interval. */
  leastSigmaX: number;
  /** The median distance from a source of the least magnitude, where people live most densely. */
  shortestDistance: number;
  contagionShare: number;
  shuffled?: ShuffleCheck;
}

/** As a multiple of the floor. */
export const NEAR_FLOOR = 1.05;
export const LEAST_SHARE_OF_REPEATS = 0.01;
/** As a fraction of the region's width. */
const SUSPICIOUS_DISTANCE = 1e-5;
/** Likewise. A kernel this wide is nearly level over the region. */
const WIDE_SPREAD = 0.25;
/** A greater share has no room to be much too low. */
const OUTBREAK_SHARE = { least: 0.5, most: 0.95 };
/** That of a step of a twentieth of the mean delay, to which rounding adds half a step or more. */
const MOST_SHARE_WITHIN_STEP = -Math.expm1(-0.05);
/** Of a heavy tail's offspring: with more beyond the data's reach, xi0 rests on the tail's form. */
const MOST_SHARE_OUT_OF_SIGHT = 0.1;
const MOST_KNOTS_IN_DELAY = 4;
const MOST_STEP_BESIDE_KNOTS = 0.02;
/** Twice the default prior sd of a log weight whose columns lie near zero. */
const EXTRAPOLATED_LOG_SD = 4;

type DataCheck = (record: RunRecord, estimates: PointEstimates) => string | false;

export function warnOfCoordinates(record: RunRecord, estimates: PointEstimates): string[] {
  return [repeatedCoordinates(record, estimates), collapsedDistance(record, estimates)].filter(
    (text) => text !== false,
  );
}

export function warnOfModel(record: RunRecord, estimates: PointEstimates): string[] {
  return [
    notContagion,
    roundedTimes,
    pulledBySiblings,
    tailBeyondWindow,
    tailBeyondArea,
    wideAsBackground,
    slowerThanKnots,
    roundedLastKnot,
  ]
    .map((check) => check(record, estimates))
    .filter((text) => text !== false);
}

/** Whether a weight is the rate at values of its columns that lie far from all the data. */
export function isExtrapolated(name: string, { priors }: RunRecord['settings']): boolean {
  return /^(rate|xi0)$|^(rate|xi)_/.test(name) && sdOf(priors[name]) > EXTRAPOLATED_LOG_SD;
}

const repeatedCoordinates: DataCheck = ({ input, settings, units }) => {
  const { count, places } = input.repeats;
  // Repeats are counted among the events that are not held out.
  const n = input.testFrom === undefined ? input.n : undefined;
  if (
    count === 0 ||
    (count < LEAST_SHARE_OF_REPEATS * (n ?? input.nFitted ?? input.n) && settings.minSigmaX > 0)
  ) {
    return false;
  }
  const guard =
    settings.minSigmaX > 0
      ? `it is held above ${formatNumber(settings.minSigmaX, 3)} ${SIGMA_X.unit(units, settings.model)}`
      : 'nothing holds it up';
  return (
    `${formatCount(count)}${n ? ` of ${formatCount(n)}` : ''} events have repeated coordinates ` +
    `(${formatCount(places)} distinct places), which pull sigma_x towards zero; ${guard}. ` +
    'If the coordinates are rounded, use --jitter; if they stand for areas, use --regions.'
  );
};

const collapsedDistance: DataCheck = ({ input, settings }, estimates) => {
  if (settings.fix?.sigma_x !== undefined) return false;
  if (estimates.leastSigmaX < NEAR_FLOOR * settings.minSigmaX) {
    return (
      `sigma_x is pressed against its floor of ${formatNumber(settings.minSigmaX, 3)}, so the ` +
      'estimates reflect the floor, and events that share coordinates, more than contagion. ' +
      'Use --jitter or --regions, or move the floor with --min-sigma-x.'
    );
  }
  return (
    estimates.shortestDistance < SUSPICIOUS_DISTANCE * Math.sqrt(input.area) &&
    `sigma_x has collapsed to ${formatNumber(estimates.values.sigma_x, 3)}, a speck in this ` +
      'region. Look for duplicate records and nearly repeated coordinates; use --jitter or ' +
      '--min-sigma-x.'
  );
};

const notContagion: DataCheck = ({ settings }, { contagionShare, shuffled }) => {
  if (!shuffled || !failsShuffleCheck(contagionShare, shuffled)) return false;
  return (
    `The share of ${formatPercent(contagionShare)} ${shuffleVerdict(contagionShare, shuffled)}: with the times ` +
    `shuffled, which leaves none, it is still ${formatPercent(shuffled.contagion_share)}. ` +
    [describeOverstatement(shuffled), shuffleRemedy(settings)].filter(Boolean).join(' ')
  );
};

function shuffleRemedy({ background, priors, reproductionEvery }: RunRecord['settings']): string {
  if (background === 'learned') {
    return (
      'Either the events are too few to tell contagion from chance, or even --background learned ' +
      'misses some places that are always busy. Do not rely on the share.'
    );
  }
  if (reproductionEvery && !BACKGROUNDS[background].followsTime) {
    return (
      'This background cannot tell contagion from places in which events are common. A learned ' +
      'one can, but would take the waves for background too, and so find only local contagion.'
    );
  }
  const remedy =
    termsWith(COVARIATE_PREFIX, priors).length > 0
      ? 'Add covariates that describe them, or check the share with --background learned, which takes no --covariates.'
      : 'Use --background learned.';
  return `This background cannot tell contagion from places and seasons in which events are common. ${remedy}`;
}

const roundedTimes: DataCheck = ({ input, settings, units }, { values }) => {
  const { timeStep = 0, period = 0 } = input;
  const rounding = (step: number) =>
    `The times are rounded to steps of ${Number(step.toPrecision(3))} (${units.time})`;
  const law = DELAYS[settings.delay];
  const { tailOnset } = law;
  const delays = law.at(values);
  const typical = tailOnset ? delayQuantile(delays, 0.5) : values[law.span];
  const delay = `the ${tailOnset ? 'median' : 'mean'} delay of ${formatNumber(typical, 3)}`;
  const spreadOver = Math.max(period, settings.spreadTimes ? timeStep : 0);
  if (spreadOver > typical) {
    return `${rounding(spreadOver)}, which is longer than ${delay}. The true delay may be much shorter.`;
  }
  if (tailOnset && spreadOver > values[tailOnset]) {
    return `${rounding(spreadOver)}, which is longer than ${tailOnset}, so the data say little of ${tailOnset} and of the shortest delays.`;
  }
  const middleHalf = delayQuantile(delays, 0.75) - delayQuantile(delays, 0.25);
  if (!settings.spreadTimes && !law.mixture && middleHalf < timeStep) {
    return (
      `${rounding(timeStep)}, and half of the delays lie within less than that. So narrow a delay ` +
      'fits the rounding itself, which can invent contagion. Use --spread-times.'
    );
  }
  const withinStep = shareWithin(delays, timeStep);
  if (settings.spreadTimes || withinStep <= MOST_SHARE_WITHIN_STEP) return false;
  const size = tailOnset
    ? `and ${formatPercent(withinStep)} of the delays are shorter than that`
    : `which is not small beside ${delay}`;
  return (
    `${rounding(timeStep)}, ${size}. Events of one step cannot trigger each other, so ` +
    `${law.harmOfRounding}. The error can be far wider than the intervals. Use --spread-times.`
  );
};

/** Only a law that can have a hump is meant as a serial interval. */
const pulledBySiblings: DataCheck = ({ input, settings }) => {
  const { delay, fix = {} } = settings;
  const law = DELAYS[delay];
  if (law.mixture || law.parameters.every(({ name }) => name in fix)) return false;
  const sharesPlaces = input.isCoarse || input.repeats.count >= LEAST_SHARE_OF_REPEATS * input.n;
  return (
    sharesPlaces &&
    'Cases may share an address, and the delay is free. Siblings who caught the disease together ' +
      'then look as if they gave it to each other, which pulls the delay towards zero. Hold it at ' +
      'a published serial interval, as in --fix sigma_t=11.7,delay_sd=2.'
  );
};

/** Real households run out of people to infect, so the first case of each looks like background. */
const wideAsBackground: DataCheck = ({ input, settings }, { values, contagionShare }) =>
  settings.background === 'level' &&
  settings.model === 'constant' &&
  settings.fix?.rate === undefined &&
  contagionShare > OUTBREAK_SHARE.least &&
  contagionShare < OUTBREAK_SHARE.most &&
  values.sigma_x > WIDE_SPREAD * Math.sqrt(input.area) &&
  'Some spread reaches across the whole map, where it can hardly be told from the background. The ' +
    'true share may therefore lie above its interval. If you know how many cases came from ' +
    'outside, hold their rate with --fix rate=….';

const slowerThanKnots: DataCheck = ({ input, settings }, { values }) => {
  const { reproductionEvery, delay, fix = {} } = settings;
  if (!reproductionEvery || DELAYS[delay].span in fix) return false;
  const typical = delayQuantile(DELAYS[delay].at(values), 0.5);
  const duration = (input.testFrom ?? input.window[1]) - input.window[0];
  return (
    typical > Math.min(MOST_KNOTS_IN_DELAY * reproductionEvery, duration / 4) &&
    `The median delay of ${formatNumber(typical, 3)} is long beside the changes of R(t). The trigger ` +
      'is then a map of past events, and R(t) traces their number rather than transmission. Hold the ' +
      'delay at a known value with --fix, or use --background learned.'
  );
};

/** The events of the last step count in full, though the window ends where that step starts. */
const roundedLastKnot: DataCheck = ({ input, settings }) =>
  !!settings.reproductionEvery &&
  !settings.spreadTimes &&
  (input.timeStep ?? 0) > MOST_STEP_BESIDE_KNOTS * settings.reproductionEvery &&
  'The times are rounded but are fitted as exact, which can put the last value of R(t) far too ' +
    'high. Use --spread-times before you rely on it.';

const tailBeyondWindow: DataCheck = ({ input, settings }, { values }) => {
  const law = DELAYS[settings.delay];
  if (!law.tailOnset) return false;
  const duration = (input.testFrom ?? input.window[1]) - input.window[0];
  const later = law.at(values).survival(duration);
  return (
    later > MOST_SHARE_OUT_OF_SIGHT &&
    `By this fit, ${formatPercent(later)} of an event's offspring come after a delay longer than the ` +
      'window. The data cannot check that, so xi0, the branching ratio and the median delay depend ' +
      `on ${law.span}. Read contagion_share, or hold ${law.span} with --fix.`
  );
};

const tailBeyondArea: DataCheck = ({ input, settings }, { values, shortestDistance }) => {
  const law = DISTANCES[settings.distance];
  if (!law.hasTail) return false;
  const lengthscale = shortestDistance / law.medianRadius(values);
  const further = 1 - law.enclosed(values, input.area / lengthscale ** 2).value;
  const remedy =
    settings.edge === 'correct'
      ? 'The data cannot check that, so xi0 and the branching ratio depend on q. Read contagion_share.'
      : 'They are counted as if they could be seen, which biases xi0 and q. Use --edge correct.';
  return (
    further > MOST_SHARE_OUT_OF_SIGHT &&
    `By this fit, ${formatPercent(further)} or more of an event's offspring fall further away than ` +
      `the area is wide. ${remedy}`
  );
};
