// Finds the mode of the count model's posterior under each set of effects, and chooses one.
import { withNumericGradient } from '../../../math/numeric-gradient.js';
import { minimise } from '../../../math/optimise.js';
import { extent, mean } from '../../../math/statistics.js';
import { sum, type Vector } from '../../../math/vectors.js';
import type { Effect } from '../../names.js';
import {
  addCycles,
  PENALTY_PER_EFFECT,
  penaltyOfCycles,
  possibleCycles,
} from '../choose-cycles.js';
import { cyclesAt, type Cycle } from '../cycles.js';
import type { FitSettings, Pause } from '../options.js';
import { CountPosterior, quietestRate } from './posterior.js';
import { replay, type CountHistory } from './replay.js';
import { DAYS_PER_WEEK } from './weekdays.js';

export interface CountMode {
  posterior: CountPosterior;
  x: Vector;
  loglik: number;
  cycles: Cycle[];
}

/** A weekday's factor needs at least this many reports to stand out from noise. */
const LEAST_WEEKS = 3;
/** With fewer cases a day in some week, a series shows an outbreak's start or sporadic cases. */
const LEAST_RATE_UNDER_WAY = 1;
/** An outbreak is seen from its start if its first week has under this share of its highest. */
const QUIET_OPENING = 0.05;
const GRADIENT_STEP = 1e-4;

export async function chooseEffects(
  history: CountHistory,
  settings: FitSettings,
): Promise<CountMode> {
  const { effects, purpose, pause } = settings;
  const modeWith = (choice: readonly Effect[]) =>
    findMode(new CountPosterior(history, choice, settings), pause);
  const withCycles = (plain: CountMode, among: readonly Effect[]) =>
    addCycles(plain, { effects: among, areAsked: effects !== 'auto' }, (from, cycles) => {
      const posterior = new CountPosterior(history, plain.posterior.effects, settings, cycles);
      const start = from === plain ? undefined : posterior.startNear(from.posterior, from.x);
      return findMode(posterior, pause, start);
    });
  if (effects !== 'auto') return withCycles(await modeWith(effects), effects);

  const constant = await modeWith([]);
  // A few months of noisy reports can rarely prove a drift or outliers, but a forecast of an
  // epidemic under way fails badly without them. There the constant model bears the penalty.
  const isUnderWay = quietestRate(history) >= LEAST_RATE_UNDER_WAY;
  const presumes = purpose === 'forecast' && isUnderWay && isOverdispersed(history, constant);
  const presumed: Effect[] = presumes ? ['drift', 'outliers'] : [];
  const bestOf = (modes: CountMode[]) =>
    modes.reduce((best, mode) =>
      penalisedLoglik(mode, presumed) > penalisedLoglik(best, presumed) ? mode : best,
    );
  const drifting: CountMode[] = [];
  for (const choice of possibleEffects(history)) {
    if (presumed.every((effect) => choice.includes(effect))) drifting.push(await modeWith(choice));
  }
  const { counts, first, period } = history;
  // In counts, `weekdays` stands for the week. A pattern of reporting that was laid on the
  // background alone would inflate it, and hide transmission.
  const cycles = possibleCycles((counts.length - first) * period, period);
  const seasons = cycles.filter((effect) => effect === 'seasons');
  const drift = bestOf(drifting);
  const mayBeSteady = !presumes && drift.posterior.effects.includes('weekdays');
  const steady = mayBeSteady ? bestOf([constant, await modeWith(['weekdays'])]) : constant;
  return bestOf([
    await withCycles(steady, seasons),
    await withCycles(drift, seasons),
    ...(settings.mayDeplete && showsItsStart(history) ? [await modeWith(['depletion'])] : []),
  ]);
}

/** Only then can the cases so far stand for the immunity of the population. */
function showsItsStart({ counts, period, opening }: CountHistory): boolean {
  const width = Math.ceil(DAYS_PER_WEEK / period);
  const weeks = counts.map((_, i) => mean(counts.slice(i, i + width)));
  const quiet = QUIET_OPENING * extent(weeks)[1];
  return weeks[0] <= quiet && opening.cases <= QUIET_OPENING * sum(counts);
}

export async function findMode(
  posterior: CountPosterior,
  pause: Pause,
  start = posterior.start,
): Promise<CountMode> {
  const loss = withNumericGradient((x) => -posterior.logDensity(x), GRADIENT_STEP);
  const pausing = (x: Vector) => pause().then(() => loss(x));
  const options = { tolerance: 1e-4, longestMove: 1, mostIterations: 100 };
  const { x } = await minimise(pausing, start, options);
  return { posterior, x, loglik: posterior.loglik(x), cycles: cyclesAt(posterior.cycles, x) };
}

/** Whether the counts vary more than those of a Hawkes process do. */
function isOverdispersed(history: CountHistory, { posterior, x, loglik }: CountMode): boolean {
  const plain = { ...posterior.parametersAt(x), clustering: 0, dispersion: 0 };
  return loglik - replay(history, plain).loglik > PENALTY_PER_EFFECT;
}

/**
 * Weekdays and outliers mark a series of real reports. Its transmission is never known to be
 * constant, so they bring the drift along, which may then come out small.
 */
function possibleEffects({ period, counts }: CountHistory): Effect[][] {
  const choices: Effect[][] = [['drift'], ['drift', 'outliers']];
  if (period !== 1 || counts.length < LEAST_WEEKS * DAYS_PER_WEEK) return choices;
  return [...choices, ['drift', 'weekdays'], ['drift', 'weekdays', 'outliers']];
}

/** The log-likelihood, less a penalty for each departure from the presumed effects. */
function penalisedLoglik(
  { loglik, cycles, posterior: { effects } }: CountMode,
  presumed: readonly Effect[],
): number {
  const paid = effects.filter((effect) => effect !== 'drift' && !presumed.includes(effect));
  // A drift on its own is one departure, and so is dropping all that was presumed.
  const departures = effects.length === presumed.length ? 0 : Math.max(1, paid.length);
  const dropsPresumed = presumed.length > 0 && effects.includes('depletion');
  return (
    loglik - PENALTY_PER_EFFECT * (departures + Number(dropsPresumed)) - penaltyOfCycles(cycles)
  );
}
