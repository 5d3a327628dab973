// Runs one chain for a while on an open likelihood. Nothing here touches a file.
import { continueChain, isDueForRedraw, type ChainState, type Draw } from '../inference/chain.js';
import type { Target } from '../inference/density.js';
import { locate } from '../spacetime/coordinates.js';
import { contagionShare } from '../spacetime/exposure.js';
import { PARAMETER_NAMES, parametersFromArray } from '../spacetime/parameters.js';
import type { Plan } from './prepare.js';

export const COLUMNS = ['lp__', 'accept_stat__', ...PARAMETER_NAMES, 'contagion_share'] as const;
export type ColumnName = (typeof COLUMNS)[number];

/** One draw, in the order of COLUMNS. */
export type Row = readonly number[];

export interface Stint {
  state: ChainState;
  /** The chain stops when it has made this many draws in all, or sooner. */
  draws: number;
  milliseconds: number;
}

export interface StintResult {
  state: ChainState;
  rows: Row[];
}

/** A stint may run this many times too long, to end where the locations are redrawn anyway. */
const OVERTIME = 5;

/** Where a stint ends has no effect on the draws. If it is cancelled, what it made stands. */
export async function advance(
  plan: Plan,
  target: Target,
  stint: Stint,
  isCancelled: () => boolean = () => false,
): Promise<StintResult> {
  const result: StintResult = { state: stint.state, rows: [] };
  const startedAt = performance.now();
  try {
    for await (const { state, draw } of continueChain(plan.chains, target, stint.state)) {
      result.state = state;
      if (draw) result.rows.push(rowOf(plan, draw));
      if (state.iterations >= plan.chains.warmup + stint.draws || isCancelled()) break;
      const isMidway = plan.chains.cut && !isDueForRedraw(plan.chains, state.iterations);
      if (performance.now() - startedAt >= stint.milliseconds * (isMidway ? OVERTIME : 1)) break;
    }
  } catch (error) {
    if (!isCancelled()) throw error;
  }
  return result;
}

function rowOf({ coordinates }: Plan, { x, value, acceptance }: Draw): Row {
  const { logs, logJacobian } = locate(coordinates, x);
  const parameters = logs.map(Math.exp);
  const share = contagionShare(coordinates.profile, parametersFromArray(parameters));
  return [value - logJacobian, acceptance, ...parameters, share];
}
