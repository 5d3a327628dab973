// The column that says which events are known to come from outside.
import { InputError } from '../../support/errors.js';
import type { Random } from '../../math/random.js';
import { isMissing } from '../cells/numbers.js';
import { counted, quote } from '../cells/wording.js';
import { textAt, type RawColumn } from './raw-column.js';

const YES = /^(y|yes|t|true|import(ed)?|travel(-related)?)$/i;
const NO = /^(n|no|f|false|local(ly acquired)?|autochthonous|domestic|not imported)$/i;

export function isYesOrNo(text: string): boolean {
  return YES.test(text) || NO.test(text);
}

/**
 * How many events of each of these rows are imported. `rows` count from 1. A cell says yes or no for
 * its whole row, or gives a number, which the row's count includes. An empty cell is a no.
 */
export function importedOfRows(
  raw: RawColumn,
  rows: Float64Array,
  counts: Float64Array | undefined,
  notes: string[],
): Float64Array {
  const subject = `The column ${quote(raw.name)} of --imported`;
  let unknown = 0;
  const imported = rows.map((row, i) => {
    const [number, count] = [raw.numbers[row - 1], counts ? counts[i] : 1];
    if (Number.isInteger(number) && number >= 0 && number <= count) return number;
    const text = textAt(raw, row - 1);
    if (YES.test(text)) return count;
    if (NO.test(text)) return 0;
    if (Number.isNaN(number) && isMissing(text)) {
      unknown++;
      return 0;
    }
    const numbers = counts ? `a whole number from 0 to the row's count, ${count}` : '1 or 0';
    throw new InputError(
      `${subject} has ${quote(text)} in row ${row} of the data. It must be yes or no, or ${numbers}.`,
    );
  });
  if (unknown > 0)
    notes.push(`${subject} says nothing in ${counted(unknown, 'row')}: taken as no.`);
  return imported;
}

/**
 * 1 for each event that is imported, and else 0. Where only some of a record's count are, those are
 * drawn without replacement, which is right for a sample of the events too.
 */
export function markImported(
  ofRecords: Float64Array,
  counts: Float64Array | undefined,
  recordOf: Uint32Array,
  makeRandom: () => Random,
): Float64Array {
  const [imported, left] = [ofRecords.slice(), counts?.slice()];
  let random: Random | undefined;
  return Float64Array.from(recordOf, (record) => {
    const among = left ? left[record]-- : 1;
    const isImported =
      imported[record] > 0 &&
      (imported[record] >= among || (random ??= makeRandom()).integer(among) < imported[record]);
    imported[record] -= Number(isImported);
    return Number(isImported);
  });
}
