// Mistakes that JavaScript callers make with any public function: a forgotten argument or `await`.
import { inspect } from 'node:util';
import { InputError } from './errors.js';

function isPromise(value: unknown): boolean {
  return typeof (value as { then?: unknown } | null | undefined)?.then === 'function';
}

/** A value for an error message, in which "5" must not pass for 5. */
export function shown(value: unknown): string {
  if (isPromise(value)) return 'a promise (put await before the call that gives it)';
  if (value === undefined) return 'missing';
  if (Array.isArray(value)) return `[${value.slice(0, 6).map(shown).join(', ')}]`;
  if (typeof value === 'object' && value !== null) return 'an object';
  if (typeof value !== 'string') return inspect(value);
  const looksLikeNumber = value.trim() !== '' && Number.isFinite(Number(value));
  return looksLikeNumber ? `the string "${value}"` : value;
}

/** An argument that must be an object, with none of its values still a promise. */
export function checkObject(name: string, value: unknown, example: string): void {
  if (typeof value !== 'object' || value === null || Array.isArray(value) || isPromise(value)) {
    throw new InputError(`${name} must be an object, such as ${example}, but is ${shown(value)}.`);
  }
  const pending = ArrayBuffer.isView(value)
    ? undefined
    : Object.entries(value).find(([, inner]) => isPromise(inner));
  if (pending) throw new InputError(`${pending[0]} is ${shown(pending[1])}.`);
}

export function checkMethods(name: string, value: unknown, methods: string[]): void {
  const lacking = methods.find(
    (method) => typeof (value as Record<string, unknown> | undefined)?.[method] !== 'function',
  );
  if (lacking === undefined) return;
  throw new InputError(`${name} must have the method ${lacking}, but is ${shown(value)}.`);
}

/** The options that mean the same to every function. */
export function checkCommonOptions({ signal, onProgress }: Record<string, unknown>): void {
  if (signal && typeof (signal as AbortSignal).throwIfAborted !== 'function') {
    throw new InputError(
      `signal must be an AbortSignal, such as controller.signal, but is ${shown(signal)}.`,
    );
  }
  if (onProgress && typeof onProgress !== 'function') {
    throw new InputError(`onProgress must be a function, but is ${shown(onProgress)}.`);
  }
}

export function checkPath(path: unknown): void {
  if (typeof path !== 'string') {
    throw new InputError(`The path of the file must be a string, but is ${shown(path)}.`);
  }
}

/** The arguments of a function that takes events, and then options with their area and window. */
export function checkEventsAndDomain(events: unknown, options: unknown): void {
  if (events === undefined) {
    throw new InputError(
      'events is missing. If it comes from readEvents, put await before that call.',
    );
  }
  checkObject('events', events, '{ t, x, y }');
  if ('events' in (events as object)) {
    throw new InputError('Give the events and the domain apart, as (data.events, data.domain).');
  }
  checkObject('options', options, '{ area: 100, window: [0, 365] }');
  const { window } = options as { window?: unknown };
  if (Array.isArray(window) && window.some((end) => typeof end === 'string')) {
    throw new InputError(`window must be two numbers, but is ${shown(window)}.`);
  }
}
