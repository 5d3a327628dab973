// What every summary says first: which model was fitted, and to how many events.
import type { CountEffect } from '../counts/model/effects.js';
import type { Links } from '../data/regions/links.js';
import type { ModelChoice } from '../model/choice.js';
import type { RunRecord } from '../run/record.js';

export interface ModelSummary extends Pick<
  ModelChoice,
  'model' | 'background' | 'delay' | 'distance' | 'edge'
> {
  /** The events that were read. */
  n: number;
  /** Present if fewer were scored, since some come before `--fit-from`, are imported or are held out. */
  n_fitted?: number;
  n_imported?: number;
  types?: readonly string[];
  reproduction_every?: number;
  missed_aftershocks?: boolean;
  /** These two are present if counts were modelled directly. `n` is then the number of cases. */
  counts?: 'direct';
  effects?: CountEffect[];
  /** Present if such a table stood in for a map. */
  links?: Links['kind'];
}

export function summariseModel({ input, settings }: RunRecord): ModelSummary {
  const { model, background, delay, distance, edge, reproductionEvery } = settings;
  const summary: ModelSummary = { n: input.n, model, background, delay, distance, edge };
  if (input.nFitted !== undefined) summary.n_fitted = input.nFitted;
  if (input.nImported !== undefined) summary.n_imported = input.nImported;
  if (input.types) summary.types = input.types;
  if (reproductionEvery) summary.reproduction_every = reproductionEvery;
  if (settings.missedAftershocks) summary.missed_aftershocks = true;
  if (settings.counts) summary.counts = settings.counts;
  if (input.grid?.links) summary.links = input.grid.links;
  return summary;
}
