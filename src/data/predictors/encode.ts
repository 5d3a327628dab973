// Marks and covariates as columns of numbers: as they are, or as zeros and ones for each level.
import { InputError } from '../../support/errors.js';
import { formatCount, formatNumber } from '../../support/format.js';
import { extent, mean, standardDeviation } from '../../math/statistics.js';
import { reorder, type Columns } from '../events/events.js';
import { FARTHEST_FROM_ZERO } from '../table/limits.js';
import { isMissing } from '../cells/numbers.js';
import { counted, quote, quoteList } from '../cells/wording.js';
import { collinearities } from './collinear.js';
import { checkDistinctNames, identifierOf } from './names.js';
import { MOST_LEVELS, textAt, tooManyLevels, type RawColumn } from './raw-column.js';

const KINDS = {
  mark: { heading: 'Mark', flag: '--marks', prefix: 'mark_', intercept: 'xi0' },
  covariate: { heading: 'Covariate', flag: '--covariates', prefix: 'beta_', intercept: 'rate' },
  type: { heading: 'Types', flag: '--types', prefix: 'xi_', intercept: 'xi0' },
};

/** Their pairs make 144 parameters. */
const MOST_TYPES = 12;

/** The events, or the regions and periods, that the columns are wanted for. */
export interface ColumnEntries {
  kind: keyof typeof KINDS;
  file: string;
  /** Each entry's row of the file, from 0. */
  rows: Uint32Array;
  /** So many entries at the start come before the test period, and settle how a column is read. */
  training: number;
  /** The entries from which the effects are estimated, where not all of those. */
  fitted?: Uint32Array;
}

interface Encoded {
  name: string;
  source: string;
  values: Float64Array;
}

/** These mean a missing number, but are good names of levels: no vaccine, an unknown sex. */
const LEVEL_WORDS = /^(none|unknown|missing)$/i;

export function encodeColumns(raw: RawColumn[], entries: ColumnEntries, notes: string[]): Columns {
  const encoded = raw.flatMap((column) =>
    holdsNumbers(column, entries)
      ? asNumbers(column, entries, notes)
      : asLevels(column, entries, notes),
  );
  checkDistinctNames(encoded, KINDS[entries.kind].prefix);
  checkEstimable(encoded, entries);
  return Object.fromEntries(encoded.map(({ name, values }) => [name, values]));
}

/** Each entry's index among the types' names. Numbers are names like any other. */
export function encodeTypes(raw: RawColumn, entries: ColumnEntries, notes: string[]) {
  const levels = findLevels(raw, entries);
  if (levels.length === 1 || levels.length > MOST_TYPES) {
    throw new InputError(
      `--types needs from 2 to ${MOST_TYPES} types, since each pair has a parameter, but the column ` +
        `${quote(raw.name)} has ${levels.length}. ${levels.length > 1 ? 'Group them' : 'Leave it out'}.`,
    );
  }
  const types = levels.map((level, k) => identifierOf(level) || `type${k + 1}`);
  const named = types.map((name, k) => ({ name, source: `the type ${quote(levels[k])}` }));
  checkDistinctNames(named, 'rate_');
  const pairs = types.flatMap((source, a) =>
    types.map((target, b) => ({
      name: `${source}_${target}`,
      source: `${quote(levels[a])} with ${quote(levels[b])}`,
    })),
  );
  checkDistinctNames(pairs, KINDS.type.prefix);
  const indexOf = new Map(levels.map((level, k) => [level, k]));
  const type = Float64Array.from(entries.rows, (row) => indexOf.get(textAt(raw, row))!);
  const counts = types.map(() => 0);
  for (const own of type) counts[own]++;
  const each = types.map((name, k) => {
    const spelt = name === levels[k] ? '' : ` for ${quote(levels[k])}`;
    return `${name}${spelt} (${formatCount(counts[k])})`;
  });
  notes.push(`Types in ${quote(raw.name)}: ${each.join(', ')}.`);
  return { type, types };
}

