// Every back end, method and precision of the likelihood, against the reference.
import { createLikelihood } from '../model/create-likelihood.js';
import type { Device } from '../engine/devices.js';
import { METHODS, PRECISIONS, TOLERANCE } from '../engine/options.js';
import type { EngineOptions, Precision } from '../engine/options.js';
import { timeEvaluation, type TimedEvaluation } from '../model/timing.js';
import { messageOf } from '../support/errors.js';
import { useAndDispose } from '../support/disposal.js';
import type { Events } from '../data/events/events.js';
import type { LikelihoodOptions } from '../model/likelihood.js';
import type { Values } from '../model/parameters.js';
import { judge, type ValidationCheck, type ValidationContext } from './check.js';
import { BACKGROUND, CASES, simulateOutbreak, type ModelCase } from './outbreaks.js';

/** What this machine has. `missing` says why there is no addon, or else no device. */
export interface Machine {
  hasAddon: boolean;
  devices: Device[];
  missing?: string;
}

interface Outbreak {
  events: Events;
  options: LikelihoodOptions;
  values: Values;
}

interface SolvedOutbreak extends Outbreak {
  reference: TimedEvaluation;
  statedError: number;
}

/** A slope may be off by this many times what the log-likelihood may. */
const SLOPE_SLACK = 100;
// The median of three leaves out the first, which also plans and compiles.
const REPEATS = 3;
const ROW = { group: 'likelihood', against: 'reference' } as const;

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
  const parts = new Map<string, SolvedOutbreak[]>();
  for (const [part, cases] of Object.entries(CASES)) {
    parts.set(part, await solveByReference(cases, events, context));
  }
  const checks: ValidationCheck[] = [];
  for (const device of [undefined, ...machine.devices]) {
    for (const method of METHODS) {
      for (const precision of PRECISIONS) {
        const name = `${device ? `opencl:${device.index}` : 'cpu'} ${method} ${precision}`;
        const place: EngineOptions = device
          ? { backend: 'opencl', devices: [device.index] }
          : { backend: 'cpu' };
        if (device && precision === 'double' && !device.fp64) {
          checks.push(skipped(name, `${device.name} has no double precision.`));
          continue;
        }
        for (const [part, outbreaks] of parts) {
          const engine = { ...place, method, precision };
          checks.push(await checkEngine(name + part, engine, outbreaks, context));
        }
      }
    }
  }
  return machine.devices.length > 0 ? checks : [...checks, skipped('opencl', machine.missing)];
}

async function solveByReference(
  cases: ModelCase[],
  size: number,
  context: ValidationContext,
): Promise<SolvedOutbreak[]> {
  const outbreaks: SolvedOutbreak[] = [];
  for (const own of cases) {
    const { events, domain, parameters } = simulateOutbreak(size, context.seed, own);
    const outbreak: Outbreak = {
      events,
      options: { ...domain, background: 'paper', ...own.choice, ...own.likelihood },
      values: { ...BACKGROUND, ...parameters, ...own.values },
    };
    // Each type has a weight of its own.
    if (domain.types) delete outbreak.values.mu0;
    const reference = await evaluate(outbreak, { backend: 'reference' }, 1, context);
    outbreaks.push({ ...outbreak, reference, statedError: own.statedError ?? 0 });
  }
  return outbreaks;
}

/** The row shows the worst of the outbreaks. A back end that throws has failed. */
async function checkEngine(
  name: string,
  options: EngineOptions & { precision: Precision },
  outbreaks: SolvedOutbreak[],
  context: ValidationContext,
): Promise<ValidationCheck> {
  const seconds = { reference: 0, own: 0 };
  const stated = outbreaks.map(({ statedError }) => statedError);
  const allowed = Math.max(TOLERANCE[options.precision], ...stated);
  let error = 0;
  let note: string | undefined;
  context.onStage(name);
  try {
    for (const outbreak of outbreaks) {
      const { reference, events } = outbreak;
      const found = await evaluate(outbreak, options, REPEATS, context);
      const gap = Math.abs(found.loglik - reference.loglik);
      error = Math.max(error, gap / events.t.length);
      note ??= brokenPromise(found, reference, allowed * events.t.length);
      seconds.reference += reference.seconds;
      seconds.own += found.seconds;
    }
  } catch (failure) {
    context.signal?.throwIfAborted();
    return { ...ROW, name, verdict: 'failed', note: messageOf(failure) };
  }
  const check = judge({ ...ROW, name, error, allowed, speedup: seconds.reference / seconds.own });
  return note ? { ...check, verdict: 'failed', note } : check;
}

function brokenPromise(found: TimedEvaluation, exact: TimedEvaluation, allowed: number) {
  if (!(Math.abs(found.loglik - exact.loglik) <= found.errorBound + exact.errorBound)) {
    return 'The error is above the bound that it reported.';
  }
  const wrong = Object.entries(exact.gradient!).find(
    ([name, slope]) => !(Math.abs(found.gradient![name] - slope) <= SLOPE_SLACK * allowed),
  );
  return wrong && `The slope by ${wrong[0]} is wrong.`;
}

async function evaluate(
  { events, options, values }: Outbreak,
  engine: EngineOptions,
  repeat: number,
  { signal }: ValidationContext,
): Promise<TimedEvaluation> {
  const opened = await createLikelihood(events, { ...options, ...engine });
  return useAndDispose(opened, signal, (likelihood) =>
    timeEvaluation(likelihood, values, { repeat, gradient: true }),
  );
}
