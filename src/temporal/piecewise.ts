// Functions of time that are constant between changes: the background, and a schedule of ρ.
import { checkKnownKeys, checkObject, checkRange } from '../support/checks.js';
import { InputError } from '../support/errors.js';

/** The value holds from this time until the next piece begins. */
export interface Piece {
  from: number;
  value: number;
}

export type Piecewise = readonly Piece[];

const LATEST_CHANGE = 1e9;

export function checkPiecewise(name: string, pieces: Piecewise, least: number, most: number) {
  const example = '{ from: 0, value: 2 }';
  if (!Array.isArray(pieces) || pieces.length === 0) {
    throw new InputError(`The ${name} must be a list of pieces, such as [${example}].`);
  }
  return (pieces as Piecewise).map((piece, index, all): Piece => {
    checkObject(`Each piece of the ${name}`, piece, example);
    checkKnownKeys(`key in the ${name}`, piece, ['from', 'value']);
    const from = checkRange(`Each day of the ${name}`, piece.from, 0, LATEST_CHANGE);
    if (index > 0 && from <= all[index - 1].from) {
      throw new InputError(
        `The days of the ${name} must increase, but ${from} follows ${all[index - 1].from}.`,
      );
    }
    return { from, value: checkRange(`The ${name} on day ${from}`, piece.value, least, most) };
  });
}

/** The value at a time, and when it next changes. Before the first piece it is `initial`. */
export function pieceAt(pieces: Piecewise, time: number, initial: number) {
  let begun = 0;
  let end = pieces.length;
  while (begun < end) {
    const middle = (begun + end) >> 1;
    if (pieces[middle].from <= time) begun = middle + 1;
    else end = middle;
  }
  return {
    value: begun > 0 ? pieces[begun - 1].value : initial,
    until: begun < pieces.length ? pieces[begun].from : Infinity,
  };
}
