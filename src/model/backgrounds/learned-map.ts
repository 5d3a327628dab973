// The learned background on a grid, for a map.
import type { Events } from '../../data/events.js';
import { useAndDispose } from '../../disposal.js';
import { openKernelSums } from '../../engine/kernel-sums.js';
import { mix } from '../../math/mixture-weights.js';
import { extent, mean } from '../../math/statistics.js';
import type { Vector } from '../../math/vectors.js';
import type { BackgroundSurvey, ComputeOptions, Observations } from './background.js';
import type { Rung } from './ladder.js';
import { rungEngine } from './space-ladder.js';

type Grid = Omit<BackgroundSurvey['map'], 'relative_rate'>;

const CELLS_ACROSS = 64;
/** In cells. A narrower kernel could fall between their centres, so it is drawn this wide. */
const NARROWEST = 0.6;

export async function mapBackground(
  { events, domain }: Observations,
  rungs: readonly Rung[],
  shares: Vector,
  { engine, signal }: ComputeOptions,
): Promise<BackgroundSurvey['map']> {
  const { grid, centres } = layGrid(events);
  const narrowest = NARROWEST * grid.cell;
  const mixed = mix(
    rungs.map(({ values }) => values),
    shares,
  );
  const rates = new Float64Array(centres.t.length).fill(shares[0]);
  const addKernels = async (weight: Float64Array, bandwidth: number) => {
    const sources = { t: weight.map(() => 0), x: events.x, y: events.y, weight };
    const opened = await openKernelSums({ sources, targets: centres }, rungEngine(engine));
    const levelSum = (2 * Math.PI * bandwidth ** 2 * weight.length) / domain.area;
    const sums = await useAndDispose(opened, signal, () =>
      opened.at({ sigmaX: bandwidth, floor: levelSum }),
    );
    sums.forEach((sum, cell) => (rates[cell] += sum / levelSum));
  };

  const fine = new Float64Array(mixed.length);
  for (const [k, { bandwidth, values }] of rungs.entries()) {
    if (k === 0 || shares[k] === 0) continue;
    if (bandwidth !== undefined && bandwidth > narrowest) {
      await addKernels(new Float64Array(mixed.length).fill(shares[k]), bandwidth);
      continue;
    }
    // A rung with no kernel is known only at the events, which stand for it by importance weights.
    const weights = values.map((value, i) => (bandwidth === undefined ? value / mixed[i] : 1));
    const factor = shares[k] / (mean(weights) || 1);
    weights.forEach((weight, i) => (fine[i] += factor * weight));
  }
  await addKernels(fine, narrowest);
  return { ...grid, relative_rate: Array.from(rates, (rate) => Number(rate.toPrecision(3))) };
}

/** The centres are later than the sources, so that every source counts. */
function layGrid({ x, y }: Events): { grid: Grid; centres: Events } {
  const [[left, right], [bottom, top]] = [extent(x), extent(y)];
  const cell = Math.max(right - left, top - bottom) / CELLS_ACROSS;
  const [columns, rows] = [right - left, top - bottom].map((side) => Math.ceil(side / cell) || 1);
  const t = new Float64Array(columns * rows).fill(1);
  const centres = {
    t,
    x: t.map((_, k) => left + ((k % columns) + 0.5) * cell),
    y: t.map((_, k) => bottom + (Math.floor(k / columns) + 0.5) * cell),
  };
  return { grid: { left, bottom, cell, columns }, centres };
}
