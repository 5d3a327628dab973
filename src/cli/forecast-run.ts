// `hawkes forecast` on a run folder.
import { join } from 'node:path';
import { InputError } from '../support/errors.js';
import { catalogueLines, suitsCsep } from '../forecast/catalogues.js';
import { forecastFrom, runWarnings, type MapForecast } from '../forecast/forecast.js';
import { checkMapOptions, MAP_OPTION_NAMES, type MapForecastOptions } from '../forecast/options.js';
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
}

export async function forecastFolder(folder: string, flags: RunFlags): Promise<void> {
  const { out, totals, catalogues, report } = flags;
  const origin = readOrigin(folder);
  const settings = checkMapOptions(
    Object.fromEntries(MAP_OPTION_NAMES.map((name) => [name, flags[name]])),
    origin,
  );
  if (catalogues !== undefined && origin.sampledShare < 1) {
    throw new InputError(
      'This run was fitted to a --sample, so its catalogues would hold only a share of the events. ' +
        'Leave out --catalogues, or fit all the events.',
    );
  }
  const inputs = Object.values(FILES).map((name) => join(folder, name));
  checkOutputFlags(flags, inputs, { '--totals': totals, '--catalogues': catalogues });
  const forecast = await withProgress((onProgress) =>
    forecastFrom(origin, settings, { onProgress }),
  );
  forecast.warnings.push(...runWarnings(folder));
  if (catalogues !== undefined) forecast.warnings.push(...catalogueWarnings(origin, forecast));

  saveFile(out, () => forecastLines(forecast, 'by_zone'));
  saveFile(totals, () => forecastLines(forecast, 'by_period'));
  saveFile(catalogues, () => catalogueLines(origin, settings));
  if (report !== undefined) {
    const { mapForecastReport } = await import('../report/map-forecast-report.js');
    await saveReport(report, mapForecastReport(forecast, origin, settings));
  }
  forecast.notes.forEach(inform);
  forecast.warnings.forEach(warn);
  if (flags.json) printJson(forecast);
  else print(describeMapForecast(forecast));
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
