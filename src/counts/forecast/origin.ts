// All that a forecast needs of a run of counts, which lets it go without the input.
import { join } from 'node:path';
import type { Dataset, RegionShape } from '../../data/events/dataset.js';
import type { CountTable } from '../../data/region-counts/count-table.js';
import type { ModelChoice } from '../../model/choice.js';
import type { Values } from '../../model/parameters.js';
import { drawAt, spacedIndices } from '../../run/chain-store.js';
import { FILES, FORMAT_VERSION } from '../../run/folder.js';
import type { Run } from '../../run/mcmc.js';
import { writeAtomically } from '../../support/files.js';
import type { CountModel } from '../model/model.js';
import type { RegionFit } from '../model/region-effects.js';

export interface CountOrigin extends Pick<Dataset, 'units' | 'timeOrigin' | 'projection'> {
  /** Up to the end of the fit. */
  table: CountTable;
  shapes: readonly RegionShape[];
  choice: ModelChoice;
  draws: Values[];
  regions?: RegionFit;
  /** The relative variance of a factor that moves all regions of a period together. */
  sharedVariance: number;
}

/** Each costs a transfer between regions, and the counts' own noise far outweighs theirs. */
const MOST_DRAWS = 100;

export function writeCountOrigin(
  { folder, record, plan, chains }: Run,
  { data: { table, choice } }: CountModel,
  shapes: readonly RegionShape[],
  sharedVariance: number,
): void {
  const { units, input } = record;
  const origin: CountOrigin = {
    units,
    timeOrigin: input.timeOrigin,
    projection: input.projection,
    table,
    shapes,
    choice,
    draws: spacedIndices(chains, MOST_DRAWS).map((index) => drawAt(chains, index)),
    regions: plan.counts?.regions,
    sharedVariance,
  };
  const text = JSON.stringify({ format_version: FORMAT_VERSION, ...origin }, (_, value: unknown) =>
    value instanceof Float64Array ? { float64: Array.from(value) } : value,
  );
  writeAtomically(join(folder, FILES.origin), `${text}\n`);
}

/** Gives what was stored its typed arrays back. */
export function reviveOrigin(stored: unknown): CountOrigin {
  const revive = (value: unknown): unknown => {
    if (typeof value !== 'object' || value === null) return value;
    if (Array.isArray(value)) return value.map(revive);
    if ('float64' in value) return Float64Array.from(value.float64 as number[]);
    return Object.fromEntries(Object.entries(value).map(([key, own]) => [key, revive(own)]));
  };
  return revive(stored) as CountOrigin;
}
