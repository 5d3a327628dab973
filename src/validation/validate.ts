// Each fast path against its exact twin, on this machine.
import { checkInteger, checkKnownKeys } from '../support/checks.js';
import { loadAddon } from '../engine/addon.js';
import { listDevices, NO_DEVICE_REMEDY } from '../engine/devices.js';
import { messageOf } from '../support/errors.js';
import { freshSeed } from '../math/random.js';
import type { ValidationCheck, ValidationContext } from './check.js';
import { checkCounts } from './counts.js';
import { checkEpidemics } from './epidemics.js';
import { checkLikelihoods, type Machine } from './likelihoods.js';
import { checkRecovery } from './recovery.js';

export interface ValidateOptions {
  /** About how many events the likelihoods are compared on. Default 3,000. */
  events?: number;
  /** Runs of each exact epidemic simulator. Default 400. */
  runs?: number;
  /** Default: a fresh one, which the result reports. */
  seed?: number;
  signal?: AbortSignal;
  onProgress?: (stage: string) => void;
}

export interface Validation {
  /** No check failed. Some may have been skipped. */
  ok: boolean;
  seed: number;
  checks: ValidationCheck[];
}

const OPTION_NAMES = ['events', 'runs', 'seed', 'signal', 'onProgress'];
// With fewer runs the standard errors are too rough for the stated rate of false alarms.
const LEAST_RUNS = 100;

export async function validate(options: ValidateOptions = {}): Promise<Validation> {
  checkKnownKeys('option', options, OPTION_NAMES);
  const events = checkInteger('events', options.events ?? 3000, 100, 100_000);
  const runs = checkInteger('runs', options.runs ?? 400, LEAST_RUNS, 40_000);
  const seed = checkInteger('seed', options.seed ?? freshSeed(), 0);
  const { signal, onProgress } = options;
  const context: ValidationContext = { seed, signal, onStage: (stage) => onProgress?.(stage) };
  const machine = await inspectMachine();
  const checks = [
    ...(await checkLikelihoods(machine, events, context)),
    ...(await checkEpidemics(runs, context)),
    ...(await checkRecovery(machine, context)),
    ...(await checkCounts(machine, context)),
  ];
  return { ok: checks.every(({ verdict }) => verdict !== 'failed'), seed, checks };
}

async function inspectMachine(): Promise<Machine> {
  try {
    loadAddon();
  } catch (error) {
    return { hasAddon: false, devices: [], missing: messageOf(error) };
  }
  const devices = await listDevices();
  if (devices.length > 0) return { hasAddon: true, devices };
  return { hasAddon: true, devices, missing: `There is no OpenCL device. ${NO_DEVICE_REMEDY}.` };
}
