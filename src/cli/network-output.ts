// A network epidemic's outcome as JSON, as CSV and as text.
import { counted } from '../data/cells/wording.js';
import { columnsOfBands, type Band } from '../ensemble/summary.js';
import { csvOfColumns, writeAtomically } from '../support/files.js';
import { formatCount, formatNumber } from '../support/format.js';
import type { CalibrationResult } from '../network/calibrate/calibrate.js';
import type { NetworkCurves, NetworkResult, CurvePeak } from '../network/simulate.js';
import { formatTable } from './output.js';

function namedBands(curves: NetworkCurves): Record<string, Band> {
  const { susceptible, infected, quarantined, recovered, dead, newInfections, newCases } = curves;
  return {
    susceptible,
    infected,
    quarantined,
    recovered,
    dead,
    new_infections: newInfections,
    new_cases: newCases,
  };
}

export function networkJson(result: NetworkResult) {
  const { runs, seed, warnings, scenario, infections, cases, deaths, peaks, lockdowns, byDay } =
    result;
  return {
    runs,
    seed,
    warnings,
    scenario,
    infections,
    cases,
    deaths,
    lockdowns,
    peaks: {
      new_infections: peaks.newInfections,
      new_cases: peaks.newCases,
      quarantined: peaks.quarantined,
    },
    by_day: { day: byDay.day, date: byDay.date, ...namedBands(byDay) },
  };
}

export function writeNetworkCurves(path: string, { byDay, lockdowns }: NetworkResult): void {
  const { day, date } = byDay;
  const lockdown = day.map((d) =>
    Number(lockdowns.some(({ from, until }) => from <= d && d <= until)),
  );
  const columns = { day, ...(date && { date }), lockdown, ...columnsOfBands(namedBands(byDay)) };
  writeAtomically(path, csvOfColumns(columns));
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
  const cell = (value: number) => (Number.isNaN(value) ? '-' : formatNumber(value));
  const totals = (['infections', 'cases', 'deaths'] as const).map((name) => {
    const { mean, se, sd, q2_5, q97_5 } = result[name];
    return [name, ...[mean, se, sd, q2_5, q97_5].map(cell)];
  });
  const peakRows = [
    ['Peak of new infections', describePeak(peaks.newInfections)],
    ['Peak of new cases', describePeak(peaks.newCases)],
    ['Peak in quarantine', describePeak(peaks.quarantined)],
  ];
  return [
    `${describeSetting(result)} ${counted(runs, 'run')}, seed ${seed}.`,
    formatTable([['', 'mean', 'std. error', 'sd', '2.5%', '97.5%'], ...totals]),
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
