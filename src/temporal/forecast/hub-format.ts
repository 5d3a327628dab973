// A forecast as the long table of quantiles that forecast hubs collect (the hubverse layout).
import { createRequire } from 'node:module';
import { isSameName } from '../../data/cells/labels.js';
import { quoteList } from '../../data/cells/wording.js';
import { instantAt, labelAt, periodInWords, type Series } from '../../data/series/series.js';
import { InputError } from '../../support/errors.js';
import { csvLine } from '../../support/files.js';
import { FLUSIGHT } from '../names.js';
import type { Forecast, ScenarioForecast } from './forecast.js';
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

type HubPeriods = Pick<Forecast, 'time' | 'period' | 'byMonth'>;
type HubForecast = HubPeriods & { scenarios: Pick<ScenarioForecast, 'name' | 'quantiles'>[] };

interface StatesMap {
  objects: { states: { geometries: { id: string; properties: { name: string } }[] } };
}

/** The map has these territories, and FluSight does not. */
const NOT_IN_FLUSIGHT = ['60', '66', '69', '78'];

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
 * target ends `horizon` periods after it. For FluSight it ends the first period, which is horizon 0.
 */
export function* hubLines(forecast: HubForecast, series: Series, labels: HubLabels) {
  const { time, period, scenarios } = forecast;
  const span = periodInWords(forecast).replace(/s$/, '');
  const { location = series.name, target = `${SHORT_PERIODS[span] ?? span} inc case` } = labels;
  const isFluSight = target === FLUSIGHT.target;
  const place = (isFluSight && fluSightCode(location)) || location;
  const [first, periods] = isFluSight
    ? [0, Math.min(time.length, FLUSIGHT.weeks)]
    : [1, time.length];
  const lastDayOf = (horizon: number) =>
    labelAt(series, time[0] + (horizon + 1 - first) * period - 1);
  // A forecast hub refuses a column that it does not know.
  const ifScenarios = (cell: string) => (scenarios.length > 1 ? [cell] : []);
  yield csvLine([...ifScenarios('scenario_id'), ...HUB_COLUMNS]);
  for (const { name, quantiles = [] } of scenarios) {
    for (let horizon = first; horizon < first + periods; horizon++) {
      const task = [lastDayOf(0), target, horizon, place, lastDayOf(horizon)];
      for (const { probability, cases } of quantiles) {
        const value = Math.round(cases[horizon - first]);
        yield csvLine([...ifScenarios(name), ...task, 'quantile', probability, value]);
      }
    }
  }
}

/** Why the hub would refuse the file, where its rules are known. */
export function hubWarnings(
  { time }: HubPeriods,
  series: Series,
  locations: string[],
  target?: string,
): string[] {
  if (target !== FLUSIGHT.target) return [];
  const warnings = [];
  const unknown = locations.filter((name) => !fluSightCode(name));
  if (unknown.length > 0) {
    warnings.push(
      `FluSight has no location ${quoteList(unknown, 5)}, and would refuse the file. Name each ` +
        'series by its state or its two-digit code, or a single one with --hub-location.',
    );
  }
  if (new Date(instantAt(series, time[0])).getUTCDay() !== 0) {
    warnings.push("FluSight's weeks end on Saturday, and these do not. Check --date-marks.");
  }
  return warnings;
}

/** Of a state's name or code, which may have lost its leading zero in a spreadsheet. */
function fluSightCode(location: string): string | undefined {
  if (['US', 'USA', 'United States'].some((name) => isSameName(name, location))) return 'US';
  const map = createRequire(import.meta.url)('us-atlas/states-10m.json') as StatesMap;
  const state = map.objects.states.geometries.find(
    ({ id, properties }) =>
      id === location.padStart(2, '0') || isSameName(properties.name, location),
  );
  return state && !NOT_IN_FLUSIGHT.includes(state.id) ? state.id : undefined;
}
