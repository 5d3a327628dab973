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

interface Choice {
  sampler: Sampler;
  warmup: number;
  redrawEvery: number;
  settle: number;
}

/** Past this autocorrelation time the proposal has missed too much to be trusted alone. */
const MOST_TIME_FOR_INDEPENDENCE = 10;
const MOST_JUMPS = 10;

/** `trialsPerRound` sets what the pilot may spend: fewer where evaluations are dear. */
export async function planChains(
  target: Target,
  modes: readonly Mode[],
  request: ChainRequest,
  trialsPerRound: number,
): Promise<ChainPlan> {
  const isMetropolis = request.sampler === 'metropolis';
  const choice = isMetropolis
    ? chooseMetropolis(modes)
    : await chooseByPilot(target, modes, request, trialsPerRound);
  const { x, covariance } = modes[0];
  return {
    seed: request.seed,
    warmup: request.warmup ?? choice.warmup,
    sampler: choice.sampler,
    cut: target.redraw && {
      redrawEvery: request.redrawEvery ?? choice.redrawEvery,
      settle: request.settle ?? choice.settle,
      anchor: isMetropolis ? undefined : { x, covariance },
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
  trialsPerRound: number,
): Promise<Choice> {
  const random = Random.stream(request.seed, 'pilot');
  const pilot = await runPilot(target, modes, trialsPerRound, random);
  const { proposal, autocorrelationTime, stepsToForget } = pilot;
  const jumps = Math.min(MOST_JUMPS, Math.max(1, Math.round(autocorrelationTime - 0.5)));
  const settle = Math.ceil(stepsToForget / jumps) - 1;
  const fitsPoorly = autocorrelationTime > MOST_TIME_FOR_INDEPENDENCE;
  if (request.sampler === 'nuts' || (request.sampler === 'auto' && fitsPoorly)) {
    const sampler = { name: 'nuts', proposal, jumps, stepSizes: [0.5] } as const;
    return { sampler, warmup: 150, redrawEvery: 4, settle: Math.min(settle, 8) };
  }
  const sampler = { name: 'independence', proposal, jumps, stepSizes: [] } as const;
  return { sampler, warmup: Math.max(8, 2 * settle), redrawEvery: 4, settle };
}
