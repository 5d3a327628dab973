// The public face of the temporal fits.
import { checkKnownKeys, checkObject } from '../../support/checks.js';
import { labelAt, type CountSeries, type Series } from '../../data/series/series.js';
import { counted } from '../../data/cells/wording.js';
import { InputError } from '../../support/errors.js';
import { Random } from '../../math/random.js';
import { checkResiduals } from '../../math/residuals.js';
import { sum } from '../../math/vectors.js';
import { FIT_OPTION_NAMES, MOST_DAYS } from '../names.js';
import { completeCounts } from '../nowcast/complete-counts.js';
import { checkSeries, endOf, periodOf, type SeriesInput } from './check-series.js';
import { effectsOfCycles, possibleCycles } from './choose-cycles.js';
import type { CountParameters } from './counts/filter.js';
import { fitCounts } from './counts/fit-counts.js';
import { periodsToFit } from './counts/look-back.js';
import { historyOf, type CountHistory } from './counts/replay.js';
import { fittedValues } from './counts/fitted-values.js';
import { clockOf, describeCycle, type Clock, type Cycle } from './cycles.js';
import { fitEvents } from './events/fit-events.js';
import { rescale } from './events/rescaling.js';
import { fromStart, timelineOf, type EventTimeline } from './events/timeline.js';
import { latestImports, type LatestImports } from './imports.js';
import { checkFitOptions, LEAST_PERIODS } from './options.js';
import type { FitOptions, FitSettings } from './options.js';
import type { HawkesParameters } from './parameters.js';
import type { FittedCurve, SeriesFit } from './result.js';
import { spreadCounts } from './spread.js';
import { countWarnings, eventWarnings, SPREAD_WARNING } from './warnings.js';

/** What a forecast continues from: the past, and draws of the parameters. Plain data. */
export type FittedModel = { imports?: LatestImports } & (
  | { likelihood: 'events'; timeline: EventTimeline; clock: Clock; draws: HawkesParameters[] }
  | { likelihood: 'counts'; history: CountHistory; draws: CountParameters[] }
);

export interface Fitted {
  fit: SeriesFit;
  model: FittedModel;
  /** Under late reports: the series with the cases that are still expected. */
  completed?: CountSeries;
}

const LEAST_CASES = 5;

/** Fits λ(t) = background + alpha · Σ kernel(t − t_j) to event times or to counts. */
export async function fitSeries(input: SeriesInput, options: FitOptions = {}): Promise<SeriesFit> {
  checkObject('options', options, "{ kernel: 'gamma' }");
  checkKnownKeys('option', options, FIT_OPTION_NAMES);
  const series = checkSeries(input);
  return (await fitModel(series, checkFitOptions(series, options))).fit;
}

export function fitModel(series: Series, settings: FitSettings): Promise<Fitted> {
  return series.kind === 'counts' && settings.likelihood === 'counts'
    ? fitCountModel(series, settings)
    : fitEventModel(series, settings);
}

async function fitEventModel(series: Series, settings: FitSettings): Promise<Fitted> {
  const { method, level, seed } = settings;
  const isSpread = series.kind === 'counts';
  const observed = isSpread ? spreadCounts(series, Random.stream(seed, 'spread')) : series;
  const timeline = timelineOf(fromStart(observed));
  const distinct = timeline.scored.reduce((count, events) => count + Math.sign(events), 0);
  checkEnough(distinct, LEAST_CASES, series.imported ? 'local case' : 'distinct event time');

  const random = Random.stream(seed, 'fit');
  const clock = clockOf(series, observed.start);
  const cycles = cyclesToTry(isSpread ? [] : settings.effects, timeline.end * clock.daysPerUnit);
  const found = await fitEvents(timeline, { ...settings, clock, cycles, random });
  const { estimate, parameters, loglik, converged, draws } = found;
  const { uniforms, curve } = rescale(observed, estimate, periodOf(series), clockOf(series));
  const effects = effectsOfCycles(estimate.cycles ?? []);
  const findings = {
    n: timeline.parents,
    imported: observed.imported?.length,
    likelihood: 'events' as const,
    method: effects.length > 0 ? ('ml' as const) : method,
    kernel: estimate.kernel,
    effects,
    cycles: describeCycles(series, estimate.cycles),
    level,
    parameters,
    loglik,
    converged,
    residuals: checkResiduals(uniforms, 'exponential'),
    curve: withDates(series, curve),
  };
  const warnings = eventWarnings(findings, found.atLimit, {
    tied: timeline.n - distinct,
    end: timeline.end,
  });
  if (isSpread) warnings.unshift(SPREAD_WARNING);
  if (findings.method !== method)
    warnings.push('EM does not fit cycles, so this fit maximises directly.');
  return {
    fit: { ...findings, unit: series.unit, seed, warnings },
    model: {
      likelihood: 'events',
      timeline,
      clock,
      draws,
      imports: latestImports(series, endOf(series)),
    },
  };
}