const subjectOf = ({ name }: RawColumn, { kind, file }: ColumnEntries) =>
  `The ${kind} ${quote(name)} of ${file}`;
const nameOf = ({ name, column }: RawColumn) => identifierOf(name) || `column${column + 1}`;

function holdsNumbers(
  { numbers, codes, texts }: RawColumn,
  { rows, training }: ColumnEntries,
): boolean {
  const isBlank = texts.map(isMissing);
  let numbersAhead = 0;
  for (const row of rows.subarray(0, training)) {
    if (!Number.isNaN(numbers[row])) numbersAhead++;
    else if (!isBlank[codes[row]]) numbersAhead--;
  }
  return numbersAhead > 0;
}

/** Refuses the rows whose text is faulty. `describe` takes the first such text, and where they are. */
function refuseTexts(
  raw: RawColumn,
  { rows }: ColumnEntries,
  isFaulty: (text: string) => boolean,
  describe: (text: string, where: string) => string,
): void {
  const faultyCodes = raw.texts.map(isFaulty);
  const faulty = rows.filter((row) => raw.codes[row] >= 0 && faultyCodes[raw.codes[row]]).sort();
  if (faulty.length === 0) return;
  const count = faulty.filter((row, i) => row !== faulty[i - 1]).length;
  const first = `row ${faulty[0] + 1} of the data`;
  const where = count === 1 ? first : `${counted(count, 'row')} (the first is ${first})`;
  throw new InputError(describe(quote(textAt(raw, faulty[0])), where));
}

function asNumbers(raw: RawColumn, entries: ColumnEntries, notes: string[]): Encoded[] {
  const { heading, prefix, flag } = KINDS[entries.kind];
  const subject = subjectOf(raw, entries);
  const values = reorder(raw.numbers, entries.rows);
  if (values.includes(NaN)) {
    const unread = entries.rows.filter((row) => Number.isNaN(raw.numbers[row]));
    const texts = new Set(Array.from(new Set(unread), (row) => textAt(raw, row)));
    refuseTexts(
      raw,
      entries,
      (text) => texts.has(text) && !isMissing(text),
      (text, where) =>
        `${subject} holds mostly numbers, but text such as ${text} in ${where}. Correct it, or, if ` +
        'the values are categories, begin each with a letter.',
    );
    refuseTexts(
      raw,
      entries,
      isMissing,
      (_, where) =>
        `${subject} is missing in ${where}. Fill in a value, or leave the column out of ${flag}.`,
    );
  }
  const [least, most] = extent(values.subarray(0, entries.training)).map((end) =>
    formatNumber(end),
  );
  const name = nameOf(raw);
  const origin = originOf(values.subarray(0, entries.training));
  const way = origin === 0 ? 'taken as they are' : `counted from ${origin}`;
  notes.push(
    `${heading} ${quote(raw.name)}: numbers from ${least} to ${most}, ${way} (${prefix}${name}).`,
  );
  const source = `the column ${quote(raw.name)}`;
  return [{ name, source, values: values.map((value) => value - origin) }];
}

/** Zero, or for a column that lies too far from it, a round number near its mean. */
function originOf(values: Float64Array): number {
  const [centre, sd] = [mean(values), standardDeviation(values)];
  if (!(sd > 0 && Math.abs(centre) > FARTHEST_FROM_ZERO * sd)) return 0;
  const step = 10 ** Math.ceil(Math.log10(sd));
  return Number((step * Math.round(centre / step)).toPrecision(12));
}

function textsIn(raw: RawColumn, rows: Uint32Array): Set<string> {
  const texts = new Set<string>();
  for (const row of rows) texts.add(textAt(raw, row));
  return texts;
}

