// A network epidemic's outcome as JSON, as CSV and as text.
import { counted } from '../data/cells/wording.js';
import { columnsOfBands } from '../ensemble/summary.js';
import { csvOfColumns } from '../support/files.js';
import { formatCount, formatNumber } from '../support/format.js';
import type { CalibrationResult } from '../network/calibrate/calibrate.js';
import type { NetworkResult, CurvePeak } from '../network/simulate.js';
import { SPREAD_HEADER, spreadCells } from './epidemic-output.js';
import { formatTable, snakeKeys } from './output.js';

export function networkJson({ runs, seed, warnings, peaks, byDay, ...totals }: NetworkResult) {
  const curves = { peaks: snakeKeys(peaks), by_day: snakeKeys({ ...byDay }) };
  return { runs, seed, warnings, ...totals, ...curves };
}

export function networkCsv({ byDay: { day, date, ...bands }, lockdowns }: NetworkResult) {
  const lockdown = day.map((d) =>
    Number(lockdowns.some(({ from, until }) => from <= d && d <= until)),
  );
  const columns = { day, ...(date && { date }), lockdown, ...columnsOfBands(snakeKeys(bands)) };
  return csvOfColumns(columns);
}

function describePeak(peak: CurvePeak | null): string {
  if (!peak) return 'none';
  return peak.date ? `${peak.date} (day ${peak.day})` : `day ${peak.day}`;
}

function describeSetting({ scenario, lockdowns, byDay }: NetworkResult): string {
  const span = (from: number, until: number) =>
    byDay.date ? `${byDay.date[from]} to ${byDay.date[until]}` : `days ${from} to ${until}`;
  const closed = lockdowns.map(({ from, until }) => span(from, until)).join(' and ');
  return `${formatCount(scenario.people)} people, ${span(0, scenario.days - 1)}; ${closed ? `lockdown ${closed}` : 'no lockdown'}.`;
}

export function describeNetwork(result: NetworkResult): string {
  const { runs, seed, peaks } = result;
  const totals = (['infections', 'cases', 'deaths'] as const).map((name) => [
    name,
    ...spreadCells(result[name]),
  ]);
  const peakRows = [
    ['Peak of new infections', describePeak(peaks.newInfections)],
    ['Peak of new cases', describePeak(peaks.newCases)],
    ['Peak in quarantine', describePeak(peaks.quarantined)],
  ];
  return [
    `${describeSetting(result)} ${counted(runs, 'run')}, seed ${seed}.`,
    formatTable([['', ...SPREAD_HEADER], ...totals]),
    formatTable(peakRows, 2),
  ].join('\n\n');
}

export function calibrationJson(result: CalibrationResult) {
  const { seed, warnings, scenario, fitted, scale, misfit, comparison } = result;
  return {
    seed,
    warnings,
    scenario,
    fitted,
    scale,
    misfit,
    observed_peak: result.observedPeak,
    fitted_peak: result.simulation.peaks.newCases,
    comparison,
  };
}

export function describeNetworkCalibration(result: CalibrationResult): string {
  const { scenario, fitted, simulation, seed } = result;
  const checks = [
    ['Observed peak of new cases', describePeak(result.observedPeak)],
    ['Fitted peak', describePeak(simulation.peaks.newCases)],
    ['Cases on other days', `${formatNumber(100 * result.misfit, 2)}%`],
    ['Real cases for each simulated', formatNumber(result.scale, 3)],
  ];
  return [
    `${describeSetting(simulation)} Seed ${seed}.`,
    formatTable(
      fitted.map((name) => [name, String(scenario[name])]),
      2,
    ),
    formatTable(checks, 2),
    'This is a calibration, not a prediction: other rates can give much the same curve.',
  ].join('\n\n');
}
