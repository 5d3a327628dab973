// What a thread or a process needs to work on a run, as plain data, and how it opens a likelihood.
import type { CoarseLocations } from '../data/coarse-locations.js';
import type { Domain, Events } from '../data/events.js';
import { createLikelihood } from '../engine/create-likelihood.js';
import type { EngineOptions, Likelihood, Shard } from '../engine/likelihood.js';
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

/** The settings that shape a likelihood. Without a count for each chain, it is shared by all. */
export type EngineSettings = Required<
  Pick<Settings, 'model' | 'backend' | 'method' | 'precision'>
> &
  Partial<Pick<Settings, 'gpusPerChain' | 'ranksPerChain'>>;

export type OpenLikelihood = (
  job: Pick<Job, 'events' | 'domain'> & { settings: EngineSettings },
) => Promise<Likelihood>;

export function openOn(hardware: Hardware, shard?: Shard): OpenLikelihood {
  return ({ events, domain, settings: { model, backend, method, precision } }) =>
    createLikelihood(events, { ...domain, model, backend, method, precision, shard, ...hardware });
}

/** Disposes of the likelihood after its use. The signal cancels the evaluation in flight. */
export async function withLikelihood<Opened extends Pick<Likelihood, 'dispose'>, T>(
  likelihood: Opened,
  signal: AbortSignal | undefined,
  use: (likelihood: Opened) => Promise<T>,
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
