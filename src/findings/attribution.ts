// Who triggered whom: each event's chance of having been triggered, its likeliest source, and its
// expected offspring, averaged over draws of the posterior.
import { useAndDispose } from '../support/disposal.js';
import { latentStream } from '../inference/chain.js';
import { sum } from '../math/vectors.js';
import type { ComputeOptions } from '../model/backgrounds/background.js';
import { ModelLikelihood } from '../model/model-likelihood.js';
import type { Model } from '../model/model.js';
import type { Values } from '../model/parameters.js';
import { hasLatentData, redrawFrom } from '../model/posterior.js';
import { commonLength, drawAt, spacedIndices } from '../run/chain-store.js';
import type { Run } from '../run/mcmc.js';
import type { Controls } from '../run/plan.js';
import { intensityFromSources, likeliestSources } from './likeliest-source.js';

/** By event, in the model's order. Those that are not scored have zeros, and no source. */
export interface Attribution {
  probability: Float64Array;
  /** These three are absent if there are too many events for them. */
  source?: Int32Array;
  sourceProbability?: Float64Array;
  offspring?: Float64Array;
}

/** Past this, the probabilities are taken at one draw. */
export const MOST_AVERAGED = 50_000_000;
/** Past this, sources and offspring could take more memory than the run did, and are left out. */
const MOST_TRACED = 10_000_000;

/** With many events the parameters hardly vary, so few draws are enough unless events are redrawn. */
const PROBABILITY_DRAWS = { most: 200, eventsInAll: 2e6, least: 4, leastIfRedrawn: 40 };
/** A draw costs about three times as much here. */
const OFFSPRING_DRAWS = { most: 20, eventsInAll: 2e5, least: 1, leastIfRedrawn: 4 };

/** `central` is the index of the draw at which the sources are chosen. */
export async function attributeEvents(
  run: Run,
  model: Model,
  central: number,
  compute: ComputeOptions & Pick<Controls, 'onProgress'>,
): Promise<Attribution> {
  const { engine, signal } = compute;
  const opened = await ModelLikelihood.open(model, engine);
  const attribution = await useAndDispose(opened, signal, () =>
    averageProbabilities(run, opened, central, compute),
  );
  if (!attribution.source) return attribution;
  const backwards = await ModelLikelihood.openForOffspring(model, engine);
  attribution.offspring = await useAndDispose(backwards, signal, () =>
    averageOffspring(run, backwards, sum(attribution.probability), compute),
  );
  return attribution;
}

async function averageProbabilities(
  run: Run,
  likelihood: ModelLikelihood,
  central: number,
  { onProgress }: Pick<Controls, 'onProgress'>,
): Promise<Attribution> {
  const { n, trigger, history } = likelihood.model;
  const draws = spacedDraws(run, likelihood.model, PROBABILITY_DRAWS);
  const probability = new Float64Array(n);
  let source: Int32Array | undefined;
  if (n <= MOST_TRACED) {
    onProgress?.({ stage: 'Finding the likeliest sources', done: 0 });
    const values = await moveToDraw(run, likelihood, central);
    source = likeliestSources(trigger, values, likelihood.events, history);
  }
  const sourceProbability = source && new Float64Array(n);
  for (const [done, index] of draws.entries()) {
    onProgress?.({ stage: 'Attributing the events', done, total: draws.length });
    const values = await moveToDraw(run, likelihood, index);
    const { background, triggered } = await likelihood.intensities(values);
    const fromSource = source && intensityFromSources(trigger, values, likelihood.events, source);
    for (let i = 0; i < n; i++) {
      if (!(triggered[i] > 0)) continue;
      const weight = 1 / (draws.length * (triggered[i] + background[i]));
      probability[i] += weight * triggered[i];
      // The engine's sum is not exact, so its one term may exceed it by a hair.
      if (fromSource) sourceProbability![i] += weight * Math.min(fromSource[i], triggered[i]);
    }
  }
  return { probability, source, sourceProbability };
}

/** They come from fewer draws than the probabilities, so they are scaled to the same `total`. */
async function averageOffspring(
  run: Run,
  likelihood: ModelLikelihood,
  total: number,
  { onProgress }: Pick<Controls, 'onProgress'>,
): Promise<Float64Array> {
  const draws = spacedDraws(run, likelihood.model, OFFSPRING_DRAWS);
  const sums = new Float64Array(likelihood.model.n);
  for (const [done, index] of draws.entries()) {
    onProgress?.({ stage: 'Counting the offspring', done, total: draws.length });
    const offspring = await likelihood.offspring(await moveToDraw(run, likelihood, index));
    for (let i = 0; i < sums.length; i++) sums[i] += offspring[i];
  }
  const factor = total / (sum(sums) || 1);
  for (let i = 0; i < sums.length; i++) sums[i] *= factor;
  return sums;
}

function spacedDraws({ chains }: Run, model: Model, limits: typeof PROBABILITY_DRAWS): number[] {
  const least = hasLatentData(model) ? limits.leastIfRedrawn : limits.least;
  const wanted = Math.max(least, Math.floor(limits.eventsInAll / model.n));
  return spacedIndices(chains, model.n > MOST_AVERAGED ? 1 : Math.min(limits.most, wanted));
}

/** Gives the likelihood the locations and times under which a draw was made, and returns its values. */
async function moveToDraw(
  { plan, chains }: Run,
  likelihood: ModelLikelihood,
  index: number,
): Promise<Values> {
  if (hasLatentData(likelihood.model)) {
    const length = commonLength(chains);
    const { id } = chains[Math.floor(index / length)].state;
    const iteration = plan.chains.warmup + (index % length);
    await redrawFrom(latentStream(plan.chains, id, iteration), likelihood);
  }
  return drawAt(chains, index);
}
