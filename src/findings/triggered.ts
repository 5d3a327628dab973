// triggered.csv, and its totals by region.
import { join } from 'node:path';
import { sumByRegion, type EventRegions } from '../data/events/dataset.js';
import { csvCell, csvLine, csvOfColumns, writeAtomically } from '../support/files.js';
import { pick, type Targets } from '../model/strata.js';
import { FILES } from '../run/folder.js';
import type { McmcData } from '../run/record.js';
import { MOST_AVERAGED, type Attribution } from './attribution.js';
import { NO_SOURCE } from './likeliest-source.js';

const DECIMALS = 10_000;
/** Printing numbers is most of the work here, and these few are nearly all that occur. */
const printed: (string | undefined)[] = new Array<undefined>(4 * DECIMALS).fill(undefined);

export function writeTriggered(
  folder: string,
  data: McmcData,
  attribution: Attribution,
  targets: Targets,
): void {
  const { probability } = attribution;
  if (data.regions) {
    const { ofEvent } = data.regions;
    const scored = { ...data.regions, ofEvent: targets?.map((i) => ofEvent[i]) ?? ofEvent };
    writeByRegion(folder, scored, pick(probability, targets));
    if (probability.length > MOST_AVERAGED) return;
  }
  writeAtomically(join(folder, FILES.triggered), linesOf(data, attribution, targets));
}

export function roundProbability(value: number): number {
  return Math.round(DECIMALS * value) / DECIMALS;
}

function* linesOf({ events, rows, regions }: McmcData, attribution: Attribution, targets: Targets) {
  const { probability, sources, offspring } = attribution;
  const rowOf = (i: number) => (rows ? rows[i] : i + 1);
  const keys = regions?.keys.map(csvCell);
  const ofEvent = regions ? ['row', 't', 'region'] : ['row', 't'];
  yield csvLine([...ofEvent, 'probability', 'source', 'source_probability', 'expected_offspring']);
  for (let i = 0, next = 0; i < probability.length; i++) {
    const isScored = !targets || targets[next] === i;
    if (isScored) next++;
    const region = regions ? `,${keys![regions.ofEvent[i]]}` : '';
    const chance = isScored ? print(probability[i]) : '';
    const j = sources ? sources.event[sources.width * i] : NO_SOURCE;
    const origin =
      j === NO_SOURCE ? ',' : `${rowOf(j)},${print(sources!.probability[sources!.width * i])}`;
    const children = offspring ? print(offspring[i]) : '';
    yield `${rowOf(i)},${events.t[i]}${region},${chance},${origin},${children}\n`;
  }
}

function print(value: number): string {
  const steps = Math.round(DECIMALS * value);
  if (steps >= printed.length) return String(steps / DECIMALS);
  return (printed[steps] ??= String(steps / DECIMALS));
}

function writeByRegion(folder: string, regions: EventRegions, probability: Float64Array): void {
  const [counts, triggered] = [sumByRegion(regions), sumByRegion(regions, probability)];
  const shareOf = (value: number, region: number) =>
    counts[region] > 0 ? roundProbability(value / counts[region]) : undefined;
  const columns = {
    region: regions.keys,
    name: regions.names ?? regions.keys,
    events: counts,
    triggered: triggered.map((value) => Number(value.toFixed(2))),
    share: Array.from(triggered, shareOf),
  };
  writeAtomically(join(folder, FILES.triggeredByRegion), csvOfColumns(columns));
}
