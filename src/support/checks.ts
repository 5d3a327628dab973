// Checks on the arguments of public functions, which JavaScript callers can get wrong.
import { checkCommonOptions, checkObject, shown } from './arguments.js';
import { InputError } from './errors.js';
import { twinsOf } from './twins.js';

export { checkObject };

export function checkPositive(name: string, value: unknown): number {
  if (typeof value !== 'number' || !Number.isFinite(value) || value <= 0) {
    throw new InputError(`${name} must be a positive number, but is ${shown(value)}.`);
  }
  return value;
}

export function checkInteger(name: string, value: unknown, least: number, most = Infinity): number {
  if (typeof value !== 'number' || !Number.isSafeInteger(value) || value < least || value > most) {
    const range = most === Infinity ? `of at least ${least}` : `from ${least} to ${most}`;
    throw new InputError(`${name} must be a whole number ${range}, but is ${shown(value)}.`);
  }
  return value;
}

export function checkList(name: string, list: ArrayLike<number>): ArrayLike<number> {
  if (Array.isArray(list) || ArrayBuffer.isView(list)) return list;
  throw new InputError(`${name} must be an array of numbers.`);
}

export function checkChoice<T extends string>(
  name: string,
  value: unknown,
  choices: readonly T[],
): T {
  const choice = choices.find((candidate) => candidate === value);
  if (choice === undefined) {
    throw new InputError(`${name} must be one of ${choices.join(', ')}, but is ${shown(value)}.`);
  }
  return choice;
}

/** A misspelt option would otherwise fall back on its default without a word. */
export function checkKnownKeys(kind: string, given: object, known: readonly string[]): void {
  checkObject(kind.replace(/^\w+/, '$&s'), given, `{ ${known[0]}: … }`);
  const unknown = Object.keys(given).find((key) => !known.includes(key));
  if (unknown === undefined) return checkCommonOptions(given as Record<string, unknown>);
  const twins = twinsOf(unknown, known);
  const remedy = twins.length > 0 ? twins.join(' and ') : `one of ${known.join(', ')}`;
  throw new InputError(`Unknown ${kind} "${unknown}". Use ${remedy}.`);
}

export function checkRange(name: string, value: unknown, least: number, most: number): number {
  if (typeof value !== 'number' || !(value >= least && value <= most)) {
    const [low, high] = [least, most].map(shortest);
    throw new InputError(
      `${name} must be a number from ${low} to ${high}, but is ${shown(value)}.`,
    );
  }
  return value;
}

function shortest(value: number): string {
  const power = value.toExponential().replace('+', '');
  return power.length + 2 < String(value).length ? power : String(value);
}
