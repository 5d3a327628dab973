// The choice of what computes the sums.
export const BACKENDS = ['auto', 'reference', 'cpu', 'opencl'] as const;
export const METHODS = ['fast', 'dense'] as const;
export const PRECISIONS = ['single', 'double'] as const;
export const INSTRUCTION_SETS = ['baseline', 'avx2', 'avx512'] as const;

export type Backend = (typeof BACKENDS)[number];
export type Method = (typeof METHODS)[number];
export type Precision = (typeof PRECISIONS)[number];
export type InstructionSet = (typeof INSTRUCTION_SETS)[number];

/** The accuracy contract: the log-likelihood is within this, times N, of its exact value. */
export const TOLERANCE: Record<Precision, number> = { single: 1e-6, double: 1e-10 };

/** What computes the likelihood. No choice here moves the result beyond the accuracy contract. */
export interface EngineOptions {
  /** Default `auto`: a GPU where it should be faster, and otherwise the CPU. */
  backend?: Backend;
  /** Default `fast`. */
  method?: Method;
  /** Default `single`. */
  precision?: Precision;
  /** Default: all that this process may use. The result does not depend on it. */
  threads?: number;
  /** Default: the widest that the processor has. */
  instructionSet?: InstructionSet;
  /** OpenCL devices, by their index in `listDevices()`. Several share each evaluation. */
  devices?: readonly number[];
}

/** One of `count` parts of about equal work. The parts' evaluations add up to the whole. */
export interface Shard {
  index: number;
  count: number;
}

export interface EngineInfo {
  backend: Exclude<Backend, 'auto'>;
  method: Method;
  precision: Precision;
  /** For people: the instruction set and threads, or the devices' names. */
  hardware: string;
}
