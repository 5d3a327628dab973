// Loads the C++ addon, whose side of these types is native/addon/.
import { existsSync } from 'node:fs';
import { createRequire } from 'node:module';
import { fileURLToPath } from 'node:url';
import { messageOf } from '../support/errors.js';
import type { Engine, Problem } from './engine.js';
import type { InstructionSet, Method, Precision, Shard } from './options.js';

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
interface NativeHandle extends Omit<Engine, 'info' | 'massError'> {
  /** Resolves to a description of the hardware. */
  open(problem: Problem, settings: NativeSettings): Promise<string>;
}

interface Addon {
  Engine: new () => NativeHandle;
  /** By event: the share of its offspring that falls inside the boundary. */
  sharesInside(problem: Problem, sigmaX: number, q?: number): Float64Array;
  /** Those that this processor has, narrowest first. */
  instructionSets(): InstructionSet[];
  listDevices(): Promise<Device[]>;
}

const PACKAGE_FOLDER = fileURLToPath(new URL('../../', import.meta.url));
const BUILT = `${PACKAGE_FOLDER}build/Release/hawkes.node`;
const PREBUILT = `${PACKAGE_FOLDER}prebuilds/${process.platform}-${process.arch}/hawkes.node`;

/** One that was built on this machine comes before the one that the package carries. */
export function loadAddon(): Addon {
  try {
    const path = [BUILT, PREBUILT].find((each) => existsSync(each)) ?? BUILT;
    return createRequire(import.meta.url)(path) as Addon;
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
