// Imported cases go on arriving. The model does not explain them, so a forecast takes them to come
// at the rate of the latest ones.
import type { Series } from '../../data/series/series.js';
import type { Random } from '../../math/random.js';
import { drawGamma } from '../../math/variates.js';
import { formatCount } from '../../support/format.js';

/** So many came in so long a time before the series ended. */
export interface LatestImports {
  count: number;
  span: number;
}

/** Enough to know the rate within about 15%, and a whole week so that no weekday is favoured. */
const LEAST = { count: 50, span: 7 };
/** If there are fewer, imports further back than this share of the series are not the latest. */
const MOST_OF_SERIES = 1 / 4;

export function latestImports(series: Series, end: number): LatestImports | undefined {
  if (!series.imported) return undefined;
  const longest = Math.max(Math.min(end, LEAST.span), MOST_OF_SERIES * end);
  if (series.kind === 'events') {
    const enough = end - (series.imported.at(-LEAST.count - 1) ?? -Infinity);
    const span = Math.min(longest, Math.max(LEAST.span, enough));
    return { count: series.imported.filter((time) => time > end - span).length, span };
  }
  const latest = { count: 0, span: 0 };
  for (const count of series.imported.toReversed()) {
    latest.count += count;
    latest.span += series.period;
    if (latest.span >= longest || (latest.count >= LEAST.count && latest.span >= LEAST.span)) break;
  }
  return latest;
}

/** The rate has the error of the count that it is from. */
export function drawImportRate(latest: LatestImports | undefined, random: Random): number {
  return latest ? drawGamma(random, latest.count + 0.5) / latest.span : 0;
}

export function describeImports({ count, span }: LatestImports, unit: string): string {
  return (
    `Imports are taken to go on at their latest rate, which is ${formatCount(count)} in ` +
    `${Math.round(span)} ${unit}. The forecast includes them.`
  );
}
