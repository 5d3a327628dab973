// Loads the C++ addon, whose side of these types is native/addon/.
import { createRequire } from 'node:module';
import { fileURLToPath } from 'node:url';
import { messageOf } from '../support/errors.js';
import type { Engine, Problem } from './engine.js';
import type { InstructionSet, Method, Precision, Shard } from './options.js';
import type { TriggerEngine, TriggerProblem } from './trigger-engine.js';

export interface CommonSettings {
  method: Method;
  precision: Precision;
  threads: number;
  instructionSet?: InstructionSet;
}

interface OpenClSettings {
  backend: 'opencl';
  device: number;
  /** The device's part of the problem's shard. */
  part: Shard;
  /** Of the method's kernel. */
  source: string;
}

export type NativeSettings = CommonSettings & ({ backend: 'cpu' } | OpenClSettings);

/** An OpenCL device. */
export interface Device {
  /** What the `devices` option takes. */
  index: number;
  name: string;
  platform: string;
  type: 'gpu' | 'cpu' | 'accelerator';
  /** The maker's PCI number. */
  vendor: number;
  /** Its compute units, and their highest clock rate. */
  units: number;
  megahertz: number;
  /** In bytes. */
  memory: number;
  /** Whether that memory is the host's. */
  integrated: boolean;
  /** Whether it has double precision. */
  fp64: boolean;
}

/** Owns a thread, on which its calls run in order. Arguments are copied at the call. */
export interface NativeHandle<Input> {
  /** Resolves to a description of the hardware. */
  open(problem: Input, settings: NativeSettings): Promise<string>;
  dispose(): void;
}

/** By event. */
export interface SmoothedTimes {
  /** The smoothed count B of engine.ts. */
  sums: Float64Array;
  /** d log B / d log bandwidth, less 1. It is 0 where B is. */
  slopes: Float64Array;
}

interface Addon {
  Engine: new () => NativeHandle<Problem> & Omit<Engine, 'info' | 'massError'>;
  TriggerEngine: new () => NativeHandle<TriggerProblem> & Omit<TriggerEngine, 'info'>;
  /** Those that this processor has, narrowest first. */
  instructionSets(): InstructionSet[];
  listDevices(): Promise<Device[]>;
  smoothTimes(t: Float64Array, bandwidth: number): SmoothedTimes;
  /**
   * Writes each event's Σ coefficient · value to `sums`, and returns the slopes of Σ log(offset + sum).
   * For each term in turn, `coefficients` has a column, and `terms` a value and its two slopes.
   */
  combineTerms(
    coefficients: Float32Array,
    terms: Float64Array,
    offset: Float64Array,
    sums: Float64Array,
  ): { sigmaX: number; sigmaT: number };
}

const PACKAGE_FOLDER = fileURLToPath(new URL('../../', import.meta.url));

export function loadAddon(): Addon {
  try {
    return createRequire(import.meta.url)('../../build/Release/hawkes.node') as Addon;
  } catch (error) {
    const [reason] = messageOf(error).split('\n');
    throw new Error(
      `The native addon cannot be loaded (${reason}). With a C++ compiler, make and Python ` +
        `installed, run "npm run install" in ${PACKAGE_FOLDER} to build it. ` +
        'Until then, --backend reference works without it.',
      { cause: error },
    );
  }
}
