// `hawkes forecast` on a run folder.
import { join } from 'node:path';
import { countHubLines, forecastCounts } from '../counts/forecast/forecast.js';
import type { CountOrigin } from '../counts/forecast/origin.js';
import type { mapForecastReport } from '../report/map-forecast-report.js';
import { InputError } from '../support/errors.js';
import { catalogueLines, suitsCsep } from '../forecast/catalogues.js';
import { forecastFrom, runWarnings, type MapForecast } from '../forecast/forecast.js';
import {
  checkMapOptions,
  MAP_OPTION_NAMES,
  type MapForecastOptions,
  type MapSettings,
} from '../forecast/options.js';
import { readOrigin } from '../forecast/origin-file.js';
import { FILES } from '../run/folder.js';
import { describeMapForecast, forecastLines } from './map-forecast-output.js';
import { inform, print, printJson, warn } from './output.js';
import { checkOutputFlags, saveFile, saveReport, type OutputFlags } from './output-flags.js';
import type { Origin } from '../forecast/origin-types.js';
import { withProgress } from './progress.js';

export interface RunFlags extends MapForecastOptions, OutputFlags {
  totals?: string;
  catalogues?: string;
  outFormat?: string;
  hubTarget?: string;
}

/** A forecast, and what its files need beside it. */
interface Made {
  forecast: MapForecast;
  shown: Parameters<typeof mapForecastReport>[1];
  settings: MapSettings;
  hubLines?: () => Iterable<string>;
}

export async function forecastFolder(folder: string, flags: RunFlags): Promise<void> {
  const { out, totals, catalogues, report } = flags;
  const origin = readOrigin(folder);
  const options = Object.fromEntries(MAP_OPTION_NAMES.map((name) => [name, flags[name]]));
  const inputs = Object.values(FILES).map((name) => join(folder, name));
  checkOutputFlags(flags, inputs, { '--totals': totals, '--catalogues': catalogues });
  const { forecast, shown, settings, hubLines } = await ('table' in origin
    ? ofCounts(origin, options, flags)
    : ofEvents(origin, options, flags));
  forecast.warnings.push(...runWarnings(folder));

  saveFile(out, hubLines ?? (() => forecastLines(forecast, 'by_zone')));
  saveFile(totals, () => forecastLines(forecast, 'by_period'));
  if (report !== undefined) {
    const { mapForecastReport } = await import('../report/map-forecast-report.js');
    await saveReport(report, mapForecastReport(forecast, shown, settings));
  }
  forecast.notes.forEach(inform);
  forecast.warnings.forEach(warn);
  if (flags.json) printJson(forecast);
  else print(describeMapForecast(forecast));
}

async function ofEvents(
  origin: Origin,
  options: MapForecastOptions,
  flags: RunFlags,
): Promise<Made> {
  const { catalogues, outFormat } = flags;
  const settings = checkMapOptions(options, origin);
  if (outFormat === 'hub') {
    throw new InputError(
      '--out-format hub is for a case series, or for a run of --counts direct. Leave it out.',
    );
  }
  if (catalogues !== undefined && origin.sampledShare < 1) {
    throw new InputError(
      'This run was fitted to a --sample, so its catalogues would hold only a share of the events. ' +
        'Leave out --catalogues, or fit all the events.',
    );
  }
  const forecast = await withProgress((onProgress) =>
    forecastFrom(origin, settings, { onProgress }),
  );
  if (catalogues !== undefined) forecast.warnings.push(...catalogueWarnings(origin, forecast));
  saveFile(catalogues, () => catalogueLines(origin, settings));
  return { forecast, shown: origin, settings };
}

async function ofCounts(
  origin: CountOrigin,
  options: MapForecastOptions,
  flags: RunFlags,
): Promise<Made> {
  const isForHub = flags.outFormat === 'hub';
  if (flags.catalogues !== undefined) {
    throw new InputError('A run of counts has no single events to write. Leave out --catalogues.');
  }
  if (isForHub && origin.timeOrigin === undefined) {
    throw new InputError("The hubs' format needs dates, but the run's times are numbers.");
  }
  const made = await withProgress((onProgress) =>
    forecastCounts(origin, { ...options, onProgress }),
  );
  return isForHub ? { ...made, hubLines: () => countHubLines(made, flags.hubTarget) } : made;
}

function catalogueWarnings(origin: Origin, { scenarios: [{ exploded_runs }] }: MapForecast) {
  const warnings: string[] = [];
  if (!suitsCsep(origin)) {
    warnings.push('pyCSEP cannot read these catalogues, since the events lack degrees or dates.');
  }
  if (exploded_runs.length > 0) {
    warnings.push(
      `The catalogues numbered ${exploded_runs.join(', ')} exploded, and are not whole.`,
    );
  }
  return warnings;
}
