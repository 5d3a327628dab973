// Who infected whom: sources.csv, and the tree of likeliest sources.
import { join } from 'node:path';
import { csvLine, writeAtomically } from '../support/files.js';
import { FILES } from '../run/folder.js';
import type { McmcData } from '../run/record.js';
import type { Attribution, RankedSources } from './attribution.js';
import { NO_SOURCE } from './likeliest-source.js';
import { roundProbability } from './triggered.js';

/** By event, in the order of time. */
export interface InfectionTree {
  t: number[];
  /** The index of its likeliest source, or −1 if the background is likelier or it is not scored. */
  source: number[];
  probability: number[];
  imported?: number[];
}

/** A larger tree could not be read. */
const MOST_IN_TREE = 500;
/** A source after the first is listed only if it is at least so likely. */
const LEAST_LISTED = 0.01;

export function writeSources(folder: string, data: McmcData, { sources }: Attribution): void {
  if (sources && sources.width > 1) {
    writeAtomically(join(folder, FILES.sources), linesOf(data, sources));
  }
}

function* linesOf({ rows }: McmcData, { width, event, probability }: RankedSources) {
  const rowOf = (i: number) => (rows ? rows[i] : i + 1);
  yield csvLine(['row', 'rank', 'source', 'probability']);
  for (let at = 0; at < event.length; at++) {
    const rank = at % width;
    if (event[at] === NO_SOURCE || (rank > 0 && probability[at] < LEAST_LISTED)) continue;
    const link = `${rowOf((at - rank) / width)},${rank + 1},${rowOf(event[at])}`;
    yield `${link},${roundProbability(probability[at])}\n`;
  }
}

/**
 * Given the times, each event's origin is independent of the others', so the likeliest tree takes
 * each one's likeliest. Rounded times that are drawn afresh may make two events each other's, so links
 * are taken from the likeliest down, and one that would close a loop is left out.
 */
export function likeliestTree(
  { events }: McmcData,
  { probability: triggered, sources }: Attribution,
): InfectionTree | undefined {
  if (!sources || triggered.length > MOST_IN_TREE) return undefined;
  const probability = Array.from(triggered, (_, i) => sources.probability[i * sources.width]);
  const source = probability.map(() => NO_SOURCE);
  for (const i of [...source.keys()].sort((a, b) => probability[b] - probability[a])) {
    const likeliest = sources.event[i * sources.width];
    let ancestor = likeliest;
    while (ancestor !== NO_SOURCE && ancestor !== i) ancestor = source[ancestor];
    if (ancestor !== i && probability[i] > 1 - triggered[i]) source[i] = likeliest;
  }
  return {
    t: [...events.t],
    source,
    probability: probability.map(roundProbability),
    imported: events.imported && [...events.imported],
  };
}
