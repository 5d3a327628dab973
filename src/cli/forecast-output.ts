// A forecast as text, as JSON and as CSV.
import { periodInWords } from '../data/series/series.js';
import { csvOfColumns, type Cell } from '../support/files.js';
import { formatCount, formatNumber } from '../support/format.js';
import type { Calibration } from '../temporal/forecast/calibrate.js';
import type { Forecast, ScenarioForecast } from '../temporal/forecast/forecast.js';
import type { Fan } from '../temporal/forecast/paths.js';
import type { ForecastScore } from '../temporal/forecast/score.js';
import { describeFit, fitJson } from './fit-output.js';
import { formatTable } from './output.js';

export function forecastJson(forecast: Forecast, calibration?: Calibration) {
  return {
    ...forecast,
    fit: fitJson(forecast.fit),
    calibration: calibration && { ...calibration, fit: fitJson(calibration.fit) },
  };
}

/** One row for each scenario and period. */
export function forecastCsv({ date, scenarios, backtest }: Forecast) {
  const column = (cell: (scenario: ScenarioForecast, index: number) => Cell) =>
    scenarios.flatMap((scenario) => date.map((_, index) => cell(scenario, index)));
  const columns = { scenario: column(({ name }) => name), date: column((_, i) => date[i]) };
  const quantiles: Record<string, Cell[]> = {};
  for (const target of ['cases', 'total'] as const) {
    for (const key of Object.keys(scenarios[0][target]) as (keyof Fan)[]) {
      quantiles[`${target}_${key}`] = column((scenario, i) => scenario[target][key][i]);
    }
    if (backtest) quantiles[`${target}_observed`] = column((_, i) => backtest[target].at(i));
  }
  return csvOfColumns({ ...columns, ...quantiles });
}

export function describeForecast(forecast: Forecast): string {
  const { fit, scenarios, backtest } = forecast;
  const parts = [describeFit(fit), ...scenarios.map((each) => describeScenario(forecast, each))];
  if (scenarios.length > 1) parts.push(compareScenarios(forecast));
  if (backtest) parts.push(describeScores(scenarios, backtest.baseline));
  return parts.join('\n\n');
}

export function describeCalibration(name: string, calibration: Calibration): string {
  const { decay, observed, unchanged, matched } = calibration;
  return (
    `Calibrated on ${name}: decay ${decay}. ${formatCount(observed)} cases followed; the median ` +
    `forecast is ${cases(unchanged)} without the decay, and ${cases(matched)} with it.`
  );
}

function describeScenario(forecast: Forecast, scenario: ScenarioForecast) {
  const { date, period, runs, backtest } = forecast;
  const cells = (target: 'cases' | 'total', index: number) => [
    ...interval(scenario[target], index),
    ...(backtest ? [cases(backtest[target].at(index))] : []),
  ];
  const bounds = ['5%', '95%', ...(backtest ? ['observed'] : [])];
  const corner = period === 1 ? '' : `${periodInWords(forecast)} from`;
  const header = [corner, 'new', ...bounds, 'total', ...bounds];
  const rows = date.map((day, i) => [day, ...cells('cases', i), ...cells('total', i)]);
  const start = scenario.start === undefined ? '' : `, from ${scenario.start}`;
  const title = `Scenario "${scenario.name}"${start}: medians of ${formatCount(runs)} runs.`;
  return `${title}\n\n${formatTable([header, ...rows])}`;
}

function compareScenarios({ date, scenarios }: Forecast): string {
  const rows = scenarios.map(({ name, total }) => [name, ...interval(total, date.length - 1)]);
  return formatTable([['Total at the end', 'median', '5%', '95%'], ...rows]);
}

function describeScores(scenarios: ScenarioForecast[], baseline: ForecastScore): string {
  const row = (name: string, { wis, coverage }: ForecastScore) => [
    name,
    formatNumber(wis),
    ...Object.values(coverage).map((share) => `${Math.round(100 * share)}%`),
  ];
  const intervals = Object.keys(baseline.coverage).map((percent) => `in ${percent}%`);
  return formatTable([
    ['Back-test of new cases', 'WIS', ...intervals],
    ...scenarios.flatMap(({ name, score }) => (score ? [row(name, score)] : [])),
    row('last value', baseline),
  ]);
}

function interval({ median, q5, q95 }: Fan, index: number): string[] {
  return [median[index], q5[index], q95[index]].map(cases);
}

function cases(count?: number): string {
  if (count === undefined) return '-';
  return count < 1e12 ? formatCount(count) : formatNumber(count, 2);
}
