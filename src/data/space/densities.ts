// Population densities: at each event, and on average over the area.
import { InputError } from '../../support/errors.js';
import { formatNumber, formatPercent } from '../../support/format.js';
import { sum } from '../../math/vectors.js';
import { bestColumns, findColumn, plainName } from '../cells/columns.js';
import { DENSITY } from '../events/event-columns.js';
import type { InputOptions } from '../events/input-options.js';
import type { Records } from '../events/records.js';
import { tableOfMap, type RegionFiles } from '../regions/join.js';
import { regionDensities, type RegionList } from '../regions/region-list.js';
import type { ObservedRegions } from './space.js';
import type { TableHead } from '../table/table.js';
import { counted } from '../cells/wording.js';

/** `population`: the background needs the mean over the area too. */
export type DensityNeed = 'none' | 'events' | 'population';

/** Of the observed area. Regions without events hold few people, so a few may be unknown. */
const MOST_UNKNOWN_SHARE = 0.05;
/** Less than that of a square mile to a square kilometre. */
const SUSPICIOUS_RATIO = 1.8;

const hasDensities = (table?: TableHead) => !!table && bestColumns(table, DENSITY).length > 0;

/** A learned background takes the population as one more rung, where the user has given it. */
export function densityNeed(files: RegionFiles, options: InputOptions): DensityNeed {
  const { model, background, meanDensity, density } = options;
  const isGiven = files.map && (density !== undefined || hasDensities(files.table));
  if (background === 'population' || meanDensity !== undefined) return 'population';
  if (background === 'learned' && isGiven) return 'population';
  return model === 'varying' ? 'events' : 'none';
}

/**
 * A region table outranks the events' own densities, unless --density names a column of theirs. For
 * the population a map does too, since it also knows the regions without events.
 */
export function findDensityColumn(table: TableHead, files: RegionFiles, options: InputOptions) {
  const need = densityNeed(files, options);
  if (need === 'none') return undefined;
  const { density } = options;
  if (density === undefined) {
    const inMap = need === 'population' && files.map && hasDensities(tableOfMap(files.map));
    return hasDensities(files.table) || inMap ? undefined : findColumn(table, DENSITY);
  }
  const isOwn = table.columns.map(plainName).includes(plainName(density));
  return isOwn || (!files.table && !files.map) ? findColumn(table, DENSITY, density) : undefined;
}

/** The events' own densities may differ within a region, which then takes their mean. */
export function meansByRegion({ region, density }: Records, size: number): Float64Array {
  const [sums, sizes] = [0, 0].map(() => new Float64Array(size));
  region!.forEach((r, i) => {
    sizes[r]++;
    sums[r] += density![i];
  });
  return sums.map((sum, r) => sum / sizes[r]);
}

/** Each region's density, from the region table or the map. */
export function lookUpDensities(
  { region, count }: Records,
  regions: RegionList | undefined,
  options: InputOptions,
  notes: string[],
): Float64Array {
  const used = new Set(count ? region?.filter((_, i) => count[i] > 0) : region);
  const ofRegion = regions && regionDensities(regions, used, notes, options.density);
  if (!ofRegion) {
    const [user, instead] =
      options.model === 'varying'
        ? ['varying model', '--model constant']
        : ['population background', '--background learned'];
    throw new InputError(
      `The ${user} needs population densities, and no column of numbers is named like one. Name it ` +
        `with --density, give the regions' with --region-table, or use ${instead}.`,
    );
  }
  return ofRegion;
}

/** ∫D over the observed regions, divided by the area. */
export function meanDensityOfRegions(
  densities: Float64Array,
  { indices, areaOf }: ObservedRegions,
  area: number,
  options: InputOptions,
  notes: string[],
): number {
  const isKnown = (r: number) => densities[r] >= 0;
  const unknown = options.regionTable ? [] : indices.filter((r) => !isKnown(r));
  const unknownShare = sum(unknown.map(areaOf)) / area;
  if (unknownShare > MOST_UNKNOWN_SHARE) {
    throw new InputError(
      `No density is known for ${counted(unknown.length, 'region')}, or ` +
        `${formatPercent(unknownShare)} of the area. Give every region's with --region-table, or ` +
        'their mean with --mean-density.',
    );
  }
  const known = indices.filter(isKnown);
  const meanDensity = sum(known.map((r) => densities[r] * areaOf(r))) / area;
  notes.push(
    `Population: that of ${counted(known.length, 'region')}, which makes a mean density of ` +
      `${formatNumber(meanDensity)} (--mean-density sets another).`,
  );
  return meanDensity;
}

/** Events that fall in proportion to a density have its mean over the area as their harmonic mean. */
export function checkMeanDensity(ofEvents: Float64Array, given: number, warnings: string[]): void {
  const suggested = ofEvents.length / ofEvents.reduce((total, density) => total + 1 / density, 0);
  if (Math.max(suggested / given, given / suggested) < SUSPICIOUS_RATIO) return;
  warnings.push(
    `--mean-density is ${formatNumber(given)}, but the events' own densities suggest about ` +
      `${formatNumber(suggested, 2)}. Check its unit and its area: a mean that is too low hides ` +
      'contagion, and one that is too high invents it.',
  );
}