function cyclesToTry(effects: FitSettings['effects'], days: number) {
  if (effects === 'auto') {
    return { effects: days > MOST_DAYS ? [] : possibleCycles(days, 0), areAsked: false };
  }
  if (effects.length === 0 || days <= MOST_DAYS) return { effects, areAsked: true };
  throw new InputError(
    'Cycles need times that span under a century. Give them in days, or as dates.',
  );
}

function describeCycles(series: Series, cycles: readonly Cycle[] = []) {
  return cycles.length > 0 ? cycles.map((cycle) => describeCycle(cycle, series)) : undefined;
}

async function fitCountModel(series: CountSeries, settings: FitSettings): Promise<Fitted> {
  const { level, seed, reportedShare } = settings;
  const completed = completeCounts(series, seed);
  const history = {
    ...historyOf(completed.series, await periodsToFit(completed.series, settings), reportedShare),
    revisions: completed.revisions,
  };
  const n = sum(history.counts.slice(history.first));
  const periods = history.scored.filter(Boolean).length;
  checkEnough(periods, LEAST_PERIODS, 'reported count');
  checkEnough(n, LEAST_CASES, series.imported ? 'local case' : 'case');
  const imported = history.imports && sum(history.imports.reported.slice(history.first));

  const random = Random.stream(seed, 'fit');
  const found = await fitCounts(history, settings, random);
  const { estimate, effects, parameters, loglik, converged, draws } = found;
  const fitted = fittedValues(history, estimate, endOf(series), random);
  const dateOf = (time: number) => labelAt(series, time);
  const findings = {
    n: n + (imported ?? 0),
    imported,
    reportedShare: reportedShare < 1 ? reportedShare : undefined,
    likelihood: 'counts' as const,
    method: 'posterior' as const,
    kernel: estimate.kernel,
    effects,
    level,
    parameters,
    loglik,
    converged,
    residuals: checkResiduals(fitted.uniforms, 'normal'),
    curve: withDates(series, fitted.curve),
    cycles: describeCycles(series, estimate.cycles),
    halfLife: effects.includes('drift') ? settings.halfLife : undefined,
    weekdays: fitted.weekdays?.map(({ time, factor }) => ({ date: dateOf(time), factor })),
    outliers: effects.includes('outliers') ? fitted.outlierTimes.map(dateOf) : undefined,
  };
  const warnings = [...completed.warnings, ...countWarnings(findings, periods, fitted.sameStep)];
  return {
    fit: { ...findings, unit: series.unit, seed, warnings },
    model: { likelihood: 'counts', history, draws, imports: latestImports(series, endOf(series)) },
    completed: completed.revisions && completed.series,
  };
}

function checkEnough(found: number, least: number, noun: string): void {
  if (found >= least) return;
  throw new InputError(
    `A fit needs at least ${counted(least, noun)}, but the part to fit has ${found}. ` +
      'Choose a longer part, or another series.',
  );
}

function withDates(series: Series, curve: FittedCurve) {
  return { date: curve.time.map((time) => labelAt(series, time)), ...curve };
}
