// Turns running totals that fall into whole counts of new cases, for events and series alike.

export interface Correction {
  index: number;
  /** The periods whose own counts were replaced. */
  replaced: number[];
}

/**
 * Makes the totals rise, keeping the last. One total out of line is a slip, and is replaced by the
 * middle of its neighbours. A fall that lasts withdraws cases of unknown date, so all earlier
 * totals shrink in proportion; its own period is taken to be like the one before.
 */
export function removeFalls(totals: number[]): Correction[] {
  const corrections: Correction[] = [];
  const totalAt = (i: number) => (i < 0 ? 0 : totals[i]);
  for (let index = 0; index < totals.length; index++) {
    const previous = totalAt(index - 1);
    if (totals[index] >= previous) continue;
    const isDip = totals[index + 1] >= previous;
    const isSpike = index >= 2 && totals[index] >= totals[index - 2];
    if (isDip || isSpike) {
      const slip = isDip ? index : index - 1;
      totals[slip] = (totalAt(slip - 1) + totals[slip + 1]) / 2;
      corrections.push({ index, replaced: [slip, slip + 1] });
      continue;
    }
    totals[index] = Math.max(0, totals[index]);
    const expected = 2 * previous - totalAt(index - 2);
    for (let i = 0; i < index && expected > 0; i++) totals[i] *= totals[index] / expected;
    corrections.push({ index, replaced: [index] });
  }
  return corrections;
}

export function runningTotals(counts: number[]): number[] {
  let total = 0;
  return counts.map((count) => (total += count));
}

/** Rounding the totals, not their steps, keeps the sum. */
export function stepsOf(totals: number[]): number[] {
  return totals.map((total, i) => Math.round(total) - Math.round(totals[i - 1] ?? 0));
}

/** Whole numbers, as equal as they can be, that add up to `cases`. */
export function evenShares(cases: number, parts: number): number[] {
  return stepsOf(Array.from({ length: parts }, (_, k) => (cases * (k + 1)) / parts));
}

/** A warning for each kind of correction. `where` puts those of one kind into words. */
export function describeCorrections(
  corrections: Correction[],
  where: (alike: Correction[]) => string | undefined,
): string[] {
  return [true, false].flatMap((isSlip) => {
    const alike = corrections.filter(({ replaced }) => replaced.length > 1 === isSlip);
    const place = alike.length > 0 ? where(alike) : undefined;
    const remedy = isSlip
      ? 'the total out of line is replaced by the middle of its neighbours'
      : 'the earlier counts are reduced in proportion';
    return place === undefined ? [] : [`Corrected downwards ${place}: ${remedy}.`];
  });
}
