// A forecast of counts by region, in the same form as one of events on a map.
import { setImmediate } from 'node:timers/promises';
import { meanPeriod, tally } from '../../data/region-counts/count-table.js';
import { forecastOfCounts, type MapScenario } from '../../forecast/counts.js';
import { checkMapOptions, labelOf, type MapForecastOptions } from '../../forecast/options.js';
import type { MapForecast } from '../../forecast/result.js';
import { Random } from '../../math/random.js';
import { zonesOf, type RegionZones } from '../../model/zones.js';
import { InputError } from '../../support/errors.js';
import { csvLine } from '../../support/files.js';
import { HUB_COLUMNS, HUB_QUANTILES } from '../../temporal/forecast/hub-format.js';
import { dayIn } from '../../forecast/defaults.js';
import { CountFutures, MOST_CASES } from './futures.js';
import type { CountOrigin } from './origin.js';

export type CountForecastRun = Awaited<ReturnType<typeof forecastCounts>>;

/** Runs times regions and periods, which a hub's table needs. Each takes four bytes. */
const MOST_COUNTS = 200_000_000;
const MOST_IN_A_SUM = 2 ** 32 - 1;

/** The horizon is rounded up to whole periods. */
function settle(origin: CountOrigin, options: MapForecastOptions) {
  const { table, shapes, units } = origin;
  if (options.cells !== undefined || options.maxEvents !== undefined) {
    throw new InputError(
      'A run of counts is forecast by region. Leave out --cells and --max-events.',
    );
  }
  const none = new Float64Array(0);
  const regions = zonesOf(
    { events: { t: none, x: none, y: none }, regionShapes: [...shapes] },
    0,
  ) as RegionZones;
  const shown = {
    ...origin,
    start: table.edges[table.periods],
    regions,
    box: [0, 0, 0, 0] as const,
    sampledShare: 1,
  };
  const settings = checkMapOptions(options, shown);
  const daysPerPeriod = meanPeriod(table) / dayIn(units.time);
  /** The periods that are shown as one. */
  const together = options.weekly && Math.round(daysPerPeriod) === 1 ? 7 : 1;
  const groups = Math.max(
    1,
    Math.ceil(settings.days / (together * Math.round(daysPerPeriod) || 1)),
  );
  if (settings.runs * shapes.length * groups * settings.rho.length > MOST_COUNTS) {
    throw new InputError('So many counts would not fit in memory. Lower --runs or --days.');
  }
  const periodDays = Math.max(1, Math.round(together * daysPerPeriod));
  const days = Math.max(1, Math.round(daysPerPeriod));
  const past = Array.from(tally(table).byPeriod).flatMap((cases) =>
    Array<number>(days).fill(cases / days),
  );
  return {
    shown: { ...shown, past },
    settings: { ...settings, periodDays, days: groups * periodDays },
    together,
    groups,
  };
}

