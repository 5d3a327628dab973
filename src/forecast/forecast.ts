// A forecast in space and time: simulated catalogues, counted by zone and by period.
import { setImmediate } from 'node:timers/promises';
import { checkPath } from '../support/arguments.js';
import { forecastCounts } from '../counts/forecast/forecast.js';
import { unproject } from '../data/space/projection.js';
import { InputError } from '../support/errors.js';
import { formatCount } from '../support/format.js';
import { Random } from '../math/random.js';
import { cellCentre, countZones, zoneLocator, type Zones } from '../model/zones.js';
import { FILES, readStored } from '../run/folder.js';
import { forecastOfCounts, type MapScenario } from './counts.js';
import { Futures } from './futures.js';
import { checkMapOptions, labelOf, type MapForecastOptions, type MapSettings } from './options.js';
import { readOrigin } from './origin-file.js';
import { notesOf, warningsOf } from './remarks.js';
import type { Origin } from './origin-types.js';
import type { MapForecast, Zone } from './result.js';

export type { MapForecast, Zone };

/** Past this share of explosions, and this many, no interval is worth the wait. */
const MOST_EXPLODED = { share: 0.1, count: 10 };

/** Continues the run in a folder from its posterior. */
export async function forecastRun(
  folder: string,
  options: MapForecastOptions = {},
): Promise<MapForecast> {
  checkPath(folder);
  const origin = readOrigin(folder);
  const forecast =
    'table' in origin
      ? (await forecastCounts(origin, options)).forecast
      : await forecastFrom(origin, checkMapOptions(options, origin), options);
  forecast.warnings.push(...runWarnings(folder));
  return forecast;
}

/** What was wrong with the fit is wrong with its forecast too. */
export function runWarnings(folder: string): string[] {
  const { warnings = [] } = readStored<{ warnings?: string[] }>(folder, FILES.summary) ?? {};
  return warnings.map((warning) => `Of the fit: ${warning}`);
}

export async function forecastFrom(
  origin: Origin,
  settings: MapSettings,
  controls: Pick<MapForecastOptions, 'signal' | 'onProgress'> = {},
): Promise<MapForecast> {
  const { days, day, periodDays, runs, seed, zones } = settings;
  const futures = new Futures(origin, settings);
  const scenarios: MapScenario[] = [];
  for (const rho of settings.rho) {
    scenarios.push(await runScenario(futures, origin, settings, rho, controls));
  }
  const after = (passed: number) => labelOf(origin, origin.start + Math.min(passed, days) * day);
  return {
    start: after(0),
    end: after(days),
    days,
    runs,
    seed,
    sampled_share: origin.sampledShare,
    zones: Array.from({ length: countZones(zones) }, (_, k) => describeZone(zones, k, origin)),
    periods: scenarios[0].by_period.map((_, k) => ({
      start: after(k * periodDays),
      end: after((k + 1) * periodDays),
    })),
    scenarios,
    notes: notesOf(origin, settings),
    warnings: warningsOf(origin, settings, scenarios),
  };
}

async function runScenario(
  futures: Futures,
  origin: Origin,
  settings: MapSettings,
  rho: number,
  { signal, onProgress }: MapForecastOptions,
): Promise<MapScenario> {
  const { zones, runs, days, day, periodDays } = settings;
  const name = rho === 1 ? 'unchanged' : `rho ${rho}`;
  const zoneAt = zoneLocator(zones);
  const table = (length: number) => Array.from({ length }, () => new Uint32Array(runs));
  const [total, elsewhere] = table(2);
  const [byZone, byPeriod] = [table(countZones(zones)), table(Math.ceil(days / periodDays))];
  const byType = table(origin.types?.length ?? 0);
  const hasExploded: boolean[] = [];
  let exploded = 0;
  for (let run = 0; run < runs; run++) {
    const catalogue = futures.catalogue(run, rho);
    const { t, x, y } = catalogue;
    hasExploded.push(catalogue.hasExploded);
    if (catalogue.hasExploded) checkExplosions(++exploded, run + 1, origin, settings);
    total[run] = t.length;
    for (const type of catalogue.type) byType[type][run]++;
    for (let i = 0; i < t.length; i++) {
      (byZone[zoneAt(x[i], y[i])] ?? elsewhere)[run]++;
      const period = Math.floor((t[i] - origin.start) / (periodDays * day));
      byPeriod[Math.min(byPeriod.length - 1, period)][run]++;
    }
    onProgress?.(`Simulating "${name}"`, run + 1, runs);
    await setImmediate();
    signal?.throwIfAborted();
  }
  const random = Random.stream(settings.seed, 'scaling');
  const summarise = (counts: Uint32Array) =>
    forecastOfCounts(counts, { hasExploded, sampledShare: origin.sampledShare, random });
  return {
    name,
    rho,
    exploded_runs: [...hasExploded.keys()].filter((run) => hasExploded[run]),
    total: summarise(total),
    elsewhere: summarise(elsewhere),
    by_zone: byZone.map(summarise),
    by_period: byPeriod.map(summarise),
    ...(origin.types && {
      by_type: Object.fromEntries(origin.types.map((type, k) => [type, summarise(byType[k])])),
    }),
  };
}

function checkExplosions(exploded: number, done: number, origin: Origin, settings: MapSettings) {
  const isHopeless = exploded >= MOST_EXPLODED.count && exploded > MOST_EXPLODED.share * done;
  if (!isHopeless && exploded < settings.runs) return;
  const limit = formatCount(settings.maxEvents);
  throw new InputError(
    `The fitted process explodes: ${exploded} of the first ${formatCount(done)} catalogues passed ` +
      `${limit} events. Shorten --days${origin.magnitudes ? ', lower --max-magnitude' : ''}, or ` +
      'raise --max-events. If so many are to be expected, fit a --sample, whose counts are scaled back.',
  );
}

function describeZone(zones: Zones, zone: number, { projection }: Origin): Zone {
  if (zones.kind === 'regions') return { region: zones.keys[zone], name: zones.names[zone] };
  const { x, y } = cellCentre(zones, zone);
  if (!projection) return { x, y, side: zones.cell };
  const [longitude, latitude] = unproject(projection, x, y);
  return { x, y, side: zones.cell, longitude, latitude };
}
