// Chooses the sampler and its schedule from how well the proposal fits.
import { Random } from '../math/random.js';
import { erf } from '../math/special.js';
import { metricWindows } from './adaptation.js';
import { continueChain, startChain, type ChainPlan } from './chain.js';
import type { Target } from './density.js';
import { factorOf } from './metric.js';
import type { SurrogateCheck } from './fit-surrogate.js';
import type { Mixture } from './mixture.js';
import type { Mode } from './modes.js';
import { firstStepSize } from './nuts.js';
import { runPilot } from './pilot.js';
import { laplaceProposal, modesThatMatter } from './proposals.js';
import type { SamplerName } from './sampler-names.js';
import type { Sampler } from './samplers.js';
import { FORGOTTEN } from './trials.js';

export interface ChainRequest {
  seed: number;
  sampler: SamplerName;
  warmup?: number;
  redrawEvery?: number;
  settle?: number;
}

/** What may be spent: less where evaluations are dear. */
export interface Budget {
  trialsPerRound: number;
  /** The independence steps for each draw, as a multiple of the autocorrelation time. */
  thinning: number;
}

interface SamplerChoice {
  sampler: Omit<Sampler, 'factor'>;
  warmup: number;
  redrawEvery: number;
  settle: number;
  isGaussian?: boolean;
}

/** Past this autocorrelation time the proposal has missed too much to be trusted alone. */
const MOST_TIME_FOR_INDEPENDENCE = 5;
/**
 * An effective draw costs NUTS 20 to 40 values, besides its warm-up. With a skewed proposal one in
 * the tails costs two or three times the predicted time, so this is near par.
 */
const MOST_TIME_FOR_SKEWED = 8;
/** At this time about one proposal in forty is rejected, which the heavy twin alone explains. */
const MOST_TIME_FOR_GAUSSIAN = 1.05;
/** Past this, a trajectory gives an effective draw for less than jumps do. */
const MOST_TIME_FOR_JUMPS = 20;
const MOST_JUMPS = 10;
const CHEAP_BUDGET: Budget = { trialsPerRound: 600, thinning: 1 };
/** Stan's defaults. */
const NUTS_AIM = 0.8;
const MAX_TREE_DEPTH = 10;
/** If each iteration halves the distance to a new target, this many leave under half a percent. */
const MOST_NUTS_SETTLE = 8;
/** Past this, a pilot on a surrogate would cost more than it could save. */
const MOST_PILOTED_DIMENSIONS = 32;
/** The surrogate's NUTS is tuned already, so its chains need only arrive. */
const SURROGATE_WARMUP = 10;
/** Ten say nearly all that one redraw can, where half of the variance is between redraws. */
const FREE_DRAWS_PER_REDRAW = 10;
/** In evaluations: a redraw, its gradient, and the corrections while a chain settles. */
const COST_OF_REDRAW = { afresh: 8, withHeldSums: 20 };
const CORRECTED_DRAWS_PER_REDRAW = { least: 3, most: 25 };

export async function planChains(
  target: Target,
  modes: readonly Mode[],
  request: ChainRequest,
  budget: Budget,
): Promise<ChainPlan> {
  const isMetropolis = request.sampler === 'metropolis';
  const choice = isMetropolis
    ? chooseMetropolis(modes)
    : await chooseByPilot(target, modes, request, budget);
  const { x, covariance, factor } = modes[0];
  const warmup = request.warmup ?? choice.warmup;
  return {
    seed: request.seed,
    warmup,
    sampler: { ...choice.sampler, factor },
    cut: target.redraw && {
      redrawEvery: request.redrawEvery ?? choice.redrawEvery,
      settle: request.settle ?? choice.settle,
      anchor: isMetropolis ? undefined : { x, covariance },
      isGaussian: choice.isGaussian,
    },
    windows: choice.sampler.name === 'nuts' ? metricWindows(warmup) : undefined,
  };
}

/** Chains on a surrogate, whose own steps cost nothing beside an evaluation or a redraw. */
export async function planSurrogateChains(
  surrogate: Target,
  { correction, redraw_share }: SurrogateCheck,
  mode: Mode,
  request: ChainRequest,
): Promise<ChainPlan> {
  const { seed, warmup = SURROGATE_WARMUP } = request;
  // A correction needs a reversible proposal, which the other samplers' mixed steps are not.
  const plan: ChainPlan =
    correction || mode.x.length > MOST_PILOTED_DIMENSIONS
      ? { seed, warmup, sampler: await tuneNuts(surrogate, mode, seed) }
      : await planChains(surrogate, [mode], { ...request, sampler: 'auto' }, CHEAP_BUDGET);
  if (correction) plan.corrections = Math.ceil(2 * correction.spread) || 1;
  if (redraw_share === undefined) return plan;
  const usual = correction
    ? correctedDrawsPerRedraw(redraw_share, correction.held_error !== undefined)
    : FREE_DRAWS_PER_REDRAW;
  const { redrawEvery = usual } = request;
  const settle = correction
    ? correctedSettle(correction.spread, plan.corrections!, redrawEvery)
    : MOST_NUTS_SETTLE;
  const anchor = { x: mode.x, covariance: mode.covariance };
  return { ...plan, cut: { redrawEvery, settle: request.settle ?? settle, anchor } };
}

