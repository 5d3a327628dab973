// What may be done from a day on, in the terms of the simulators' interventions.
import { checkKnownKeys, checkObject } from '../../support/checks.js';
import { parseDate } from '../../data/time/dates.js';
import { labelAt, timeAt, type Series } from '../../data/series/series.js';
import { InputError } from '../../support/errors.js';
import { endOf } from '../fit/check-series.js';
import type { Damping } from '../fit/counts/filter.js';
import { checkIntervention, controlAt, type CheckedIntervention } from '../interventions.js';

/** Give `rho` or `decay`. */
export interface ForecastScenario {
  name?: string;
  /** Divides transmission. */
  rho?: number;
  /** The exponent a ≤ 0 of min(1, (t/start)^a), which multiplies the whole intensity. */
  decay?: number;
  /** The first day under the measures, as the series' times are. Default: the first day ahead. */
  start?: string | number;
}

export interface CheckedScenario extends ForecastScenario {
  name: string;
  start?: string;
  intervention: CheckedIntervention;
}

export const UNCHANGED: CheckedScenario = { name: 'unchanged', intervention: { kind: 'none' } };

const POINTS_PER_DAY = 8;

export function checkScenario(series: Series, scenario: ForecastScenario): CheckedScenario {
  checkObject('Each scenario', scenario, '{ rho: 1.5 } or { decay: -1.4 }');
  checkKnownKeys('key of a scenario', scenario, ['name', 'rho', 'decay', 'start']);
  const { rho, decay } = scenario;
  const start = scenario.start === undefined ? endOf(series) : timeOf(series, scenario.start);
  if (start < endOf(series)) {
    throw new InputError(
      `A scenario cannot start on ${scenario.start}: the data already show what happened before ` +
        `${labelAt(series, endOf(series))}. Start it later, or set an earlier --until.`,
    );
  }
  const checked = (name: string, intervention: CheckedIntervention) => ({
    rho,
    decay,
    name: String(scenario.name ?? name),
    start: labelAt(series, start),
    intervention: checkIntervention(intervention),
  });
  if (rho !== undefined && decay === undefined) {
    return checked(`rho ${rho}`, { kind: 'constant', rho, start });
  }
  if (decay !== undefined && rho === undefined) {
    return checked(`decay ${decay}`, { kind: 'power-decay', exponent: decay, start });
  }
  throw new InputError('Each scenario needs either rho or decay.');
}

/** The inverse of `labelAt`. */
export function timeOf(series: Series, label: string | number): number {
  const { areDates, origin } = series;
  const text = String(label).trim();
  if (!areDates) {
    if (text !== '' && Number.isFinite(Number(text))) return Number(text) - origin;
    throw new InputError(`The series' times are numbers, so "${text}" must be a number too.`);
  }
  const date = /^\d{4}-\d\d-\d\d/.test(text) ? parseDate(text) : NaN;
  if (!Number.isNaN(date)) return timeAt(series, date);
  throw new InputError(`The series has dates, so "${text}" must be a day such as 2020-03-17.`);
}

/** The mean effect of an intervention in each of `count` steps from a time on. */
export function dampingBySteps(
  intervention: CheckedIntervention,
  from: number,
  step: number,
  count: number,
): Damping[] {
  const points = Math.ceil(POINTS_PER_DAY * step);
  return Array.from({ length: count }, (_, index) => {
    const totals = { background: 0, transmission: 0 };
    for (let k = 0; k < points; k++) {
      const time = from + (index + (k + 0.5) / points) * step;
      const { rho, dampsBackground } = controlAt(intervention, time, 0);
      totals.transmission += 1 / rho;
      totals.background += dampsBackground ? 1 / rho : 1;
    }
    return { background: totals.background / points, transmission: totals.transmission / points };
  });
}
