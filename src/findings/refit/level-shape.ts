// Where a background's shape is mere noise, as among sparse events, a wide trigger would smooth it
// and pass for contagion. So each cell first chooses how far to blend that shape with a level one.
import { Panel, type Margin } from './panel.js';

export interface SizedMargin extends Margin {
  /** The cells' areas, or the periods' lengths. */
  sizes: Float64Array;
}

const ROUNDS = 5;
/** A step goes at most this share of the way to either end, so that it rules no event out. */
const LONGEST_STEP = 0.8;
/** Keeps a cell whose two shapes are the same from dividing by zero. */
const RIDGE = 0.01;

/**
 * The likeliest share of the level shape in each cell, by Newton's method. Cells up to
 * `levelArea` are wholly level.
 */
export function chooseLevelShares(
  events: Uint32Array,
  shape: Float64Array,
  margins: readonly SizedMargin[],
  triggered: Float64Array,
  levelArea: number,
): Float64Array {
  const cell = margins[0].ofEvent;
  const isSmall = (k: number) => margins[0].sizes[k] <= levelArea;
  const shares = margins[0].sizes.map((_, k) => Number(isSmall(k)));
  const level = blendShapes(
    shape,
    margins,
    shares.map(() => 1),
  );
  const blend = blendShapes(shape, margins, shares);
  const panel = new Panel(events, blend, margins);
  const intensities = new Float64Array(triggered.length);
  for (let round = 0; round < ROUNDS; round++) {
    panel.fit(triggered, intensities);
    const [slopes, bends] = [shares.map(() => 0), shares.map(() => RIDGE)];
    for (let i = 0; i < events.length; i++) {
      const chanceOfBackground = 1 - triggered[events[i]] / intensities[events[i]];
      const slope = (chanceOfBackground * (level[i] - shape[i])) / blend[i];
      slopes[cell[i]] += slope;
      bends[cell[i]] += slope * slope;
    }
    shares.forEach((share, k) => {
      if (isSmall(k)) return;
      const step = slopes[k] / bends[k];
      shares[k] += Math.max(-LONGEST_STEP * share, Math.min(LONGEST_STEP * (1 - share), step));
    });
    blend.set(blendShapes(shape, margins, shares));
  }
  return shares;
}

/** The level shape has the same mass as the given one, in each cell and in each period. */
export function blendShapes(
  shape: Float64Array,
  margins: readonly SizedMargin[],
  levelShares: Float64Array,
): Float64Array {
  const [cell, period] = margins.map(({ ofEvent }) => ofEvent);
  const [inCell, inPeriod] = margins.map(({ masses, sizes }) =>
    masses.map((mass, k) => mass / sizes[k]),
  );
  return shape.map(
    (own, i) => own + levelShares[cell[i]] * (inCell[cell[i]] * inPeriod[period[i]] - own),
  );
}
