// One Markov chain. Its state is plain data, and its random numbers are named by the seed, the
// chain and the iteration, so it may stop after any iteration and go on in any thread or process.
import { Random } from '../math/random.js';
import { addScaled, subtract, type Rows, type Vector } from '../math/vectors.js';
import { adapt, type Tuning, type WindowSpan } from './adaptation.js';
import { correctedSteps } from './correction.js';
import type { LogDensity, Point, Target } from './density.js';
import { factorOf } from './metric.js';
import { applyShift, findShift, findShiftInPlace, shifted, type Anchor } from './recentre.js';
import { iterate, type Iteration, type Sampler } from './samplers.js';

export interface CutSchedule {
  /** Draws kept for each draw of the latent data. */
  redrawEvery: number;
  /** Iterations thrown away after each redraw, while the chain finds the new conditional. */
  settle: number;
  /** Given this, the proposal follows the mode at each redraw. */
  anchor?: Anchor;
  /** Whether the conditionals are so nearly Gaussian that the mode can be found from any draw. */
  isGaussian?: boolean;
}

export interface ChainPlan {
  seed: number;
  warmup: number;
  sampler: Sampler;
  cut?: CutSchedule;
  /** The parts of the warm-up from which NUTS learns its metric. */
  windows?: readonly WindowSpan[];
  /** If the target stands in for another: the steps in each iteration that the exact one judges. */
  corrections?: number;
}

export interface ChainState extends Tuning {
  id: number;
  /** How many are done, warm-up included. */
  iterations: number;
  /** Relative to the shift. Its value is absent until it is first needed. */
  point: Point | Pick<Point, 'x'>;
  shift?: Vector;
  evaluations: number;
  /** How many of the evaluations included the gradient. */
  gradients: number;
  /** After warm-up. */
  divergences: number;
  /** The evaluations of the exact density that the target stands in for. */
  corrections?: number;
}

export interface Draw {
  x: Vector;
  value: number;
  acceptance: number;
}

/** So many halvings bring any start to the centre. */
const MOST_RETREATS = 20;

export function startChain(plan: ChainPlan, id: number, x: Vector): ChainState {
  const counts = { evaluations: 0, gradients: 0, divergences: 0 };
  return { id, iterations: 0, point: { x }, stepSizes: plan.sampler.stepSizes, ...counts };
}

export function isDueForRedraw(plan: ChainPlan, iteration: number): boolean {
  return plan.cut !== undefined && lastRedraw(plan, iteration) === iteration;
}

/** The stream of the latent data under which a chain makes this iteration. */
export function latentStream(plan: ChainPlan, id: number, iteration: number): Random {
  return Random.stream(plan.seed, 'latent', id, lastRedraw(plan, iteration));
}

/** Yields the state after each iteration, without end, and the draw once warm-up is over. */
export async function* continueChain(
  plan: ChainPlan,
  target: Target,
  start: ChainState,
): AsyncGenerator<{ state: ChainState; draw?: Draw }, never> {
  let state = start;
  for (;;) {
    const { id, iterations } = state;
    if (state === start || isDueForRedraw(plan, iterations)) {
      await target.redraw?.(latentStream(plan, id, iterations));
    }
    const result = await runIteration(plan, target, state);
    state = result.state;
    yield result;
  }
}

