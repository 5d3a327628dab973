// A scenario's calendar: its dates as days, and the layers that are open on each.
import { formatDate, MS_PER_DAY, parseDate } from '../data/time/dates.js';
import { InputError } from '../support/errors.js';
import { LAYERS, type ContactRegime } from './network.js';
import type { Scenario } from './scenario.js';

/** The first and the last day of a lockdown. */
export interface LockdownWindow {
  from: number;
  until: number;
}

export function dateOfDay(startDate: string, day: number): string {
  return formatDate(parseDate(startDate) + day * MS_PER_DAY);
}

export function dayOfDate(startDate: string, date: string): number {
  return (parseDate(date) - parseDate(startDate)) / MS_PER_DAY;
}

/** One window for each lockdown. It may reach beyond the days simulated. */
export function lockdownWindows({ lockdowns, start_date }: Scenario): LockdownWindow[] {
  const dayOf = (when: string | number) => {
    if (typeof when === 'number') return when;
    if (start_date !== null) return dayOfDate(start_date, when);
    throw new InputError(
      `The lockdown's date ${when} needs a start_date. Give one, or number the days.`,
    );
  };
  return lockdowns.map(({ from, until }) => {
    const window = { from: dayOf(from), until: dayOf(until) };
    if (window.from <= window.until) return window;
    throw new InputError(`The lockdown from ${from} until ${until} ends before it starts.`);
  });
}

/** Where lockdowns overlap, their factors multiply. */
export function regimesOf(scenario: Scenario): ContactRegime[] {
  const windows = lockdownWindows(scenario);
  const turns = windows.flatMap(({ from, until }) => [from, until + 1]).filter((time) => time > 0);
  return [...new Set([0, ...turns])]
    .sort((a, b) => a - b)
    .map((time) => {
      const inForce = scenario.lockdowns.filter(
        (_, i) => windows[i].from <= time && time <= windows[i].until,
      );
      const factors = LAYERS.map((layer) =>
        inForce.reduce(
          (factor, lockdown) => factor * lockdown.factors[layer],
          scenario.weights[layer],
        ),
      );
      return { time, factors };
    });
}
