// Counts by the period of the cases and by the delay of their reports.

/** Plain data. Times and delays count the series' periods, from that of the first row. */
export interface Triangle {
  /**
   * A row for each of the series' last periods: `totals[t][d]` cases of period t were known d periods
   * later. A row never falls, and ends at `now` or at the longest delay.
   */
  totals: number[][];
  longestDelay: number;
  /** The periods of the first report and of the last. */
  opened: number;
  now: number;
  /** The day of the last report. */
  asOf: string;
}

/** A change in the count of one period. */
export interface Report {
  period: number;
  delay: number;
  cases: number;
}

/** Later reports are counted, but none is expected. */
export const MOST_DELAY = 120;

/** `withdrawn` is the number of cases that were reported and then taken back. */
export function triangleOf(
  reports: Report[],
  { periods, opened, now, asOf }: { periods: number } & Omit<Triangle, 'totals' | 'longestDelay'>,
): { triangle: Triangle; withdrawn: number } {
  let longestDelay = 0;
  for (const { period, delay, cases } of reports) {
    // The first report may hold all that came before it, so its delays mean nothing.
    const isLate = cases > 0 && period + delay > opened && delay <= MOST_DELAY;
    if (isLate) longestDelay = Math.max(longestDelay, delay);
  }
  const totals = Array.from({ length: periods }, (_, period) =>
    new Array<number>(Math.min(longestDelay, now - period) + 1).fill(0),
  );
  for (const { period, delay, cases } of reports) {
    if (delay <= longestDelay) totals[period][delay] += cases;
  }
  let withdrawn = 0;
  for (const row of totals) {
    for (let delay = 0; delay < row.length; delay++) {
      withdrawn += Math.max(0, -row[delay]);
      row[delay] += row[delay - 1] ?? 0;
    }
    // A case that is withdrawn is taken as never reported.
    for (let delay = row.length - 1; delay >= 0; delay--) {
      row[delay] = Math.max(0, Math.min(row[delay], row[delay + 1] ?? Infinity));
    }
  }
  return { triangle: { totals, longestDelay, opened, now, asOf }, withdrawn };
}
