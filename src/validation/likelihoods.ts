// Every back end, method and precision of the likelihood, against the reference.
import { createLikelihood } from '../model/create-likelihood.js';
import type { Device } from '../engine/devices.js';
import { METHODS, PRECISIONS, TOLERANCE } from '../engine/options.js';
import type { EngineOptions, Precision } from '../engine/options.js';
import { timeEvaluation, type TimedEvaluation } from '../model/timing.js';
import { messageOf } from '../support/errors.js';
import { useAndDispose } from '../support/disposal.js';
import { PAPER_MODELS, type ModelName } from '../model/parameters.js';
import { simulateSpacetime, type SpacetimeSimulation } from '../model/simulate.js';
import { judge, type ValidationCheck, type ValidationContext } from './check.js';

/** What this machine has. `missing` says why there is no addon, or else no device. */
export interface Machine {
  hasAddon: boolean;
  devices: Device[];
  missing?: string;
}

interface SolvedOutbreak extends SpacetimeSimulation {
  model: ModelName;
  reference: TimedEvaluation;
}

const XI0 = 0.6;
const BACKGROUND = { mu0: 1 - XI0, tau_t: 20 };
// The median of three leaves out the first, which also plans and compiles.
const REPEATS = 3;
const ROW = { group: 'likelihood', against: 'reference' } as const;

/** An outbreak of about this many events. */
export function simulateOutbreak(
  events: number,
  model: ModelName,
  seed: number,
): SpacetimeSimulation {
  const background = events * (1 - XI0);
  return simulateSpacetime({ model, seed, background, parameters: { xi0: XI0 } });
}

export async function checkLikelihoods(
  machine: Machine,
  events: number,
  context: ValidationContext,
) {
  const skipped = (name: string, note?: string): ValidationCheck => ({
    ...ROW,
    name,
    verdict: 'skipped',
    note,
  });
  if (!machine.hasAddon) return ['cpu', 'opencl'].map((name) => skipped(name, machine.missing));

  context.onStage('reference likelihood');
  const outbreaks = await solveByReference(events, context);
  const checks: ValidationCheck[] = [];
  for (const device of [undefined, ...machine.devices]) {
    for (const method of METHODS) {
      for (const precision of PRECISIONS) {
        const name = `${device ? `opencl:${device.index}` : 'cpu'} ${method} ${precision}`;
        const place: EngineOptions = device
          ? { backend: 'opencl', devices: [device.index] }
          : { backend: 'cpu' };
        context.onStage(name);
        checks.push(
          device && precision === 'double' && !device.fp64
            ? skipped(name, `${device.name} has no double precision.`)
            : await checkEngine(name, { ...place, method, precision }, outbreaks, context),
        );
      }
    }
  }
  return machine.devices.length > 0 ? checks : [...checks, skipped('opencl', machine.missing)];
}

async function solveByReference(
  events: number,
  context: ValidationContext,
): Promise<SolvedOutbreak[]> {
  const outbreaks: SolvedOutbreak[] = [];
  for (const model of PAPER_MODELS) {
    const outbreak = { ...simulateOutbreak(events, model, context.seed), model };
    const reference = await evaluate(outbreak, { backend: 'reference' }, 1, context);
    outbreaks.push({ ...outbreak, reference });
  }
  return outbreaks;
}

/** The row shows the worse of the two models. A back end that throws has failed. */
async function checkEngine(
  name: string,
  options: EngineOptions & { precision: Precision },
  outbreaks: SolvedOutbreak[],
  context: ValidationContext,
): Promise<ValidationCheck> {
  const seconds = { reference: 0, own: 0 };
  let error = 0;
  let isWithinBound = true;
  try {
    for (const outbreak of outbreaks) {
      const { reference, events } = outbreak;
      const found = await evaluate(outbreak, options, REPEATS, context);
      const gap = Math.abs(found.loglik - reference.loglik);
      error = Math.max(error, gap / events.t.length);
      isWithinBound &&= gap <= found.errorBound + reference.errorBound;
      seconds.reference += reference.seconds;
      seconds.own += found.seconds;
    }
  } catch (failure) {
    context.signal?.throwIfAborted();
    return { ...ROW, name, verdict: 'failed', note: messageOf(failure) };
  }
  const allowed = TOLERANCE[options.precision];
  const check = judge({ ...ROW, name, error, allowed, speedup: seconds.reference / seconds.own });
  if (isWithinBound) return check;
  return { ...check, verdict: 'failed', note: 'The error is above the bound that it reported.' };
}

async function evaluate(
  { events, domain, model, parameters }: Omit<SolvedOutbreak, 'reference'>,
  options: EngineOptions,
  repeat: number,
  { signal }: ValidationContext,
): Promise<TimedEvaluation> {
  const opened = await createLikelihood(events, { ...domain, model, ...options });
  return useAndDispose(opened, signal, (likelihood) =>
    timeEvaluation(likelihood, { ...BACKGROUND, ...parameters }, { repeat }),
  );
}
