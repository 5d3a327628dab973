import { checkPositive } from '../support/checks.js';
import type { Covariates, Domain, Events } from '../data/events/events.js';
import { InputError } from '../support/errors.js';
import { extent } from '../math/statistics.js';
import { BACKGROUNDS } from './backgrounds/table.js';
import type { ModelChoice } from './choice.js';
import { pairNames } from './trigger/mixing.js';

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
  checkSplit(events.t, domain);
  for (const [name, column] of Object.entries(events.marks ?? {})) {
    if (!/^\w+$/.test(name)) {
      throw new InputError(`The mark "${name}" needs a name of letters, digits and underscores.`);
    }
    checkColumn(`The mark ${name}`, column, n);
  }
  if (events.imported) checkIndices('imported', events.imported, n, 2);
  if (events.type || domain.types) checkTypes(events, domain);
  if (choice.missedAftershocks && !events.magnitude && choice.model !== 'etas') {
    throw new InputError('--missed-aftershocks needs magnitudes. Add --model etas or --magnitude.');
  }
  if (events.magnitude || choice.model === 'etas') checkMagnitudes(events, domain);
  if (domain.covariates) checkCovariates(events, domain.covariates, choice);
  if (choice.edge === 'correct' && !domain.boundary?.length) {
    throw new InputError(
      'The edge correction needs the outline of the area. Give it with --boundary, or in a ' +
        "program read the events with the option edge: 'correct'.",
    );
  }
  return events;
}

function columnsOfModel(given: Events, domain: Domain, { model }: ModelChoice): Events {
  const { t, x, y, density, magnitude, marks, covariateRow, imported, type } = given;
  if (model === 'varying' && !density) {
    throw new InputError(
      'The varying model needs a population density for each event. ' +
        'Name its column with --density, or use the constant model.',
    );
  }
  const isUsed = density && (model === 'varying' || domain.meanDensity !== undefined);
  const others = { magnitude, marks, covariateRow, imported, type };
  return { t, x, y, density: isUsed ? density : undefined, ...others };
}

function checkIndices(name: string, column: Float64Array | undefined, n: number, count: number) {
  checkColumn(name, column, n);
  const bad = column!.findIndex((own) => !Number.isInteger(own) || own < 0 || own >= count);
  if (bad < 0) return;
  throw new InputError(
    `${name} of event ${bad + 1} is ${column![bad]}. It must be a whole number from 0 to ${count - 1}.`,
  );
}

function checkTypes({ t, type }: Events, { types = [] }: Domain): void {
  const isName = (name: unknown) => typeof name === 'string' && /^\w+$/.test(name);
  const isList: boolean = Array.isArray(types);
  const areNames = isList && types.length > 1 && types.every(isName);
  if (!areNames || new Set(pairNames(types)).size < types.length ** 2) {
    throw new InputError(
      'Events with a type need `types`: two or more different names of letters, digits and underscores.',
    );
  }
  checkIndices('type', type, t.length, types.length);
}

function checkMagnitudes({ t, magnitude }: Events, { minMagnitude }: Domain): void {
  if (!magnitude) {
    throw new InputError(
      'The etas model needs a magnitude for each event. Name their column with --magnitude, or in ' +
        "a program read the events with the option model: 'etas'.",
    );
  }
  checkColumn('magnitude', magnitude, t.length);
  if (Number.isFinite(minMagnitude)) return;
  throw new InputError('Events with magnitudes need a minMagnitude, from which those count.');
}

function checkCovariates(events: Events, table: Covariates, { background }: ModelChoice): void {
  if (!BACKGROUNDS[background].takesCovariates) {
    if (Object.keys(table.columns).length === 0) return;
    throw new InputError(
      `The ${background} background takes no covariates. Add --background population, or ` +
        '--background level if the population should not count.',
    );
  }
  checkColumn('covariateRow', events.covariateRow, events.t.length);
  const bad = events.covariateRow!.findIndex((row) => table.area[row] === undefined);
  if (bad < 0) return;
  throw new InputError(`covariateRow of event ${bad + 1} is no row of the covariates.`);
}

function checkSplit(t: Float64Array, { window, fitFrom, testFrom }: Domain): void {
  if (fitFrom === undefined && testFrom === undefined) return;
  const [start, end] = [fitFrom ?? window[0], testFrom ?? window[1]];
  const isInOrder = window[0] <= start && start < end && end <= window[1];
  const isFitted = (time: number) => time >= start && time < (testFrom ?? Infinity);
  if (!isInOrder || !t.some(isFitted)) {
    throw new InputError(
      `--fit-from and --test-from leave the period from ${start} to ${end} to fit. It must hold ` +
        `events, and lie in the window from ${window[0]} to ${window[1]}.`,
    );
  }
  if (testFrom === undefined || t.some((time) => time >= testFrom)) return;
  throw new InputError(`No event comes from ${testFrom} on. Give an earlier --test-from.`);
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
