// The exponent of a lockdown, from a place that has had one (Lesage 2020).
import { checkKnownKeys, checkObject } from '../../support/checks.js';
import { InputError } from '../../support/errors.js';
import { formatCount } from '../../support/format.js';
import { median } from '../../math/statistics.js';
import { sum } from '../../math/vectors.js';
import { checkSeries, endOf, periodOf, type SeriesInput } from '../fit/check-series.js';
import { fitModel } from '../fit/fit.js';
import { FIT_OPTION_NAMES } from '../names.js';
import { checkFitOptions, type FitOptions } from '../fit/options.js';
import type { SeriesFit } from '../fit/result.js';
import { findFallingRoot } from '../intervene/root.js';
import { STEEPEST_DECAY } from '../interventions.js';
import { checkContinuable } from './continue-events.js';
import { checkLater } from './forecast.js';
import { simulatePaths } from './paths.js';

export interface Calibration {
  /** The exponent a of min(1, (t/start)^a). */
  decay: number;
  /** The time at which the measures began, on the clock of the series. */
  start: number;
  /** The cases that followed, and the median of their forecasts without and with the decay. */
  observed: number;
  unchanged: number;
  matched: number;
  fit: SeriesFit;
  warnings: string[];
}

const RUNS = 500;
const TOLERANCE = 0.002;
const DECIMALS = 3;

/**
 * Fits a series that ends as measures begin, and finds the decay under which the median forecast
 * of all the `later` cases, given by period, is their true number.
 */
export async function calibrateDecay(
  input: SeriesInput,
  later: readonly number[],
  options: FitOptions = {},
): Promise<Calibration> {
  checkObject('options', options, "{ kernel: 'gamma' }");
  checkKnownKeys('option', options, FIT_OPTION_NAMES);
  const series = checkSeries(input);
  const observed = sum(checkLater(later));
  const settings = checkFitOptions(series, options, 'forecast');
  // The decay is to explain the fall, so neither a return to balance nor depletion does as well.
  settings.purpose = 'fit';
  settings.mayDeplete = false;
  const { fit, model } = await fitModel(series, settings);
  if (model.likelihood === 'events') checkContinuable(model.timeline);

  const start = endOf(series);
  const horizon = { model, from: start, period: periodOf(series), periods: later.length };
  const forecastAt = async (steepness: number) => {
    const intervention = { kind: 'power-decay' as const, exponent: -steepness, start };
    const ensemble = { runs: RUNS, seed: settings.seed, signal: options.signal };
    options.onProgress?.('calibrating', 0);
    const paths = await simulatePaths({ ...horizon, intervention }, ensemble);
    return median(paths.map((path) => sum(path)));
  };
  const steepness = await findFallingRoot(
    async (trial) => Math.log((1 + (await forecastAt(trial))) / (1 + observed)),
    { start: 0, stride: 0.25, range: [0, -STEEPEST_DECAY], tolerance: TOLERANCE },
  );
  if (steepness === undefined) {
    throw new InputError(
      `Even a decay of ${STEEPEST_DECAY} leaves more than the ${formatCount(observed)} cases ` +
        'that followed. Calibrate from an earlier start, or on another series.',
    );
  }
  const warnings = fit.warnings.map((warning) => `In the calibration: ${warning}`);
  if (steepness === 0) {
    warnings.push('The cases that followed were no fewer than forecast, so the decay is 0.');
  }
  const [unchanged, matched] = [await forecastAt(0), await forecastAt(steepness)];
  const decay = 0 - Number(steepness.toFixed(DECIMALS));
  return { decay, start, observed, unchanged, matched, fit, warnings };
}
