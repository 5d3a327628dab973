import { checkPositive } from '../checks.js';
import type { Domain, Events } from '../data/events.js';
import { InputError } from '../errors.js';
import { extent } from '../math/statistics.js';
import type { ModelChoice } from './model.js';

// Within these limits no difference, square or ratio of inputs overflows.
const LARGEST_VALUE = 1e100;
const LEAST_DENSITY = 1e-100;
const MOST_EVENTS = 2 ** 31 - 1;

export function checkColumn(name: string, column: unknown, n: number): void {
  if (!(column instanceof Float64Array) || column.length !== n) {
    throw new InputError(`${name} must be a Float64Array with one value for each of ${n} events.`);
  }
  for (let i = 0; i < n; i++) {
    if (!(Math.abs(column[i]) <= LARGEST_VALUE)) {
      throw new InputError(
        `${name} of event ${i + 1} is ${column[i]}. It must be a number within ±${LARGEST_VALUE}.`,
      );
    }
  }
}

/** Returns the columns that the model uses. */
export function checkEvents(given: Events, domain: Domain, choice: ModelChoice): Events {
  const events = columnsOfModel(given, domain, choice);
  if (!(events.t instanceof Float64Array)) throw new InputError('t must be a Float64Array.');
  const n = events.t.length;
  if (n === 0 || n > MOST_EVENTS) {
    throw new InputError(`There are ${n} events. The likelihood takes 1 to ${MOST_EVENTS}.`);
  }
  checkColumn('t', events.t, n);
  checkColumn('x', events.x, n);
  checkColumn('y', events.y, n);
  if (events.density) checkDensities(events.density, n);
  checkPositive('area', domain.area);
  if (domain.meanDensity !== undefined) checkPositive('meanDensity', domain.meanDensity);
  checkWindow(events.t, domain.window);
  return events;
}

function columnsOfModel({ t, x, y, density }: Events, domain: Domain, { model }: ModelChoice) {
  if (model === 'varying' && !density) {
    throw new InputError(
      'The varying model needs a population density for each event. ' +
        'Name its column with --density, or use the constant model.',
    );
  }
  const isUsed = density && (model === 'varying' || domain.meanDensity !== undefined);
  return isUsed ? { t, x, y, density } : { t, x, y };
}

function checkDensities(density: Float64Array, n: number): void {
  checkColumn('density', density, n);
  const bad = density.findIndex((value) => value < LEAST_DENSITY);
  if (bad >= 0) {
    throw new InputError(
      `The density of event ${bad + 1} is ${density[bad]}. ` +
        'The model needs positive densities: correct it, or choose a model that uses none.',
    );
  }
}

function checkWindow(t: Float64Array, window: Domain['window']): void {
  const isTime = (value: unknown) => typeof value === 'number' && Math.abs(value) <= LARGEST_VALUE;
  if (!Array.isArray(window) || window.length !== 2 || !window.every(isTime)) {
    throw new InputError(`window must be two times, start and end, but is ${String(window)}.`);
  }
  const [first, last] = extent(t);
  if (first < window[0] || last > window[1]) {
    throw new InputError(
      `The events run from ${first} to ${last}, outside the window from ${window[0]} to ` +
        `${window[1]}. Widen the window, or leave those events out.`,
    );
  }
}
