// The work that all chains share: finding the modes, and tailoring the sampler to them. The plan
// depends on the data and the settings alone, so any process that makes it makes the same.
import type { EngineInfo } from '../engine/likelihood.js';
import { startChain, type ChainPlan, type ChainState } from '../inference/chain.js';
import { drawFromMixture, widen } from '../inference/mixture.js';
import { measureModes } from '../inference/modes.js';
import { planChains, type Budget } from '../inference/plan-chains.js';
import { Random } from '../math/random.js';
import type { Vector } from '../math/vectors.js';
import { coordinatesOf, locate, type Coordinates } from '../spacetime/coordinates.js';
import { profileTimes } from '../spacetime/exposure.js';
import {
  PARAMETER_NAMES,
  parametersFromArray,
  type SpacetimeParameters,
} from '../spacetime/parameters.js';
import { measureScales } from '../spacetime/scales.js';
import { findPeaks } from './find-peaks.js';
import { withLikelihood, type Job, type OpenLikelihood } from './job.js';
import { targetOf, type ChainLikelihood } from './posterior.js';
import type { Settings } from './settings.js';

export interface Plan {
  chains: ChainPlan;
  coordinates: Coordinates;
  /** The most probable first. */
  modes: { parameters: SpacetimeParameters; weight: number }[];
  engine: EngineInfo;
  /** Of the likelihood of all the events, in making this plan. */
  evaluations: number;
}

export interface Progress {
  stage: string;
  done: number;
  /** Absent when the amount of work is not known. */
  total?: number;
}

export interface Controls {
  signal?: AbortSignal;
  onProgress?: (progress: Progress) => void;
  /** Gets sentences on what is worth knowing but stops nothing, such as idle devices. */
  onNotice?: (text: string) => void;
}

/** `open` gives the likelihood of a sample of the events, when they are many. */
export async function prepare(
  job: Omit<Job, 'coarse'>,
  opened: ChainLikelihood,
  open: OpenLikelihood,
  controls: Controls = {},
): Promise<Plan> {
  const { events, domain, settings } = job;
  const { priors, minSigmaX } = settings;
  const profile = profileTimes(events.t, domain.window);
  const shares: Coordinates = { kind: 'shares', profile, minSigmaX };
  // Metropolis moves one parameter at a time, as the paper does, which lets sums be reused.
  const coordinates: Coordinates =
    settings.sampler === 'metropolis' ? { ...shares, kind: 'logs' } : shares;
  let stage = 'Finding the modes';
  let evaluations = 0;
  const report = () => controls.onProgress?.({ stage, done: evaluations });

  const likelihood = observed(opened, () => {
    evaluations++;
    report();
  });
  const peaks = await findPeaks(targetOf(likelihood, priors, shares), {
    job,
    scales: measureScales(events, domain, settings.model),
    coordinates: shares,
    withDensity: async (sample, use) =>
      withLikelihood(await open(sample), controls.signal, (small) =>
        use(targetOf(observed(small, report), priors, shares)),
      ),
  });
  const target = targetOf(likelihood, priors, coordinates);
  const convert = (x: Vector) =>
    coordinates === shares ? x : coordinatesOf(coordinates, locate(shares, x).logs);
  const modes = await measureModes(
    target,
    peaks.map((peak) => ({ ...peak, x: convert(peak.x) })),
  );
  stage = 'Tuning the sampler';
  const chains = await planChains(target, modes, settings, pilotBudget(opened.n));
  return {
    chains,
    coordinates,
    modes: modes.map(({ x, weight }) => ({ parameters: parametersAt(coordinates, x), weight })),
    engine: opened.engine,
    evaluations,
  };
}

/** Unless told where, chains start more widely spread than the posterior, as R-hat assumes. */
export function initialState(plan: Plan, { init }: Settings, id: number): ChainState {
  const { seed, sampler } = plan.chains;
  if (init) {
    const usual = plan.modes[0].parameters;
    const logs = PARAMETER_NAMES.map((name) => Math.log(init[name] ?? usual[name]));
    return startChain(plan.chains, id, coordinatesOf(plan.coordinates, logs));
  }
  const dispersed = sampler.proposal.map((component) => ({ ...widen(component, 2), degrees: 30 }));
  return startChain(plan.chains, id, drawFromMixture(dispersed, Random.stream(seed, 'start', id)));
}

function parametersAt(coordinates: Coordinates, x: Vector): SpacetimeParameters {
  return parametersFromArray(locate(coordinates, x).logs.map(Math.exp));
}

/** Many events make evaluations dear, and the posterior nearly Gaussian. */
function pilotBudget(n: number): Budget {
  return {
    trialsPerRound: Math.round(Math.min(600, Math.max(75, 3e7 / n))),
    thinning: n > 50_000 ? 0.4 : 0.7,
  };
}

function observed(
  likelihood: ChainLikelihood,
  onEvaluation: () => void,
): Pick<ChainLikelihood, 'evaluate' | 'redraw'> {
  return {
    evaluate(parameters, options) {
      onEvaluation();
      return likelihood.evaluate(parameters, options);
    },
    redraw: likelihood.redraw,
  };
}
