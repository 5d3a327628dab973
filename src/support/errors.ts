/** The caller's data or settings are at fault. The message names the cause and the remedy. */
export class InputError extends Error {
  override name = 'InputError';
}

/** Also true of an InputError that crossed a worker boundary, which keeps only its name. */
export function isInputError(error: unknown): error is InputError {
  return error instanceof Error && error.name === 'InputError';
}

export function messageOf(error: unknown): string {
  return error instanceof Error ? error.message : String(error);
}
