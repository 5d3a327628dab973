// A forecast in space and time as text and as CSV.
import { csvLine, type Cell } from '../support/files.js';
import type { CountForecast } from '../forecast/counts.js';
import type { MapForecast } from '../forecast/forecast.js';
import { busiestZones, COUNT_HEADER, countCells, zoneName } from '../forecast/wording.js';
import { formatCount } from '../support/format.js';
import { formatTable } from './output.js';

const MOST_ZONES_SHOWN = 10;

/** One row for each scenario and zone, or for each scenario and period. */
export function* forecastLines(forecast: MapForecast, by: 'by_zone' | 'by_period') {
  const labels: Record<string, Cell>[] = by === 'by_zone' ? forecast.zones : forecast.periods;
  const names = Object.keys(forecast.scenarios[0].total) as (keyof CountForecast)[];
  const cellOf = (value: number) => {
    if (value === Infinity) return 'Inf';
    return Number.isInteger(value) ? value : Number(value.toPrecision(6));
  };
  yield csvLine(['scenario', ...Object.keys(labels[0]), ...names]);
  for (const scenario of forecast.scenarios) {
    for (const [k, count] of scenario[by].entries()) {
      const cells = names.map((name) => cellOf(count[name]));
      yield csvLine([scenario.name, ...Object.values(labels[k]), ...cells]);
    }
  }
}

export function describeMapForecast(forecast: MapForecast): string {
  const { start, end, runs, seed, periods, scenarios, zones } = forecast;
  const [{ by_period, by_zone, by_type }] = scenarios;
  const table = (corner: string, rows: [string, CountForecast][]) =>
    formatTable([
      [corner, ...COUNT_HEADER],
      ...rows.map(([name, count]) => [name, ...countCells(count)]),
    ]);
  const busiest = busiestZones(by_zone, MOST_ZONES_SHOWN);
  const kind = 'region' in zones[0] ? 'regions' : 'cells';
  return [
    `Events from ${start} up to ${end}, in ${formatCount(runs)} simulated catalogues, seed ${seed}.`,
    table(
      'In all',
      scenarios.map(({ name, total }) => [name, total]),
    ),
    ...(by_type ? [table('Of type', Object.entries(by_type))] : []),
    table(
      'From',
      periods.map((period, k) => [period.start, by_period[k]]),
    ),
    table(
      `Busiest of ${formatCount(zones.length)} ${kind}`,
      busiest.map((k) => [zoneName(zones[k]), by_zone[k]]),
    ),
  ].join('\n\n');
}
