// A run that cannot take a fast path says so before the slow part begins, with a guess at its time.
// Times are measured here for these notices alone, and never change what a run does.
import type { SamplerName } from '../inference/sampler-names.js';
import { Random } from '../math/random.js';
import type { ComputeOptions } from '../model/backgrounds/background.js';
import { locate } from '../model/coordinates.js';
import { ModelLikelihood, type ChainLikelihood } from '../model/model-likelihood.js';
import type { Model } from '../model/model.js';
import type { Values } from '../model/parameters.js';
import { DELAYS, DISTANCES } from '../model/trigger/table.js';
import { useAndDispose } from '../support/disposal.js';
import { formatCount, formatDuration } from '../support/format.js';
import { drawSample, namedCoordinates, spreadStarts } from './find-modes.js';
import type { Settings } from './settings.js';
import { MANY_PAIRED_EVENTS, MANY_TAILED_EVENTS, MOST_TIMED_EVENTS } from './thresholds.js';

/** For the search for modes and the surrogate, as on the million cases. */
const EVALUATIONS_TO_PLAN = 200;
/** For an effective draw, warm-up included. The tables of docs/evidence.md give these ranges. */
const EVALUATIONS_PER_DRAW: Record<SamplerName, readonly [number, number]> = {
  surrogate: [1, 4],
  independence: [1, 10],
  auto: [1, 40],
  nuts: [10, 40],
  metropolis: [10, 40],
};

/** Undefined unless many events need the slow kinds of sum. `ranks` share each evaluation. */
export async function slowSumsNotice(
  likelihood: ChainLikelihood,
  settings: Settings,
  ranks: number,
  compute: ComputeOptions,
): Promise<string | undefined> {
  const { model, engine } = likelihood;
  const [delay, distance] = [DELAYS[settings.delay], DISTANCES[settings.distance]];
  const events = `${formatCount(model.n)} events`;
  if (engine.method === 'dense' && model.n >= MANY_PAIRED_EVENTS) {
    const seconds = (await timeAllPairs(likelihood, settings, compute)) / ranks;
    const remedy =
      !delay.mixture && distance.hasTail
        ? 'A delay with a hump has no faster method under this distance, and --distance two-scale'
        : '--backend cpu --method fast';
    return `All pairs of the ${events} are summed. ${describeTimes(seconds)} ${remedy} takes linear time.`;
  }
  if (!(delay.tailOnset || distance.hasTail) || model.n < MANY_TAILED_EVENTS) return undefined;
  const seconds = await timeEvaluation(likelihood, middleStart(model, settings));
  return (
    `Heavy tails are slow with ${events}. ${describeTimes(seconds)} ` +
    '--bbox or --window would keep fewer of them.'
  );
}

function describeTimes(secondsOfEvaluation: number): string {
  return (
    `An evaluation should take about ${formatDuration(secondsOfEvaluation)}, and the run at least ` +
    `${formatDuration(EVALUATIONS_TO_PLAN * secondsOfEvaluation)}.`
  );
}

/** Scaled from the pairs of a sample. */
async function timeAllPairs(
  { model, engine }: ChainLikelihood,
  settings: Settings,
  compute: ComputeOptions,
) {
  const size = Math.min(model.n / 2, MOST_TIMED_EVENTS[engine.backend]);
  const chosen = drawSample(model.n, size, Random.stream(settings.seed, 'timing'));
  const sample = await model.ofSample(chosen, chosen, compute);
  const opened = await ModelLikelihood.open(sample, compute.engine);
  const ofSample = await useAndDispose(opened, compute.signal, () =>
    timeEvaluation(opened, middleStart(sample, settings)),
  );
  return ofSample * (model.n / sample.n) ** 2;
}

function middleStart(model: Model, settings: Settings): Values {
  const coordinates = namedCoordinates(model, settings);
  const starts = spreadStarts(model, coordinates, settings);
  return locate(model, coordinates, starts[Math.floor(starts.length / 2)].x).values;
}

/** How long the draws should take if each of them needs the likelihood of all the events. */
export async function samplingTimeNotice(
  likelihood: ChainLikelihood,
  values: Values,
  sampler: SamplerName,
  { ess, chains, draws }: Settings,
): Promise<string> {
  const seconds = await timeEvaluation(likelihood, values);
  const [least, most] = EVALUATIONS_PER_DRAW[sampler].map((count) =>
    formatDuration(count * seconds * (ess ?? chains * draws)),
  );
  return (
    `An evaluation takes ${formatDuration(seconds)}, so the draws should take ${least} to ` +
    `${most}, or less if the chains have devices or ranks of their own.`
  );
}

async function timeEvaluation(likelihood: ChainLikelihood, values: Values): Promise<number> {
  const start = performance.now();
  await likelihood.evaluate(values, { gradient: true, reuseSums: false });
  return (performance.now() - start) / 1000;
}
