// The temporal model: λ(t) = background(t) + reproduction/ρ(t) · Σ kernel(t − t_j).
import { checkInteger, checkRange } from '../support/checks.js';
import { checkHistory, type History, type HistoryInput } from './history.js';
import { checkIntervention, type CheckedIntervention, type Intervention } from './interventions.js';
import { checkKernel, type KernelSpec, type KernelText } from './kernels.js';
import { LAB, MOST_DAYS } from './names.js';
import { checkPiecewise, type Piecewise } from './piecewise.js';

/** Times are in days from the start of the history, if there is one. */
export interface EpidemicModel {
  /** Default: uniform over 20 days. */
  kernel?: KernelSpec | KernelText;
  /** The mean number of cases that a case causes without intervention. Default 2. */
  reproduction?: number;
  /** Imported cases a day; 0 before the first piece. Default: 20 until day 10. */
  background?: number | Piecewise;
  /** Deaths for each infection. Default 0.02. */
  fatality?: number;
  /** Days to simulate, after the history. */
  days?: number;
  history?: HistoryInput;
}

export const EPIDEMIC_MODEL_OPTION_NAMES = [
  'kernel',
  'reproduction',
  'background',
  'fatality',
  'days',
  'history',
] as const;

/** A checked model, as plain data. */
export interface Epidemic {
  kernel: KernelSpec;
  reproduction: number;
  background: Piecewise;
  fatality: number;
  days: number;
  history: History;
  intervention: CheckedIntervention;
}

const LARGEST_REPRODUCTION = 1000;
const LARGEST_BACKGROUND = 1e12;

export function checkEpidemic(model: EpidemicModel & { intervention?: Intervention }): Epidemic {
  const { reproduction = LAB.reproduction, background = LAB.background } = model;
  const pieces = typeof background === 'number' ? [{ from: 0, value: background }] : background;
  return {
    kernel: checkKernel(model.kernel ?? LAB.kernel),
    reproduction: checkRange('reproduction', reproduction, 0, LARGEST_REPRODUCTION),
    background: checkPiecewise('background', pieces, 0, LARGEST_BACKGROUND),
    fatality: checkRange('fatality', model.fatality ?? LAB.fatality, 0, 1),
    days: checkInteger('days', model.days ?? LAB.days, 1, MOST_DAYS),
    history: checkHistory(model.history ?? { counts: [] }),
    intervention: checkIntervention(model.intervention ?? { kind: 'none' }),
  };
}

/** The first day that is simulated. */
export function firstDay(epidemic: Epidemic): number {
  return epidemic.history.counts.length;
}

/** The day after the last that is simulated. */
export function endDay(epidemic: Epidemic): number {
  return firstDay(epidemic) + epidemic.days;
}
