import { setImmediate } from 'node:timers/promises';
import { checkChoice, checkInteger, checkRange } from '../../support/checks.js';
import { periodInWords, type Series } from '../../data/series/series.js';
import { InputError } from '../../support/errors.js';
import { freshSeed } from '../../math/random.js';
import { checkKernel, KERNEL_FAMILIES, type KernelSpec, type KernelText } from '../kernels.js';
import { COUNT_TREATMENTS, CYCLE_EFFECTS, EFFECTS, FIT_DEFAULTS, FIT_METHODS } from '../names.js';
import { FORECAST_DEFAULTS, type CountTreatment, type Effect, type FitMethod } from '../names.js';
import { possibleCycles } from './choose-cycles.js';
import type { KernelChoice } from './parameters.js';

export interface FitOptions {
  /** A family to estimate, or a known kernel such as `gamma:2.5,2`. Default `gamma`. */
  kernel?: KernelChoice | KernelText;
  /** For event times and spread counts. Default `ml`. */
  method?: FitMethod;
  /** Default `direct`. */
  counts?: CountTreatment;
  /** Default `auto`: those that the data call for. */
  effects?: readonly Effect[] | 'auto';
  /** The days in which a drifting transmission returns halfway to balance. Default 14. */
  halfLife?: number;
  /** The count model fits only this many of the last counts. Default: all, or 90 in a forecast. */
  recent?: number;
  /** For the count model: the part of the cases that is ever reported. Default 1. */
  reportedShare?: number;
  /** The probability of the parameters' intervals. Default 0.9. */
  level?: number;
  /** Default: a fresh one, which the result reports. */
  seed?: number;
  signal?: AbortSignal;
  /** A fit cannot tell its `total`. */
  onProgress?: (stage: string, done: number, total?: number) => void;
}

/** Called often, so that a fit can show progress and be stopped. */
export type Pause = () => Promise<void>;

export type Purpose = 'fit' | 'forecast';

export interface FitSettings {
  purpose: Purpose;
  likelihood: 'events' | 'counts';
  kernel: KernelChoice;
  method: FitMethod;
  effects: readonly Effect[] | 'auto';
  halfLife: number;
  recent: number;
  /** Whether `recent` is a default, which seasons may lengthen. */
  mayLookFurther: boolean;
  /** Whether `auto` may try depletion. */
  mayDeplete: boolean;
  reportedShare: number;
  level: number;
  seed: number;
  pause: Pause;
}

export const LEAST_PERIODS = 5;
const LEAST_SHARE = 1e-4;
const MOST_HALF_LIFE = 10_000;

export function checkFitOptions(series: Series, options: FitOptions, purpose: Purpose = 'fit') {
  const { kernel = FIT_DEFAULTS.kernel, recent, signal, onProgress } = options;
  const counts = checkChoice('counts', options.counts ?? 'direct', COUNT_TREATMENTS);
  const defaultRecent = purpose === 'forecast' ? FORECAST_DEFAULTS.recent : Infinity;
  let passes = 0;
  const settings: FitSettings = {
    purpose,
    likelihood: series.kind === 'counts' && counts === 'direct' ? 'counts' : 'events',
    kernel:
      typeof kernel === 'string' && !kernel.includes(':')
        ? checkChoice('kernel', kernel, KERNEL_FAMILIES)
        : checkKernel(kernel as KernelSpec | KernelText),
    method: checkChoice('method', options.method ?? 'ml', FIT_METHODS),
    effects: checkEffects(options.effects ?? 'auto'),
    halfLife: checkRange('halfLife', options.halfLife ?? FIT_DEFAULTS.halfLife, 1, MOST_HALF_LIFE),
    recent: recent === undefined ? defaultRecent : checkInteger('recent', recent, LEAST_PERIODS),
    mayLookFurther: recent === undefined && purpose === 'forecast',
    mayDeplete: true,
    reportedShare: checkRange('reportedShare', options.reportedShare ?? 1, LEAST_SHARE, 1),
    level: checkRange('level', options.level ?? FIT_DEFAULTS.level, 0.5, 0.99),
    seed: checkInteger('seed', options.seed ?? freshSeed(), 0),
    async pause() {
      onProgress?.('fitting', passes++);
      await setImmediate();
      signal?.throwIfAborted();
    },
  };
  checkSuitsSeries(series, settings, recent !== undefined);
  if (options.halfLife !== undefined) checkMayDrift(settings);
  return settings;
}

function checkMayDrift({ likelihood, effects }: FitSettings): void {
  if (likelihood === 'counts' && (effects === 'auto' || effects.includes('drift'))) return;
  throw new InputError(
    '--half-life belongs to the drift effect of the count model, which this fit does not have. ' +
      'Leave it out, or fit counts with --effects drift.',
  );
}

function checkEffects(effects: readonly Effect[] | 'auto'): readonly Effect[] | 'auto' {
  if (effects === 'auto') return effects;
  if (!Array.isArray(effects)) {
    throw new InputError("effects must be 'auto' or a list, such as ['drift'] or [].");
  }
  const given = effects.map((effect) => checkChoice('Each effect', effect, EFFECTS));
  return EFFECTS.filter((effect) => given.includes(effect));
}

function checkSuitsSeries(series: Series, settings: FitSettings, hasRecent: boolean): void {
  const { likelihood, method } = settings;
  const effects = settings.effects === 'auto' ? [] : settings.effects;
  const period = series.kind === 'counts' ? series.period : 0;
  const cycles = effects.filter((effect) => CYCLE_EFFECTS.some((cycle) => cycle === effect));
  const ofCounts = effects.filter((effect) => period > 0 || !cycles.includes(effect));
  const flag =
    (ofCounts.length > 0 && `--effects ${ofCounts.join()}`) ||
    (settings.reportedShare < 1 && '--reported-share') ||
    (hasRecent && '--recent');
  if (likelihood === 'events' && flag) {
    const remedy =
      period > 0 ? 'Leave out --counts spread' : 'Count the cases by day with --period 1';
    throw new InputError(
      `${flag} belongs to the count model, not to event times or spread counts. ` +
        `${flag === '--recent' ? 'To fit a later part, use --from' : remedy}.`,
    );
  }
  const unseen = cycles.find((effect) => !possibleCycles(Infinity, period).includes(effect));
  if (unseen) {
    throw new InputError(
      `Counts that each cover ${periodInWords({ ...series, period })} cannot show the effect "${unseen}". Leave it out of --effects.`,
    );
  }
  if (likelihood === 'events' && series.kind === 'counts' && series.reports) {
    throw new InputError('--reported-on belongs to the count model. Leave out --counts spread.');
  }
  if (likelihood === 'counts' && method === 'em') {
    throw new InputError('EM needs event times, and these are counts. Add --counts spread.');
  }
  if (series.kind === 'counts' && series.period !== 1 && effects.includes('weekdays')) {
    throw new InputError('The weekdays effect needs daily counts. Leave it out of --effects.');
  }
}
