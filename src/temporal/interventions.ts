// An intervention is a factor ρ(t) ≥ 1 that divides transmission, at a cost of ∫ρ² dt.
import { checkChoice, checkKnownKeys, checkObject, checkRange } from '../support/checks.js';
import { LAB, MOST_DAYS } from './names.js';
import { checkPiecewise, pieceAt, type Piecewise } from './piecewise.js';

/** ρ is 1 before `start`, which defaults to day 20. */
export type Intervention =
  | { kind: 'none' }
  | { kind: 'constant'; rho: number; start?: number }
  /** ρ = max(1, yesterday's deaths / delta). */
  | { kind: 'feedback'; delta: number; start?: number }
  /** ρ is 1 before the first piece. */
  | { kind: 'schedule'; rho: Piecewise }
  /** Multiplies the whole intensity, background included, by (t/start)^exponent ≤ 1. */
  | { kind: 'power-decay'; exponent: number; start?: number };

export type CheckedIntervention = Required<Intervention>;

/** An intervention from one time until it next changes its form, or until midnight if sooner. */
export interface Control {
  rho: number;
  until: number;
  /** From time s to time t, ρ is multiplied by (t/s)^growth. Never negative. */
  growth: number;
  dampsBackground: boolean;
}

export const LARGEST_RHO = 1e9;
// Wide, but such that the cost of 1e100 cases a day stays finite.
const DELTA_RANGE = [1e-15, 1e30] as const;
export const STEEPEST_DECAY = -20;
// The power decay divides by its start.
const EARLIEST_DECAY = 0.01;

const KEYS = {
  none: [],
  constant: ['rho', 'start'],
  feedback: ['delta', 'start'],
  schedule: ['rho'],
  'power-decay': ['exponent', 'start'],
};

export function checkIntervention(given: Intervention): CheckedIntervention {
  checkObject('intervention', given, "{ kind: 'constant', rho: 1.5 }");
  checkChoice("The intervention's kind", given.kind, Object.keys(KEYS));
  checkKnownKeys(`key of a ${given.kind} intervention`, given, ['kind', ...KEYS[given.kind]]);
  switch (given.kind) {
    case 'none':
      return given;
    case 'constant':
      checkRange('rho', given.rho, 1, LARGEST_RHO);
      return { ...given, start: checkStart(given.start) };
    case 'feedback':
      checkRange('delta', given.delta, ...DELTA_RANGE);
      return { ...given, start: checkStart(given.start) };
    case 'schedule':
      return { ...given, rho: checkPiecewise('schedule of rho', given.rho, 1, LARGEST_RHO) };
    case 'power-decay':
      checkRange("The decay's exponent", given.exponent, STEEPEST_DECAY, 0);
      return { ...given, start: checkStart(given.start, EARLIEST_DECAY) };
  }
}

export function checkStart(start: number = LAB.interventionStart, earliest = 0): number {
  return checkRange("The intervention's start", start, earliest, 2 * MOST_DAYS);
}

export function controlAt(
  intervention: CheckedIntervention,
  time: number,
  yesterdaysDeaths: number,
): Control {
  if (intervention.kind === 'none') return steady(1);
  if (intervention.kind === 'schedule') {
    const { value, until } = pieceAt(intervention.rho, time, 1);
    return steady(value, until);
  }
  if (time < intervention.start) return steady(1, intervention.start);
  switch (intervention.kind) {
    case 'constant':
      return steady(intervention.rho);
    case 'feedback':
      return steady(Math.max(1, yesterdaysDeaths / intervention.delta));
    case 'power-decay': {
      const growth = -intervention.exponent;
      const rho = (time / intervention.start) ** growth;
      return { rho, until: Infinity, growth, dampsBackground: true };
    }
  }
}

function steady(rho: number, until = Infinity): Control {
  return { rho, until, growth: 0, dampsBackground: false };
}
