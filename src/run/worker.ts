// A thread of the pool. It opens one likelihood, and runs stints of any chain on it.
import { workerData } from 'piscina';
import { advance, type Stint, type StintResult } from './advance.js';
import { openOn, type Hardware, type Job } from './job.js';
import { posteriorTarget } from './posterior.js';
import type { Plan } from './prepare.js';

export interface WorkerData {
  job: Job;
  plan: Plan;
  hardware: Hardware;
  /** Shared, and not zero once it is time to stop. */
  stopping: Int32Array;
}

const MILLISECONDS_BETWEEN_POLLS = 50;

const { job, plan, hardware, stopping } = workerData as WorkerData;
const isCancelled = () => Atomics.load(stopping, 0) !== 0;

async function open() {
  const likelihood = await openOn(hardware)(job);
  const target = posteriorTarget(likelihood, job.settings.priors, plan.coordinates, job.coarse);
  return { likelihood, target };
}

let opening: ReturnType<typeof open> | undefined;

export default async function runStint(stint: Stint): Promise<StintResult> {
  const { likelihood, target } = await (opening ??= open());
  const poll = setInterval(() => isCancelled() && likelihood.dispose(), MILLISECONDS_BETWEEN_POLLS);
  try {
    return await advance(plan, target, stint, isCancelled);
  } finally {
    clearInterval(poll);
  }
}
