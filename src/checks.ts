// Checks on the arguments of public functions, which JavaScript callers can get wrong.
import { InputError } from './errors.js';

export function checkPositive(name: string, value: unknown): number {
  if (typeof value !== 'number' || !Number.isFinite(value) || value <= 0) {
    throw new InputError(`${name} must be a positive number, but is ${String(value)}.`);
  }
  return value;
}

export function checkInteger(name: string, value: unknown, least: number, most = Infinity): number {
  if (typeof value !== 'number' || !Number.isSafeInteger(value) || value < least || value > most) {
    const range = most === Infinity ? `of at least ${least}` : `from ${least} to ${most}`;
    throw new InputError(`${name} must be a whole number ${range}, but is ${String(value)}.`);
  }
  return value;
}

export function checkChoice<T extends string>(
  name: string,
  value: unknown,
  choices: readonly T[],
): T {
  const choice = choices.find((candidate) => candidate === value);
  if (choice === undefined) {
    throw new InputError(`${name} must be one of ${choices.join(', ')}, but is ${String(value)}.`);
  }
  return choice;
}

/** A misspelt option would otherwise fall back on its default without a word. */
export function checkKnownKeys(kind: string, given: object, known: readonly string[]): void {
  const unknown = Object.keys(given).find((key) => !known.includes(key));
  if (unknown !== undefined) {
    throw new InputError(`Unknown ${kind} "${unknown}". Use one of ${known.join(', ')}.`);
  }
}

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