async function runIteration(plan: ChainPlan, target: Target, before: ChainState) {
  const state = { ...before, iterations: before.iterations + 1 };
  const random = Random.stream(plan.seed, 'chain', state.id, before.iterations);

  const cut = isDueForRedraw(plan, before.iterations) ? plan.cut : undefined;
  const sampler = { ...samplerFor(plan, before), mirror: !cut };
  const counted = countingIn(state, target);
  if (cut) Object.assign(state, await followRedraw(cut, plan.sampler.factor, counted, before));
  const density = shifted(counted, state.shift);

  const step = stepOf(
    plan,
    target,
    state,
    (from) => iterate(sampler, density, from, random),
    random,
  );

  let point = 'value' in state.point ? state.point : await enter(density, state.point.x, sampler);
  // An adapting chain keeps no draws, and its warm-up is long enough without settling.
  const isAdapting = plan.windows !== undefined && before.iterations < plan.warmup;
  const settle = cut && !isAdapting ? cut.settle : 0;
  for (let k = 0; k < settle; k++) ({ point } = await step(point));
  const result = await step(point);
  // JSON has no infinity, so such a value is computed again.
  state.point = Number.isFinite(result.point.value) ? result.point : { x: result.point.x };
  if (before.iterations < plan.warmup) {
    return { state: withTuning(state, adapt(before, plan, result, before.iterations)) };
  }
  if (result.diverged) state.divergences++;
  const { x, value, misfit = 0 } = result.point;
  const { acceptance } = result;
  return { state, draw: { x: applyShift(x, state.shift), value: value + misfit, acceptance } };
}

/** The move itself, or its correction. That waits until a dispersed start has had time to arrive. */
function stepOf(
  { corrections, warmup }: ChainPlan,
  { exactAt }: Target,
  state: ChainState,
  move: (from: Point) => Promise<Iteration>,
  random: Random,
): (from: Point) => Promise<Iteration> {
  if (!corrections || state.iterations <= warmup / 2) return move;
  if (!exactAt)
    throw new Error('The plan corrects its draws, but the target has no exact density.');
  const counted = (x: Vector) => {
    state.corrections = (state.corrections ?? 0) + 1;
    return exactAt(applyShift(x, state.shift));
  };
  return (from) => correctedSteps({ move, exactAt: counted, steps: corrections }, from, random);
}

/** No trajectory can start where there is no density, so NUTS first retreats towards the mode. */
async function enter(density: LogDensity, x: Vector, { name, proposal }: Sampler): Promise<Point> {
  let point = await density.at(x);
  for (let k = 0; name === 'nuts' && point.value === -Infinity && k < MOST_RETREATS; k++) {
    point = await density.at(addScaled(point.x, 0.5, subtract(proposal[0].centre, point.x)));
  }
  return point;
}

/** Builds the state afresh, so that its JSON is the same whether or not the chain was resumed. */
function withTuning(state: ChainState, tuning: Tuning): ChainState {
  const { id, iterations, point, shift, evaluations, gradients, divergences, corrections } = state;
  const counts = { evaluations, gradients, divergences, corrections };
  return { id, iterations, point, shift, ...counts, ...tuning };
}

/** The plan's sampler, as the chain has tuned it so far. */
function samplerFor({ sampler, windows }: ChainPlan, state: ChainState): Sampler {
  // From a start far out, one jump saves many long trajectories, even if the proposal fits poorly.
  const isArriving = state.iterations < (windows?.at(0)?.start ?? 0);
  return {
    ...sampler,
    jumps: isArriving ? Math.max(1, sampler.jumps) : sampler.jumps,
    factor: factorOf(state.metric ?? {}, sampler.factor),
    stepSizes: state.stepSizes,
  };
}

/** The chain's shift and point under new latent data. The point's old value no longer holds. */
async function followRedraw(
  { anchor, isGaussian }: CutSchedule,
  factor: Rows,
  density: LogDensity,
  { point: { x }, shift }: ChainState,
): Promise<Pick<ChainState, 'point' | 'shift'>> {
  if (anchor && isGaussian) return findShiftInPlace(density, anchor, factor, applyShift(x, shift));
  return { point: { x }, shift: anchor && (await findShift(density, anchor)) };
}

/** The count restarts after warm-up, so that the kept draws fall into whole blocks. */
function lastRedraw({ warmup, cut }: ChainPlan, iteration: number): number {
  const counted = iteration < warmup ? iteration : iteration - warmup;
  return cut ? iteration - (counted % cut.redrawEvery) : 0;
}

function countingIn(state: ChainState, density: LogDensity): LogDensity {
  return {
    at(x) {
      state.evaluations++;
      return density.at(x);
    },
    withGradient(x) {
      state.evaluations++;
      state.gradients++;
      return density.withGradient(x);
    },
  };
}
