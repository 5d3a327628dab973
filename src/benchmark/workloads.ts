import type { Domain, Events } from '../data/events/events.js';
import type { ModelName, SpacetimeParameters } from '../model/parameters.js';
import { measureScales } from '../model/scales.js';
import { simulateSpacetime } from '../model/simulate.js';
import type { Workload } from './stopwatch.js';

export const MOST_SIMULATED = 9_000_000;

/** An outbreak of about n events, at the parameters that made it. */
export function simulatedWorkload(n: number, model: ModelName, seed: number): Workload {
  const mu0 = 0.4;
  const { events, domain, parameters } = simulateSpacetime({
    model,
    background: mu0 * n,
    parameters: { xi0: 1 - mu0 },
    seed,
  });
  return { events, domain, model, parameters: { mu0, tau_t: 20, ...parameters } };
}

/** Plausible for an epidemic with these events' extent. Only the time taken matters. */
export function plausibleParameters(
  events: Events,
  domain: Domain,
  model: ModelName,
): SpacetimeParameters {
  const scales = measureScales(events, domain, model);
  const duration = scales.duration || 1;
  return {
    mu0: 0.3,
    tau_t: duration / 50,
    xi0: 0.7,
    sigma_x: scales.width / 300,
    sigma_t: duration / 100,
  };
}