/** The levels of the training entries, in alphabetical order. */
function findLevels(raw: RawColumn, entries: ColumnEntries): string[] {
  const subject = subjectOf(raw, entries);
  refuseTexts(
    raw,
    entries,
    (text) => isMissing(text) && !LEVEL_WORDS.test(text),
    (_, where) =>
      `${subject} is missing in ${where}. Fill in a value, or a level of its own such as ` +
      `"unknown", or leave the column out of ${KINDS[entries.kind].flag}.`,
  );
  const known = textsIn(raw, entries.rows.subarray(0, entries.training));
  if (known.size > MOST_LEVELS) throw tooManyLevels(subject, formatCount(known.size));
  const levels = [...known].sort(new Intl.Collator('en').compare);
  const twin = levels.findIndex((level, i) => level.toLowerCase() === levels[i - 1]?.toLowerCase());
  if (twin > 0) {
    throw new InputError(
      `${subject} has the levels ${quote(levels[twin - 1])} and ${quote(levels[twin])}, which differ ` +
        'only in letter case. Spell them alike if they are one, or else rename one.',
    );
  }
  const later = textsIn(raw, entries.rows.subarray(entries.training));
  const unseen = [...later].filter((level) => !known.has(level));
  if (unseen.length > 0) {
    throw new InputError(
      `${subject} has ${quoteList(unseen)} only in the test period, so the fit cannot estimate ` +
        'that effect. Merge it with another level, or make --test-from later.',
    );
  }
  return levels;
}

function asLevels(raw: RawColumn, entries: ColumnEntries, notes: string[]): Encoded[] {
  const { heading, prefix } = KINDS[entries.kind];
  const { rows } = entries;
  const levels = findLevels(raw, entries);
  if (levels.length === 1) {
    throw constantError(subjectOf(raw, entries), quote(levels[0]), entries);
  }
  const named = levels.map((level, k) => ({
    name: `${nameOf(raw)}_${identifierOf(level) || `level${k + 1}`}`,
    source: `the level ${quote(level)} of ${quote(raw.name)}`,
  }));
  // The baseline gets no parameter, but another spelling of it must not get one either.
  checkDistinctNames(named, prefix);
  const encoded = named
    .slice(1)
    .map(({ name, source }) => ({ name, source, values: new Float64Array(rows.length) }));
  const valuesOf = new Map(encoded.map(({ values }, k) => [levels[k + 1], values]));
  for (let i = 0; i < rows.length; i++) {
    const values = valuesOf.get(textAt(raw, rows[i]));
    if (values) values[i] = 1;
  }
  const others = encoded.map(({ name }, k) => `${quote(levels[k + 1])} (${prefix}${name})`);
  notes.push(
    `${heading} ${quote(raw.name)}: categories, with the baseline ${quote(levels[0])} and ${others.join(', ')}.`,
  );
  return encoded;
}

function constantError(subject: string, value: string, { kind }: ColumnEntries): InputError {
  const { intercept, flag } = KINDS[kind];
  return new InputError(
    `${subject} is ${value} throughout the data fitted, so its effect cannot be told from ` +
      `${intercept}. Leave it out of ${flag}.`,
  );
}

function checkEstimable(encoded: Encoded[], entries: ColumnEntries): void {
  const { kind, file, fitted, training } = entries;
  const { flag, intercept } = KINDS[kind];
  const columns = encoded.map(({ values }) =>
    fitted ? reorder(values, fitted) : values.subarray(0, training),
  );
  columns.forEach((values, k) => {
    if (values.some((value) => value !== values[0])) return;
    throw constantError(
      `The ${kind} ${quote(encoded[k].name)} of ${file}`,
      `${values[0]}`,
      entries,
    );
  });
  const found = collinearities(columns).next().value;
  if (!found) return;
  const names = found.involved.map((k) => encoded[k].name);
  const constant = found.hasConstant ? ` and the intercept (${intercept})` : '';
  throw new InputError(
    `The ${kind}s of ${file} are collinear: ${quote(encoded[found.column].name)} follows from ` +
      `${quoteList(names)}${constant}, so their effects cannot be told apart. Leave ` +
      `one of their columns out of ${flag}.`,
  );
}
