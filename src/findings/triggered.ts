// triggered.csv, and its totals by region.
import { join } from 'node:path';
import { sumByRegion, type EventRegions } from '../data/events/dataset.js';
import { csvCell, csvLine, csvOfColumns, writeAtomically } from '../support/files.js';
import { FILES } from '../run/folder.js';
import type { McmcData } from '../run/record.js';
import { MOST_AVERAGED, type Attribution } from './attribution.js';
import { NO_SOURCE } from './likeliest-source.js';

const DECIMALS = 10_000;
/** Printing numbers is most of the work here, and these few are nearly all that occur. */
const printed: (string | undefined)[] = new Array<undefined>(4 * DECIMALS).fill(undefined);

/** The first `history` events are not scored. */
export function writeTriggered(
  folder: string,
  data: McmcData,
  attribution: Attribution,
  history: number,
): void {
  const { probability } = attribution;
  if (data.regions) {
    const scored = { ...data.regions, ofEvent: data.regions.ofEvent.subarray(history) };
    writeByRegion(folder, scored, probability.subarray(history));
    if (probability.length > MOST_AVERAGED) return;
  }
  writeAtomically(join(folder, FILES.triggered), linesOf(data, attribution, history));
}

export function roundProbability(value: number): number {
  return Math.round(DECIMALS * value) / DECIMALS;
}

function* linesOf({ events, rows, regions }: McmcData, attribution: Attribution, history: number) {
  const { probability, source, sourceProbability, offspring } = attribution;
  const rowOf = (i: number) => (rows ? rows[i] : i + 1);
  const keys = regions?.keys.map(csvCell);
  const ofEvent = regions ? ['row', 't', 'region'] : ['row', 't'];
  yield csvLine([...ofEvent, 'probability', 'source', 'source_probability', 'expected_offspring']);
  for (let i = 0; i < probability.length; i++) {
    const region = regions ? `,${keys![regions.ofEvent[i]]}` : '';
    const chance = i < history ? '' : print(probability[i]);
    const j = source ? source[i] : NO_SOURCE;
    const origin = j === NO_SOURCE ? ',' : `${rowOf(j)},${print(sourceProbability![i])}`;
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
