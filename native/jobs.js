// How many compilers to run at once. A cluster's login node has many cores, but little memory for
// each user. Run as a program, it prints the number.
import { availableParallelism } from 'node:os';

const BYTES_PER_JOB = 2 ** 30;

/** `availableMemory` heeds the limit of a container or of a scheduler's job. */
export function countJobs(cores = availableParallelism(), memory = process.availableMemory()) {
  return Math.max(1, Math.min(cores, Math.floor(memory / BYTES_PER_JOB)));
}

if (import.meta.main) console.log(String(countJobs()));
