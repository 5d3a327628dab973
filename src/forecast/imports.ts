// Imported events go on arriving. The model does not explain them, so a forecast takes them to come
// at the rate of the latest ones, and at the places of those.
import type { Random } from '../math/random.js';
import { drawGamma, drawPoisson } from '../math/variates.js';
import type { Model } from '../model/model.js';
import type { Outbreak } from '../model/simulation/branching.js';

export interface LatestImports {
  /** So many came in so long a time before the forecast. */
  count: number;
  span: number;
  /** Of those, or of a sample of them. */
  x: number[];
  y: number[];
  type?: number[];
}

/** The latest are those of this share of the window, but no fewer than so many if there are more. */
const LATEST = { share: 1 / 4, least: 20 };
const MOST_PLACES = 2000;

export function latestImports({ data }: Model, start: number): LatestImports | undefined {
  const { t, x, y, imported, type } = data.events;
  const all = [...(imported?.keys() ?? [])].filter((i) => imported![i]);
  if (all.length === 0) return undefined;
  const [opening] = data.domain.window;
  const tooOld = all.at(-LATEST.least - 1);
  const enough = tooOld === undefined ? opening : t[tooOld];
  const from = Math.min(enough, start - LATEST.share * (start - opening));
  const latest = all.filter((i) => t[i] >= from);
  const sample = (column: Float64Array) => latest.slice(-MOST_PLACES).map((i) => column[i]);
  const places = { x: sample(x), y: sample(y), type: type && sample(type) };
  return { count: latest.length, span: start - from, ...places };
}

/** The rate has the error of the count that it is from. */
export function addImports(
  outbreak: Outbreak,
  { count, span, x, y, type }: LatestImports,
  [start, end]: readonly [number, number],
  random: Random,
): void {
  const due = drawPoisson(random, (drawGamma(random, count) / span) * (end - start));
  for (let k = 0; k < due; k++) {
    const like = random.integer(x.length);
    outbreak.add(start + (end - start) * random.uniform(), x[like], y[like], type?.[like]);
  }
}
