// Chooses the sampler and its schedule from how well the proposal fits.
import { Random } from '../math/random.js';
import type { ChainPlan } from './chain.js';
import type { Target } from './density.js';
import type { Mode } from './modes.js';
import { laplaceProposal, runPilot } from './pilot.js';
import type { SamplerName } from './sampler-names.js';
import type { Sampler } from './samplers.js';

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

interface Choice {
  sampler: Omit<Sampler, 'factor'>;
  warmup: number;
  redrawEvery: number;
  settle: number;
  isGaussian?: boolean;
}

/** Past this autocorrelation time the proposal has missed too much to be trusted alone. */
const MOST_TIME_FOR_INDEPENDENCE = 5;
const MOST_TIME_FOR_GAUSSIAN = 1.05;
const MOST_JUMPS = 10;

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
  return {
    seed: request.seed,
    warmup: request.warmup ?? choice.warmup,
    sampler: { ...choice.sampler, factor },
    cut: target.redraw && {
      redrawEvery: request.redrawEvery ?? choice.redrawEvery,
      settle: request.settle ?? choice.settle,
      anchor: isMetropolis ? undefined : { x, covariance },
      isGaussian: choice.isGaussian,
    },
  };
}

function chooseMetropolis(modes: readonly Mode[]): Choice {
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
): Promise<Choice> {
  const random = Random.stream(request.seed, 'pilot');
  const pilot = await runPilot(target, modes, budget.trialsPerRound, random);
  const { proposal, autocorrelationTime, stepsToForget } = pilot;
  const jumps = Math.min(MOST_JUMPS, Math.ceil(budget.thinning * autocorrelationTime));
  const settle = Math.ceil(stepsToForget / jumps) - 1;
  const fitsPoorly = autocorrelationTime > MOST_TIME_FOR_INDEPENDENCE;
  if (request.sampler === 'nuts' || (request.sampler === 'auto' && fitsPoorly)) {
    const sampler = { name: 'nuts', proposal, jumps, stepSizes: [0.5] } as const;
    return { sampler, warmup: 150, redrawEvery: 4, settle: Math.min(settle, 8) };
  }
  const sampler = { name: 'independence', proposal, jumps, stepSizes: [] } as const;
  const isGaussian = autocorrelationTime < MOST_TIME_FOR_GAUSSIAN;
  // The dearer a redraw is, the more draws should share its cost.
  const redrawEvery = settle === 0 ? 2 : 4;
  return { sampler, warmup: Math.max(8, 2 * settle), redrawEvery, settle, isGaussian };
}
