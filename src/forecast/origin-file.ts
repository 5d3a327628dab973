// The run folder's file for forecasts, which lets them go without the events.
import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { reviveOrigin, type CountOrigin } from '../counts/forecast/origin.js';
import { InputError } from '../support/errors.js';
import { writeAtomically } from '../support/files.js';
import { Random } from '../math/random.js';
import type { Model } from '../model/model.js';
import type { Values } from '../model/parameters.js';
import { drawAt, spacedIndices } from '../run/chain-store.js';
import { damaged, FILES, FORMAT_VERSION, readStored } from '../run/folder.js';
import type { Run } from '../run/mcmc.js';
import type { McmcData } from '../run/record.js';
import { describeOrigin } from './origin.js';
import type { Origin } from './origin-types.js';

const MOST_DRAWS = 500;
/** They place a point to a millionth of the map's width, even far from the coordinates' origin. */
const DIGITS = 9;
/** Times are kept whole, since they may be large numbers that differ little. */
const TIME_KEYS = ['start', 'stop', 'covariatesEnd'];

export function writeOrigin(
  { folder, record, chains }: Run,
  model: Model,
  data: McmcData,
  central: Values,
  backgroundShares: Float64Array,
): void {
  const draws = spacedIndices(chains, MOST_DRAWS).map((index) => drawAt(chains, index));
  const random = Random.stream(record.seed, 'origin');
  const origin = describeOrigin(model, data, { draws, central, backgroundShares }, random);
  // The first shapes are the regions again.
  origin.background.shapes.splice(0, origin.regions?.keys.length ?? 0);
  const shorten = (key: string, value: unknown) =>
    typeof value !== 'number' || TIME_KEYS.includes(key)
      ? value
      : Number(value.toPrecision(DIGITS));
  const text = JSON.stringify({ format_version: FORMAT_VERSION, ...origin }, shorten);
  writeAtomically(join(folder, FILES.origin), `${text}\n`);
}

export function readOrigin(folder: string): Origin | CountOrigin {
  const origin = readStored<Origin>(folder, FILES.origin);
  if (!origin) throw missingOrigin(folder);
  if ('table' in origin) return reviveOrigin(origin);
  if (!origin.draws?.length || !origin.sources || !origin.background) {
    throw damaged(join(folder, FILES.origin), 'a part of it is missing');
  }
  const regions = origin.regions?.polygons ?? [];
  origin.background.shapes = [
    ...regions.map((polygons) => ({ kind: 'area' as const, polygons })),
    ...origin.background.shapes,
  ];
  return origin;
}

function missingOrigin(folder: string): InputError {
  if (existsSync(join(folder, FILES.run))) {
    return new InputError(
      `${folder} has no ${FILES.origin}, since its run is unfinished or from an earlier release. ` +
        `Give the command that began it again, with --out ${folder} --resume, and then forecast.`,
    );
  }
  return new InputError(
    existsSync(join(folder, FILES.mle))
      ? `${folder} holds a fit by --mle, but a forecast needs a posterior. Fit again without --mle.`
      : `${folder} holds no run. Name a folder that hawkes-mcmc wrote, or the file of a case series.`,
  );
}
