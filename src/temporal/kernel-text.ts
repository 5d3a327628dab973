// A kernel as the commands take it: `gamma:2.5,2`.
import { KERNEL_FAMILIES, KERNEL_PARAMETERS, type KernelFamily } from './names.js';

export type KernelText = `${KernelFamily}:${string}`;

export const KERNEL_FORMS = KERNEL_FAMILIES.map(
  (family) => `${family}:${KERNEL_PARAMETERS[family].join(',').toUpperCase()}`,
).join(', ');

/** The family and its named values, which are not yet checked; undefined for another form. */
export function parseKernelText(text: string): object | undefined {
  const [name, list = '', ...rest] = text.split(':');
  const family = KERNEL_FAMILIES.find((candidate) => candidate === name);
  const values = list.split(',').map((item) => (item.trim() === '' ? NaN : Number(item)));
  if (!family || rest.length > 0 || !values.every(Number.isFinite)) return undefined;
  const names = KERNEL_PARAMETERS[family];
  if (values.length !== names.length) return undefined;
  return { family, ...Object.fromEntries(names.map((key, i) => [key, values[i]])) };
}
