// Runs one chain for a while on an open likelihood. Nothing here touches a file.
import { continueChain, isDueForRedraw, type ChainState, type Draw } from '../inference/chain.js';
import type { Target } from '../inference/density.js';
import { locate } from '../model/coordinates.js';
import type { SampledLikelihood, SampledModel } from '../model/sampled-model.js';
import type { Values } from '../model/parameters.js';
import { posteriorTarget } from '../model/posterior.js';
import { standInTarget } from './plan-surrogate.js';
import type { Plan } from './plan.js';

/** One draw, in the order of the plan's columns. */
export type DrawRow = readonly number[];

export interface Segment {
  state: ChainState;
  /** The chain stops when it has made this many draws in all, or sooner. */
  draws: number;
  milliseconds: number;
}

export interface SegmentResult {
  state: ChainState;
  rows: DrawRow[];
}

export interface ChainTarget {
  model: SampledModel;
  target: Target;
}

/** A segment may run this many times too long, to end where the locations are redrawn anyway. */
const OVERTIME = 5;

/** What the plan's chains sample: the posterior, or its surrogate. */
export function chainTarget(plan: Plan, likelihood: SampledLikelihood): ChainTarget {
  const { model } = likelihood;
  const target = plan.surrogate
    ? standInTarget(plan, plan.surrogate, model, likelihood)
    : posteriorTarget(likelihood, plan.coordinates);
  return { model, target };
}

/** Where a segment ends has no effect on the draws. If it is cancelled, what it made stands. */
export async function runSegment(
  plan: Plan,
  { model, target }: ChainTarget,
  segment: Segment,
  isCancelled: () => boolean = () => false,
): Promise<SegmentResult> {
  const result: SegmentResult = { state: segment.state, rows: [] };
  const startedAt = performance.now();
  try {
    for await (const { state, draw } of continueChain(plan.chains, target, segment.state)) {
      result.state = state;
      if (draw) result.rows.push(rowOf(model, plan, draw));
      if (state.iterations >= plan.chains.warmup + segment.draws || isCancelled()) break;
      const isMidway = plan.chains.cut && !isDueForRedraw(plan.chains, state.iterations);
      // A surrogate's draws cost nothing beside the redraw that stopping would repeat.
      if (isMidway && plan.surrogate) continue;
      if (performance.now() - startedAt >= segment.milliseconds * (isMidway ? OVERTIME : 1)) break;
    }
  } catch (error) {
    if (!isCancelled()) throw error;
  }
  return result;
}

function rowOf(model: SampledModel, { coordinates, columns, modes }: Plan, draw: Draw): DrawRow {
  const { values, logJacobian } = locate(model, coordinates, draw.x);
  const cells: Values = {
    ...values,
    ...model.reproduction?.numbers(values),
    // A reader of the draws can take off the other priors, but not the random walk's.
    lp__: draw.value - logJacobian - (model.reproduction?.logPrior(values).value ?? 0),
    accept_stat__: draw.acceptance,
    contagion_share: model.contagionShare(values, modes[0].parameters),
  };
  return columns.map((name) => cells[name]);
}
