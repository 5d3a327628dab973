import type { Target } from './density.js';

/** Gives each job to the next target that is free. The results are in the order of the jobs. */
export async function shareOut<Job, Result>(
  targets: readonly Target[],
  jobs: readonly Job[],
  work: (target: Target, job: Job) => Promise<Result>,
): Promise<Result[]> {
  const results: Result[] = [];
  let next = 0;
  await Promise.all(
    targets.map(async (target) => {
      for (let k = next++; k < jobs.length; k = next++) results[k] = await work(target, jobs[k]);
    }),
  );
  return results;
}
