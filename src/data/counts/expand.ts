// Rows with a count and a period, turned into single events.
import { InputError } from '../../support/errors.js';
import { formatCount } from '../../support/format.js';
import type { Random } from '../../math/random.js';
import { checkMemoryFor } from '../../support/memory.js';
import { MOST_EVENTS, overLimit } from '../table/limits.js';
import type { Records, SplitRecords } from '../events/records.js';
import type { Period } from './period.js';

/** `size` distinct whole numbers below `total`, in order, with every such set equally likely. */
function drawSubset(total: number, size: number, random: Random): Float64Array {
  const chosen = new Float64Array(size);
  let found = 0;
  if (total < 8 * size) {
    for (let i = 0; found < size; i++) {
      if (random.uniform() * (total - i) < size - found) chosen[found++] = i;
    }
  }
  // A sparse subset has few repeats, so drawing those again ends soon.
  while (found < size) {
    for (let i = found; i < size; i++) chosen[i] = random.integer(total);
    chosen.sort();
    found = 1;
    for (let i = 1; i < size; i++) if (chosen[i] !== chosen[found - 1]) chosen[found++] = chosen[i];
  }
  return chosen;
}

/** Of the held-out events, the same share as of the others, which are drawn first. */
function drawSample(total: number, training: number, sample: number, random: Random) {
  const chosen = drawSubset(training, sample, random);
  if (training === total) return chosen;
  const later = drawSubset(total - training, sampleSize(total, training, sample) - sample, random);
  const both = new Float64Array(sample + later.length);
  both.set(chosen);
  both.set(
    later.map((event) => training + event),
    sample,
  );
  return both;
}

function sampleSize(total: number, training: number, sample = training): number {
  return sample < training ? sample + Math.ceil((total - training) * (sample / training)) : total;
}

export function totalOf({ count, t }: Records): number {
  return count ? count.reduce((sum, value) => sum + value, 0) : t.length;
}

/**
 * The record of each event kept. Memory grows with the events kept, not with the total. `sample`
 * counts the events of the `training` records, which come first.
 */
export function pickEvents(
  { records, training }: SplitRecords,
  sample: number | undefined,
  random: () => Random,
  notes: string[],
): Uint32Array {
  const { count } = records;
  const total = totalOf(records);
  if (total === 0) throw new InputError('Every count is zero, so there are no events.');
  const trainingTotal = training === records ? total : totalOf(training);
  if (trainingTotal === 0) {
    throw new InputError(
      'No events come before --test-from, so none can be fitted. Make it later.',
    );
  }
  const size = sampleSize(total, trainingTotal, sample);
  if (size > MOST_EVENTS || total > Number.MAX_SAFE_INTEGER) {
    const remedy = 'Thin them with --sample, as in --sample 1000000.';
    throw overLimit(`A total of ${formatCount(total)}`, MOST_EVENTS, 'events', remedy);
  }
  checkMemoryFor(size);
  const chosen = size < total ? drawSample(total, trainingTotal, sample!, random()) : undefined;
  if (sample !== undefined) {
    const kept = `${chosen ? `a random ${formatCount(size)} of` : 'all'} ${formatCount(total)} events`;
    const before = chosen && trainingTotal < total;
    notes.push(
      `Kept ${kept}${before ? `, ${formatCount(sample)} of them before --test-from` : ''}.`,
    );
  }
  const recordOf = new Uint32Array(size);
  let record = -1;
  let eventsPassed = 0;
  for (let i = 0; i < size; i++) {
    const event = chosen ? chosen[i] : i;
    while (eventsPassed <= event) {
      record++;
      eventsPassed += count ? count[record] : 1;
    }
    recordOf[i] = record;
  }
  return recordOf;
}

/** Moves each time to a random day of its period. */
export function spreadOverDays(t: Float64Array, period: Period, random: Random): void {
  for (let i = 0; i < t.length; i++) {
    const [first, days] = period.daysOf(t[i]);
    t[i] = first + random.integer(days) * period.day;
  }
}
