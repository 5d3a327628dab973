// The laws of the delay that a series may have, and how a user names one with its values.
import { checkChoice, checkKnownKeys, checkObject, checkRange } from '../support/checks.js';
import { InputError } from '../support/errors.js';
import type { Delay } from '../model/laws/delay.js';
import { EXPONENTIAL_KERNEL } from '../model/laws/exponential.js';
import { GAMMA_KERNEL } from '../model/laws/gamma.js';
import type { SeriesLaw } from '../model/laws/law.js';
import { POWER_LAW_KERNEL } from '../model/laws/power-law.js';
import { UNIFORM_KERNEL } from '../model/laws/uniform.js';
import type { Values } from '../model/parameters.js';

const KERNELS = {
  uniform: UNIFORM_KERNEL,
  exponential: EXPONENTIAL_KERNEL,
  gamma: GAMMA_KERNEL,
  'power-law': POWER_LAW_KERNEL,
};

export type KernelFamily = keyof typeof KERNELS;
export const KERNEL_FAMILIES = Object.keys(KERNELS) as KernelFamily[];

/** A kernel as plain data, such as `{ family: 'gamma', shape: 2.5, scale: 2 }`. Delays are in days. */
export type KernelSpec = {
  [Family in KernelFamily]: { family: Family } & ReturnType<(typeof KERNELS)[Family]['withMean']>;
}[KernelFamily];

/** A kernel as the commands take it: `gamma:2.5,2`. */
export type KernelText = `${KernelFamily}:${string}`;

export const KERNEL_FORMS = KERNEL_FAMILIES.map(
  (family) => `${family}:${kernelNames(family).join(',').toUpperCase()}`,
).join(', ');

export function lawOf(family: KernelFamily): SeriesLaw {
  return KERNELS[family];
}

export function kernelNames(family: KernelFamily): string[] {
  return Object.keys(lawOf(family).parameters);
}

export function kernelValues(kernel: KernelSpec): Values {
  const given: Record<string, unknown> = kernel;
  return Object.fromEntries(
    kernelNames(kernel.family).map((name) => [name, given[name] as number]),
  );
}

/** From the values in the order of their names. */
export function kernelOf(family: KernelFamily, values: readonly number[]): KernelSpec {
  const named = kernelNames(family).map((name, i) => [name, values[i]] as const);
  return { family, ...Object.fromEntries(named) } as KernelSpec;
}

/** Does not check the parameters, so that a fit may go where `checkKernel` would refuse. */
export function createKernel(kernel: KernelSpec): Delay {
  return lawOf(kernel.family).at(kernelValues(kernel));
}

/** The values are not yet checked. Undefined if the text has another form. */
export function parseKernelText(text: string): KernelSpec | undefined {
  const [name, list = '', ...rest] = text.split(':');
  const family = KERNEL_FAMILIES.find((candidate) => candidate === name);
  const values = list.split(',').map((item) => (item.trim() === '' ? NaN : Number(item)));
  if (!family || rest.length > 0 || !values.every(Number.isFinite)) return undefined;
  return values.length === kernelNames(family).length ? kernelOf(family, values) : undefined;
}

export function checkKernel(given: KernelSpec | KernelText): KernelSpec {
  const spec = (typeof given === 'string' ? parseKernelText(given) : given) as KernelSpec;
  if (typeof given === 'string' && !spec) {
    throw new InputError(`kernel must be an object or one of ${KERNEL_FORMS}, but is ${given}.`);
  }
  checkObject('kernel', spec, "{ family: 'uniform', width: 20 }");
  const family = checkChoice("The kernel's family", spec.family, KERNEL_FAMILIES);
  checkKnownKeys(`parameter of the ${family} kernel`, spec, ['family', ...kernelNames(family)]);
  for (const [name, value] of Object.entries(kernelValues(spec))) {
    checkRange(`The kernel's ${name}`, value, ...lawOf(family).parameters[name].range);
  }
  return { ...spec };
}
