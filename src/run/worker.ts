// A thread of the pool. It opens one likelihood, and runs segments of any chain on it.
import { workerData } from 'piscina';
import { CountLikelihood } from '../counts/model/likelihood.js';
import { CountModel, type CountModelData } from '../counts/model/model.js';
import type { EngineOptions } from '../engine/options.js';
import { ModelLikelihood } from '../model/model-likelihood.js';
import { Model, type ModelData } from '../model/model.js';
import type { SampledLikelihood } from '../model/sampled-model.js';
import type { Plan } from './plan.js';
import { chainTarget, runSegment, type Segment, type SegmentResult } from './run-segment.js';

export interface WorkerData {
  data: ModelData | CountModelData;
  plan: Plan;
  engine: EngineOptions;
  /** Shared, and not zero once it is time to stop. */
  stopping: Int32Array;
}

const MILLISECONDS_BETWEEN_POLLS = 50;

const { data, plan, engine, stopping } = workerData as WorkerData;
const isCancelled = () => Atomics.load(stopping, 0) !== 0;

let opening: Promise<SampledLikelihood> | undefined;

async function open(): Promise<SampledLikelihood> {
  if (!('table' in data)) return ModelLikelihood.open(new Model(data), engine);
  return CountLikelihood.open(new CountModel(data), engine).withRegions(plan.counts?.regions);
}

export default async function work(segment: Segment): Promise<SegmentResult> {
  const likelihood = await (opening ??= open());
  const poll = setInterval(() => isCancelled() && likelihood.dispose(), MILLISECONDS_BETWEEN_POLLS);
  try {
    return await runSegment(plan, chainTarget(plan, likelihood), segment, isCancelled);
  } finally {
    clearInterval(poll);
  }
}
