// The magnitudes of earthquakes, and the threshold from which they count.
import { InputError } from '../../support/errors.js';
import { formatCount } from '../../support/format.js';
import { extent } from '../../math/statistics.js';
import { findColumn, missingColumn, type Role } from '../cells/columns.js';
import type { InputOptions } from './input-options.js';
import { isNumber } from '../cells/numbers.js';
import { dropRecords, type Records, type SplitRecords } from './records.js';
import type { TableHead } from '../table/table.js';
import { whole, within } from '../cells/vocabulary.js';
import { counted, type Remarks } from '../cells/wording.js';

const WORDS = 'mag|magnitud[eo]?|magnituda';
const ABOUT_MAGNITUDE = 'type|err|unc|sigma|std|nst|count|source|author|complete|(^|_)id(_|$)';

const MAGNITUDE: Role = {
  what: 'magnitude',
  flag: '--magnitude',
  names: [
    whole(WORDS),
    new RegExp(`^(?!.*(${ABOUT_MAGNITUDE})).*${within(WORDS).source}`, 'u'),
    whole('m|m_?[wldb]'),
  ],
  accepts: isNumber,
};

/** Far below any catalogue's step, and above the error of a number kept in single precision. */
const ROUNDING = 1e-6;
const MOST_MISSING_SHARE = 0.05;
/** Beyond these lie the codes for "unknown": -9, -999, 99. */
const [LEAST_PLAUSIBLE, MOST_PLAUSIBLE] = [-5, 9.7];

/** Undefined unless the options call for magnitudes. */
export function findMagnitudeColumn(table: TableHead, options: InputOptions): number | undefined {
  const { magnitude, minMagnitude, model } = options;
  if (magnitude === undefined && minMagnitude === undefined && model !== 'etas') return undefined;
  const column = findColumn(table, MAGNITUDE, magnitude);
  if (column === undefined) throw missingColumn(table, MAGNITUDE);
  return column;
}

/** Drops the events without a magnitude, and those below the user's threshold. */
export function dropByMagnitude(records: Records, threshold: number | undefined, notes: string[]) {
  const magnitude = records.magnitude!;
  const missing = magnitude.filter(Number.isNaN).length;
  if (missing > Math.max(1, MOST_MISSING_SHARE * magnitude.length)) {
    throw new InputError(
      `${formatCount(missing)} of ${counted(magnitude.length, 'row')} have no magnitude (the first is row ` +
        `${records.row[magnitude.findIndex(Number.isNaN)]} of the data), too many to leave out ` +
        'unasked. Fill them in, remove them, or name another column with --magnitude.',
    );
  }
  dropRecords(records, (i) => Number.isNaN(magnitude[i]), 'with no magnitude', notes);
  if (threshold === undefined) return;
  const reason = `below --min-magnitude ${threshold}; the largest magnitude in the data is ${extent(records.magnitude!)[1]}`;
  dropBelow(records, threshold, reason, notes);
}

function dropBelow(records: Records, threshold: number, reason: string, notes: string[]): void {
  const magnitude = records.magnitude!;
  dropRecords(records, (i) => magnitude[i] < threshold - ROUNDING, reason, notes);
  for (let i = 0; i < records.t.length; i++) magnitude[i] = Math.max(magnitude[i], threshold);
}

/** By default it is the least magnitude of the `training` records, and smaller later ones go. */
export function settleThreshold(
  { records, training }: SplitRecords,
  given: number | undefined,
  { notes, warnings }: Remarks,
): number {
  const threshold = given ?? extent(training.magnitude!)[0];
  if (given === undefined) {
    notes.push(`Magnitudes count from ${threshold}, the least (--min-magnitude sets another).`);
    dropBelow(records, threshold, 'of the test period below that magnitude', notes);
  }
  const odd = extent(records.magnitude!).find((m) => m < LEAST_PLAUSIBLE || m > MOST_PLAUSIBLE);
  if (odd !== undefined) {
    warnings.push(
      `No earthquake has a magnitude of ${odd}. If it stands for unknown, leave those cells empty.`,
    );
  }
  return threshold;
}