/**
 * The iterations to discard after a redraw, so that the `kept` ones are on average at their new
 * target. If the errors are normal, the targets of two redraws are about one rejection rate apart in
 * total variation, and each step leaves that share of the distance.
 */
function correctedSettle(spread: number, steps: number, kept: number): number {
  const rejection = erf(spread / 2);
  const left = rejection ** steps;
  let settle = 0;
  while ((rejection * left ** (settle + 1)) / ((1 - left) * kept) > FORGOTTEN) settle++;
  return settle;
}

/** The best size of a cluster in two-stage sampling, when this share of the variance is between. */
function correctedDrawsPerRedraw(share: number, holdsSums: boolean): number {
  const cost = COST_OF_REDRAW[holdsSums ? 'withHeldSums' : 'afresh'];
  const { least, most } = CORRECTED_DRAWS_PER_REDRAW;
  const best = Math.sqrt((cost * (1 - share)) / share);
  return Math.round(Math.min(most, Math.max(least, best)));
}

/** One warm-up serves all chains, and spares them its redraws and corrections. */
async function tuneNuts(target: Target, mode: Mode, seed: number): Promise<Sampler> {
  const choice = chooseNuts(laplaceProposal([mode]), 0, 0);
  const sampler = { ...choice.sampler, factor: mode.factor };
  const plan = { seed, warmup: choice.warmup, sampler, windows: metricWindows(choice.warmup) };
  const chain = continueChain(plan, target, startChain(plan, 0, mode.x));
  for (;;) {
    const { iterations, stepSizes, metric = {} } = (await chain.next()).value.state;
    if (iterations < plan.warmup) continue;
    return { ...sampler, stepSizes, factor: factorOf(metric, mode.factor) };
  }
}

function chooseMetropolis(modes: readonly Mode[]): SamplerChoice {
  // The best step in one dimension is 2.4 standard deviations (Gelman, Roberts and Gilks 1996).
  const stepSizes = modes[0].covariance.map((row, i) => 2.4 * Math.sqrt(row[i]));
  const proposal = laplaceProposal(modes);
  const sampler = { name: 'metropolis', proposal, jumps: 0, stepSizes } as const;
  return { sampler, warmup: 500, redrawEvery: 20, settle: 40 };
}

async function chooseByPilot(
  target: Target,
  modes: readonly Mode[],
  request: ChainRequest,
  budget: Budget,
): Promise<SamplerChoice> {
  const random = Random.stream(request.seed, 'pilot');
  const pilot = await runPilot(target, modes, budget.trialsPerRound, random);
  const { proposal, autocorrelationTime, stepsToForget } = pilot;
  const jumps = Math.min(MOST_JUMPS, Math.ceil(budget.thinning * autocorrelationTime));
  const settle = Math.ceil(stepsToForget / jumps) - 1;
  const isSkewed = proposal.some(({ skew }) => skew);
  const mostTime = isSkewed ? MOST_TIME_FOR_SKEWED : MOST_TIME_FOR_INDEPENDENCE;
  const needsNuts = autocorrelationTime > mostTime;
  if (request.sampler === 'nuts' || (request.sampler === 'auto' && needsNuts)) {
    // Even rare jumps are worth their cost between modes, which no trajectory joins.
    const canJump = autocorrelationTime < MOST_TIME_FOR_JUMPS || modesThatMatter(modes).length > 1;
    return chooseNuts(proposal, canJump ? jumps : 0, settle);
  }
  const sampler = { name: 'independence', proposal, jumps, stepSizes: [] } as const;
  const isGaussian = !isSkewed && autocorrelationTime < MOST_TIME_FOR_GAUSSIAN;
  // The dearer a redraw is, the more draws should share its cost. Warm-up allows twice the steps
  // that forget a redraw, since a dispersed start lies further off.
  const redrawEvery = settle === 0 ? 2 : 4;
  return { sampler, warmup: Math.max(8, 2 * settle), redrawEvery, settle, isGaussian };
}

function chooseNuts(proposal: Mixture, jumps: number, settle: number): SamplerChoice {
  const dimensions = proposal[0].centre.length;
  return {
    sampler: {
      name: 'nuts',
      proposal,
      jumps,
      stepSizes: [firstStepSize(dimensions)],
      aim: NUTS_AIM,
      maxTreeDepth: MAX_TREE_DEPTH,
    },
    // The last window of 150 iterations allows a dense metric in 32 dimensions, and of 300 in 64.
    warmup: dimensions <= 32 ? 150 : 300,
    redrawEvery: 4,
    settle: Math.min(settle, MOST_NUTS_SETTLE),
  };
}
