// What a thread or a process needs to work on a run, as plain data, and how it opens a likelihood.
import type { CoarseLocations } from '../data/coarse-locations.js';
import type { Domain, Events } from '../data/events.js';
import { createLikelihood } from '../engine/create-likelihood.js';
import type { EngineOptions, Likelihood } from '../engine/likelihood.js';
import type { Settings } from './settings.js';

export interface Job {
  /** Sorted by time. */
  events: Events;
  domain: Domain;
  coarse?: CoarseLocations;
  settings: Settings;
}

/** Where a likelihood runs. Unlike the settings, this may change when a run resumes. */
export type Hardware = Pick<EngineOptions, 'threads' | 'instructionSet' | 'devices'>;

export type OpenLikelihood = (job: Job) => Promise<Likelihood>;

export function openOn(hardware: Hardware): OpenLikelihood {
  return ({ events, domain, settings: { model, backend, method, precision } }) =>
    createLikelihood(events, { ...domain, model, backend, method, precision, ...hardware });
}

/** Disposes of the likelihood after its use. The signal cancels the evaluation in flight. */
export async function withLikelihood<T>(
  likelihood: Likelihood,
  signal: AbortSignal | undefined,
  use: (likelihood: Likelihood) => Promise<T>,
): Promise<T> {
  const cancel = () => likelihood.dispose();
  signal?.addEventListener('abort', cancel);
  try {
    signal?.throwIfAborted();
    return await use(likelihood);
  } finally {
    signal?.removeEventListener('abort', cancel);
    likelihood.dispose();
  }
}
