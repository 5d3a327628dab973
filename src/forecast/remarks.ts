// What a forecast in space and time has assumed, and what may be wrong with it.
import { formatCount, formatNumber, formatPercent } from '../support/format.js';
import { median } from '../math/statistics.js';
import { labelOf, type MapSettings } from './options.js';
import type { MapScenario } from './counts.js';
import type { Origin } from './origin-types.js';

/** Fewer leave under five runs beyond each end of a 95% interval. */
const FEW_RUNS = 200;
const NOTABLE_SHARE_ELSEWHERE = 0.05;

export function notesOf(origin: Origin, settings: MapSettings): string[] {
  const { draws, background, magnitudes, sampledShare, marks } = origin;
  const { halfLife, day, maxMagnitude, rho, scenarioStart } = settings;
  const notes: string[] = [];
  if (halfLife) {
    const ratio = median(draws.map(({ reproduction: own }) => Math.exp(own!.log - own!.balance)));
    notes.push(
      `Transmission starts at ${formatNumber(ratio, 3)} times its balance, and returns halfway to ` +
        `it in ${Number((halfLife / day).toPrecision(4))} ${dayWord(origin)} (--half-life sets another time).`,
    );
  }
  if (background.drift) {
    notes.push(
      `The background starts at ${formatNumber(Math.exp(background.drift.log), 3)} times its mean ` +
        'rate, and goes on rising and falling at random. No season is foreseen.',
    );
  }
  if (origin.imports) {
    const { count, span } = origin.imports;
    notes.push(
      `The counts include imported events, which go on as in the last ${formatNumber(span / day, 3)} ` +
        `${dayWord(origin)}, when there were ${formatCount(count)}.`,
    );
  }
  if (Object.keys(marks).length > 0) notes.push('Marks are drawn from those of the latest events.');
  if (magnitudes?.law) {
    notes.push(
      `Magnitudes have a b-value of ${formatNumber(magnitudes.law.estimate, 3)}, and reach at most ` +
        `${maxMagnitude} (--max-magnitude sets another).`,
    );
  }
  if (origin.choice.missedAftershocks) {
    notes.push('The counts include the aftershocks that the catalogue will miss.');
  }
  if (sampledShare < 1) {
    notes.push(
      `The run was fitted to a sample of one event in ${formatNumber(1 / sampledShare, 3)}, and the ` +
        'counts are scaled back to all events.',
    );
  }
  if (origin.startsFromAll) notes.push("The forecast starts from all of the file's counts.");
  if (rho.length > 1) {
    notes.push(`The scenarios divide transmission from ${labelOf(origin, scenarioStart)} on.`);
  }
  return notes;
}

/** What `days` counts. */
export function dayWord({ units }: Pick<Origin, 'units'>): string {
  return units.time === 'time units' ? units.time : 'days';
}

export function warningsOf(origin: Origin, settings: MapSettings, scenarios: MapScenario[]) {
  const { runs, end, maxEvents } = settings;
  const warnings = scenarios
    .filter(({ exploded_runs }) => exploded_runs.length > 0)
    .map(
      ({ name, exploded_runs }) =>
        `Under "${name}", ${formatCount(exploded_runs.length)} of ${formatCount(runs)} catalogues exploded: they ` +
        `passed ${formatCount(maxEvents)} events, and were stopped. Every quantile ranks them above ` +
        'all others, but the means and chances are too low. Shorten --days, or raise --max-events.',
    );
  if (origin.hasUnspreadTimes && origin.choice.reproductionEvery) {
    warnings.push(
      'The times are rounded but were fitted as exact, which can put the last value of R(t), and so ' +
        'this forecast, far off. Fit again with --spread-times.',
    );
  }
  const { covariatesEnd } = origin.background;
  if (covariatesEnd !== undefined && covariatesEnd < end) {
    warnings.push(
      `The covariates are known up to ${labelOf(origin, covariatesEnd)}, and from then on each ` +
        'region keeps those of its last period. Seasons and trends stand still.',
    );
  }
  const [{ total, elsewhere }] = scenarios;
  if (elsewhere.mean > NOTABLE_SHARE_ELSEWHERE * total.mean) {
    warnings.push(
      `${formatPercent(elsewhere.mean / total.mean)} of the events fall outside the map, and count ` +
        'only in the totals. If none can be seen there, fit with --boundary and --edge correct.',
    );
  }
  if (runs < FEW_RUNS) warnings.push(`With under ${FEW_RUNS} --runs, the intervals are rough.`);
  return warnings;
}
