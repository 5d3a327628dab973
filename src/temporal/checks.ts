// Checks on the parts of a temporal model.
import { InputError } from '../errors.js';

export function checkRange(name: string, value: unknown, least: number, most: number): number {
  if (typeof value !== 'number' || !(value >= least && value <= most)) {
    const [low, high] = [least, most].map(shortest);
    throw new InputError(
      `${name} must be a number from ${low} to ${high}, but is ${String(value)}.`,
    );
  }
  return value;
}

export function checkObject(name: string, value: unknown, example: string): void {
  if (typeof value !== 'object' || value === null || Array.isArray(value)) {
    throw new InputError(`${name} must be an object, such as ${example}.`);
  }
}

function shortest(value: number): string {
  const power = value.toExponential().replace('+', '');
  return power.length + 2 < String(value).length ? power : String(value);
}
