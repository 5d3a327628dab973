// Names of places and groups, which one file may spell in several ways.
import { bareText, isMissing } from './numbers.js';

const PLAIN_LETTERS: Record<string, string> = {
  ß: 'ss',
  æ: 'ae',
  œ: 'oe',
  ø: 'o',
  ł: 'l',
  đ: 'd',
  ı: 'i',
  '&': 'and',
};

/** Without accents, and with the usual stand-ins for letters such as ß. */
export function withPlainLetters(name: string): string {
  return name
    .normalize('NFKD')
    .replace(/[\u0300-\u036f\u02bb\u02bc]/g, '')
    .replace(/[ßæœøłđı&ÆŒØŁĐ]/g, (letter) => {
      return PLAIN_LETTERS[letter] ?? PLAIN_LETTERS[letter.toLowerCase()].toUpperCase();
    });
}

/**
 * Without letter case, accents, spaces or punctuation. What tells numbers apart stays, as in
 * `1-14` and `11-4`, or `<5` and `5+`; so do the marks of scripts in which they are letters.
 */
export function spelling(name: string): string {
  return withPlainLetters(name.normalize('NFKD').toLowerCase())
    .replace(/(\d)[^\p{L}\p{N}]+(?=\d)/gu, '$1_')
    .replace(/[^\p{L}\p{M}\p{N}_+<>]|(?<!\d)_|_(?!\d)/gu, '');
}

/** Without its dots, a German vowel is written plain or with an e: Thuringen, Thueringen. */
function spellings(name: string): string[] {
  const withE = name.normalize('NFKD').replace(/(?<=[aou])\u0308/gi, 'e');
  return (withE === name ? [name] : [name, withE]).map(spelling);
}

export function isSameName(one: string, other: string): boolean {
  const known = spellings(one);
  return spellings(other).some((spelt) => known.includes(spelt));
}

function labelOf(cell: string): string {
  // JHU lists the cases of no known province under this name.
  return isMissing(cell) && !/unknown/i.test(cell) ? '' : bareText(cell);
}

/** Numbers the combinations of some columns' cells. Two spellings of one name get one number. */
export class Labels {
  /** Each combination, as it was first spelt. A missing name is empty. */
  readonly list: string[][] = [];
  private readonly byCells = new Map<string, number>();
  private readonly bySpelling = new Map<string, number>();

  constructor(private readonly columns: number[]) {}

  indexOf(cells: string[]): number {
    const { columns } = this;
    const key = columns.length === 1 ? cells[columns[0]] : columns.map((i) => cells[i]).join('\n');
    return this.byCells.get(key) ?? this.add(key, cells);
  }

  private add(key: string, cells: string[]): number {
    const names = this.columns.map((column) => labelOf(cells[column]));
    const ways = names.map(spellings);
    const spelt = [0, -1].map((way) => ways.map((ofName) => ofName.at(way)).join('\n'));
    const index =
      this.bySpelling.get(spelt[0]) ?? this.bySpelling.get(spelt[1]) ?? this.list.push(names) - 1;
    for (const each of spelt) this.bySpelling.set(each, index);
    this.byCells.set(key, index);
    return index;
  }
}

/** Numbers the distinct values, in the order in which they appear. */
export function numbered(values: Float64Array) {
  const indices = new Uint32Array(values.length);
  const distinct: number[] = [];
  // Most values are indices themselves, for which a table is much faster than a Map.
  const ofSmall = new Int32Array(values.length).fill(-1);
  const ofOthers = new Map<number, number>();
  let index = -1;
  for (let i = 0; i < values.length; i++) {
    const value = values[i];
    const isSmall = value >>> 0 === value && value < ofSmall.length;
    if (isSmall) index = ofSmall[value];
    // Times repeat on many rows, or come in the same order for each place.
    else if (index + 1 < distinct.length && value === distinct[index + 1]) index++;
    else if (i === 0 || value !== values[i - 1]) index = ofOthers.get(value) ?? -1;
    if (index < 0) {
      index = distinct.push(value) - 1;
      if (isSmall) ofSmall[value] = index;
      else ofOthers.set(value, index);
    }
    indices[i] = index;
  }
  return { indices, distinct };
}

/** In the order in which they appear. */
export function distinctValues(values: Float64Array): number[] {
  return numbered(values).distinct;
}

/** Numbers the distinct pairs of two columns of numbers, in the order in which they appear. */
export function pairIndices(first: Float64Array, second: Float64Array): Float64Array {
  const [a, b] = [numbered(first), numbered(second)];
  const keys = new Float64Array(first.length);
  for (let i = 0; i < keys.length; i++) keys[i] = a.indices[i] * b.distinct.length + b.indices[i];
  keys.set(numbered(keys).indices);
  return keys;
}