export async function forecastCounts(origin: CountOrigin, options: MapForecastOptions) {
  const { shown, settings, together, groups } = settle(origin, options);
  const { runs, seed } = settings;
  const futures = new CountFutures(origin, { ...settings, periods: groups * together });
  const { edges, types } = futures.model.data.table;
  const regions = origin.shapes.length;
  const table = (length: number) => Array.from({ length }, () => new Uint32Array(runs));
  const scenarios: MapScenario[] = [];
  /** For each scenario: by region and period, the count in each run. */
  const cells: Uint32Array[][] = [];
  for (const rho of settings.rho) {
    const name = rho === 1 ? 'unchanged' : `rho ${rho}`;
    const [[total, elsewhere], byType, byZone, byPeriod, byCell] = [
      2,
      types?.length ?? 1,
      regions,
      groups,
      regions * groups,
    ].map(table);
    const hasExploded = Array<boolean>(runs).fill(false);
    for (let run = 0; run < runs; run++) {
      futures.simulate(run, rho, (row, ahead, count) => {
        const region = row % regions;
        const group = Math.floor(ahead / together);
        if (count >= MOST_CASES || total[run] + count > MOST_IN_A_SUM) hasExploded[run] = true;
        if (hasExploded[run]) return;
        total[run] += count;
        byType[Math.floor(row / regions)][run] += count;
        byZone[region][run] += count;
        byPeriod[group][run] += count;
        byCell[region * groups + group][run] += count;
      });
      options.onProgress?.(`Simulating "${name}"`, run + 1, runs);
      await setImmediate();
      options.signal?.throwIfAborted();
    }
    const ensemble = { hasExploded, sampledShare: 1, random: Random.stream(seed, 'scaling') };
    const summarise = (counts: Uint32Array) => forecastOfCounts(counts, ensemble);
    const exploded = [...hasExploded.keys()].filter((run) => hasExploded[run]);
    scenarios.push({
      name,
      rho,
      exploded_runs: exploded,
      total: summarise(total),
      elsewhere: summarise(elsewhere),
      by_zone: byZone.map(summarise),
      by_period: byPeriod.map(summarise),
      ...(types && {
        by_type: Object.fromEntries(types.map((type, k) => [type, summarise(byType[k])])),
      }),
    });
    for (const counts of byCell) for (const run of exploded) counts[run] = MOST_CASES;
    cells.push(byCell);
  }
  const times = Array.from(
    { length: groups + 1 },
    (_, k) => edges[origin.table.periods + k * together],
  );
  const labels = times.map((time) => labelOf(origin, time));
  const forecast: MapForecast = {
    start: labels[0],
    end: labels[groups],
    days: settings.days,
    runs,
    seed,
    sampled_share: 1,
    zones: origin.shapes.map(({ key, name }) => ({ region: key, name })),
    periods: labels.slice(1).map((end, k) => ({ start: labels[k], end })),
    scenarios,
    notes: notesOf(origin),
    warnings: scenarios
      .filter(({ exploded_runs }) => exploded_runs.length > 0)
      .map(
        ({ name, exploded_runs }) =>
          `Under "${name}", ${exploded_runs.length} futures grew without end, so the means are too low. Shorten --days.`,
      ),
  };
  return { forecast, shown, settings, cells, times };
}

function notesOf({ table, choice }: CountOrigin): string[] {
  return [
    'The forecast starts where the fit ends, and covers whole periods.',
    choice.reproductionEvery &&
      'R(t) walks on from its last value, and returns towards its typical one.',
    Object.keys(table.covariates).length > 0 && 'The covariates stay at their last fitted values.',
    table.imported &&
      'Imports go on at their mean over the last four periods, and are in the counts.',
  ].filter((note) => typeof note === 'string');
}

/** The hubverse's table of quantiles, with each region as a location. Dates are the periods' last days. */
export function* countHubLines(
  { forecast, shown, settings, cells, times }: CountForecastRun,
  target?: string,
) {
  const { scenarios, periods, runs } = forecast;
  const span =
    { 1: 'day', 7: 'wk', 30: 'month' }[settings.periodDays] ?? `${settings.periodDays} day`;
  const lastDays = times.map((time) => labelOf(shown, time - 1));
  const ifScenarios = (cell: string) => (scenarios.length > 1 ? [cell] : []);
  yield csvLine([...ifScenarios('scenario_id'), ...HUB_COLUMNS]);
  for (const [k, { name }] of scenarios.entries()) {
    for (const [cell, counts] of cells[k].entries()) {
      const [region, horizon] = [Math.floor(cell / periods.length), 1 + (cell % periods.length)];
      const task = [
        lastDays[0],
        target ?? `${span} inc case`,
        horizon,
        shown.shapes[region].key,
        lastDays[horizon],
      ];
      const sorted = counts.toSorted();
      for (const probability of HUB_QUANTILES) {
        const value = sorted[Math.ceil(probability * runs - 1e-9) - 1];
        yield csvLine([...ifScenarios(name), ...task, 'quantile', probability, value]);
      }
    }
  }
}
