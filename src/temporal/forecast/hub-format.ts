// A forecast as the long table of quantiles that forecast hubs collect (the hubverse layout).
import { labelAt, periodInWords, type Series } from '../../data/series/series.js';
import { InputError } from '../../support/errors.js';
import { csvLine } from '../../support/files.js';
import type { Forecast } from './forecast.js';
import { checkEndsAtMidnight } from './periods.js';

/** The 23 probabilities that hubs ask for. */
export const HUB_QUANTILES = [
  0.01, 0.025, 0.05, 0.1, 0.15, 0.2, 0.25, 0.3, 0.35, 0.4, 0.45, 0.5, 0.55, 0.6, 0.65, 0.7, 0.75,
  0.8, 0.85, 0.9, 0.95, 0.975, 0.99,
];

export const HUB_COLUMNS = [
  'reference_date',
  'target',
  'horizon',
  'location',
  'target_end_date',
  'output_type',
  'output_type_id',
  'value',
];

/** Each hub has its own names for these. */
export interface HubLabels {
  location?: string;
  target?: string;
}

const SHORT_PERIODS: Partial<Record<string, string>> = {
  '1 day': 'day',
  '7 day': 'wk',
  '1 month': 'month',
};

export function checkSuitsHub(series: Series): void {
  if (!series.areDates) {
    throw new InputError(
      "The hubs' format needs dates, but the series' times are numbers. " +
        'Give a file with dates, or use --out-format wide.',
    );
  }
  // Saturdays nearly always end their weeks, but other days are as often the last as the first.
  if (series.kind === 'counts' && series.assumedMarks === 'start') {
    throw new InputError(
      `The hubs' format dates each period by its end, but the file does not say whether ${labelAt(series, 0)} ` +
        'is the first day of its period or the last. Add --date-marks start or --date-marks end.',
    );
  }
  checkEndsAtMidnight(series, "The hubs' format needs");
}

/**
 * The lines of the CSV file. The reference date is the day before the first period, so that a
 * target ends `horizon` periods after it.
 */
export function* hubLines(forecast: Forecast, series: Series, labels: HubLabels) {
  const { time, period, scenarios } = forecast;
  const span = periodInWords(forecast).replace(/s$/, '');
  const { location = series.name, target = `${SHORT_PERIODS[span] ?? span} inc case` } = labels;
  const lastDayOf = (horizon: number) => labelAt(series, time[0] + horizon * period - 1);
  // A forecast hub refuses a column that it does not know.
  const ifScenarios = (cell: string) => (scenarios.length > 1 ? [cell] : []);
  yield csvLine([...ifScenarios('scenario_id'), ...HUB_COLUMNS]);
  for (const { name, quantiles = [] } of scenarios) {
    for (let horizon = 1; horizon <= time.length; horizon++) {
      const task = [lastDayOf(0), target, horizon, location, lastDayOf(horizon)];
      for (const { probability, cases } of quantiles) {
        const value = Math.round(cases[horizon - 1]);
        yield csvLine([...ifScenarios(name), ...task, 'quantile', probability, value]);
      }
    }
  }
}
