// Who triggered whom: each event's chance of having been triggered, its likeliest sources, and its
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
import { intensityFromSources, likeliestSources, NO_SOURCE } from './likeliest-source.js';

/** By event, in the model's order. Those that are not scored have zeros, and no source. */
export interface Attribution {
  probability: Float64Array;
  /** These two are absent if there are too many events for them. */
  sources?: RankedSources;
  offspring?: Float64Array;
}

/** A row of `width` for each event: its likeliest sources, from the likeliest down. */
export interface RankedSources {
  width: number;
  event: Int32Array;
  probability: Float64Array;
}

/** Past this, the probabilities are taken at one draw. */
export const MOST_AVERAGED = 50_000_000;
/** Past this, sources and offspring could take more memory than the run did, and are left out. */
const MOST_TRACED = 10_000_000;
/** Up to this, each event has so many sources, and past it one. */
const [MOST_RANKED, RANKS] = [100_000, 5];
const VOTING_DRAWS = { most: 40, eventsInAll: 4e4 };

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
  if (!attribution.sources) return attribution;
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
  const { n, trigger, strata } = likelihood.model;
  const draws = spacedDraws(run, likelihood.model, PROBABILITY_DRAWS);
  const probability = new Float64Array(n);
  onProgress?.({ stage: 'Finding the likeliest sources', done: 0 });
  const event =
    n <= MOST_TRACED ? await findCandidates(run, likelihood, central) : new Int32Array();
  const sources = { width: event.length / n, event, probability: new Float64Array(event.length) };
  for (const [done, index] of draws.entries()) {
    onProgress?.({ stage: 'Attributing the events', done, total: draws.length });
    const values = await moveToDraw(run, likelihood, index);
    // The engine sums on its own threads meanwhile.
    const summing = likelihood.intensities(values, isRough(likelihood.model));
    const terms =
      sources.width > 0 && intensityFromSources(trigger, values, likelihood.events, event, strata);
    const { background, triggered } = await summing;
    for (let i = 0; i < n; i++) {
      if (!(triggered[i] > 0)) continue;
      const weight = 1 / (draws.length * (triggered[i] + background[i]));
      probability[i] += weight * triggered[i];
      for (let at = sources.width * i; terms && at < sources.width * (i + 1); at++) {
        // The engine's sum is not exact, so its one term may exceed it by a hair.
        sources.probability[at] += weight * Math.min(terms[at], triggered[i]);
      }
    }
  }
  return { probability, sources: sources.width > 0 ? keepLikeliest(sources) : undefined };
}

/**
 * Each event's row of the sources whose probabilities are worth averaging. Where events are redrawn,
 * the likeliest differ much from draw to draw, so in a small outbreak several draws vote.
 */
async function findCandidates(run: Run, likelihood: ModelLikelihood, central: number) {
  const { n, trigger, strata } = likelihood.model;
  const width = n <= MOST_RANKED ? RANKS : 1;
  const searchAt = async (index: number) => {
    const values = await moveToDraw(run, likelihood, index);
    return likeliestSources(trigger, values, likelihood.events, strata, width);
  };
  const voters = Math.min(VOTING_DRAWS.most, Math.floor(VOTING_DRAWS.eventsInAll / n));
  if (voters < 2 || !hasLatentData(likelihood.model)) return searchAt(central);
  const votes = Array.from({ length: n }, () => new Map<number, number>());
  for (const index of spacedIndices(run.chains, voters)) {
    (await searchAt(index)).forEach((source, at) => {
      const own = votes[Math.floor(at / width)];
      if (source !== NO_SOURCE) own.set(source, (own.get(source) ?? 0) + 1 / (1 + (at % width)));
    });
  }
  const candidates = new Int32Array(2 * width * n).fill(NO_SOURCE);
  votes.forEach((own, i) => {
    const ranked = [...own.keys()].sort((a, b) => own.get(b)! - own.get(a)!);
    candidates.set(ranked.slice(0, 2 * width), 2 * width * i);
  });
  return candidates;
}

/** Sorts each row by its averaged probabilities, and keeps its first few. */
function keepLikeliest(all: RankedSources): RankedSources {
  const width = Math.min(RANKS, all.width);
  const n = all.event.length / all.width;
  const kept = {
    width,
    event: new Int32Array(width * n),
    probability: new Float64Array(width * n),
  };
  const places = new Array<number>(all.width);
  for (let i = 0; i < n; i++) {
    for (let k = 0; k < all.width; k++) places[k] = all.width * i + k;
    places.sort((a, b) => all.probability[b] - all.probability[a]);
    for (let k = 0; k < width; k++) {
      kept.event[width * i + k] = all.event[places[k]];
      kept.probability[width * i + k] = all.probability[places[k]];
    }
  }
  return kept;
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
    const values = await moveToDraw(run, likelihood, index);
    const offspring = await likelihood.offspring(values, isRough(likelihood.model));
    for (let i = 0; i < sums.length; i++) sums[i] += offspring[i];
  }
  const factor = total / (sum(sums) || 1);
  for (let i = 0; i < sums.length; i++) sums[i] *= factor;
  return sums;
}

/** From one redraw to the next, an event's sum changes far more than a rough one is off by. */
function isRough(model: Model): boolean {
  return model.hasRoughSums && hasLatentData(model);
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
