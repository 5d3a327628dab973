// What takes both the counts and the draws to work out, stored in the run's folder.
import { join } from 'node:path';
import type { Fit } from '../../findings/fit.js';
import { reproductionRows, writeReproduction } from '../../findings/reproduction.js';
import { outlinesOf } from '../../findings/space-residuals.js';
import { Random } from '../../math/random.js';
import { reproductionScale } from '../../model/trigger/mixing.js';
import { zonesOf, type PlainRings } from '../../model/zones.js';
import { FILES, writeStored } from '../../run/folder.js';
import type { LocalExecutor } from '../../run/local-executor.js';
import type { Run } from '../../run/mcmc.js';
import { csvLine, writeAtomically } from '../../support/files.js';
import { writeCountOrigin } from '../forecast/origin.js';
import { shareBeyond } from '../model/spread.js';
import {
  fitAllPeriods,
  residualsOfCounts,
  scoreHeldOutCounts,
  sharedVariance,
  splitIntoParts,
  type HeldOutCounts,
  type Parts,
  type RegionRow,
} from './cells.js';

/** The content of fit.json for counts. All but R(t) is at the main mode. */
export interface CountFit extends Pick<Fit, 'parameters' | 'residuals' | 'reproduction'> {
  test?: HeldOutCounts;
  /** Of the periods from the first that is fitted. */
  edges: number[];
  by_period: Parts[];
  by_region: RegionRow[];
  /** Of the regions, simplified for drawing. */
  outlines: PlainRings[];
  /** The share of the offspring that fall beyond the regions that a source is linked to. */
  unreached: number;
}

const DIGITS = 6;

export function writeCountFit(run: Run, local: LocalExecutor): void {
  const { folder, record, plan, chains } = run;
  const { dataset, countModel: model, soleEngine } = local;
  const [counts, shapes] = [dataset.counts!, dataset.regionShapes!];
  const values = plan.modes[0].parameters;
  const fitted = fitAllPeriods(
    model!,
    counts,
    { values, regions: plan.counts?.regions },
    soleEngine,
  );
  const { byPeriod, byRegion } = splitIntoParts(
    counts,
    shapes,
    fitted,
    reproductionScale(values, counts.types),
  );
  const rows = byRegion.map(rounded);
  const lines = [Object.keys(rows[0]), ...rows.map(Object.values)].map(csvLine);
  writeAtomically(join(folder, FILES.triggeredByRegion), lines);
  const { reproduction: walk, geography } = model!;
  const reproduction = walk && reproductionRows(walk, chains, record.input.timeOrigin);
  if (reproduction) writeReproduction(folder, reproduction);
  writeCountOrigin(run, model!, shapes, sharedVariance(counts, fitted));
  writeStored(folder, FILES.fit, {
    parameters: values,
    residuals: residualsOfCounts(counts, fitted, Random.stream(record.seed, 'fit')),
    reproduction,
    test: scoreHeldOutCounts(model!, counts, fitted),
    edges: Array.from(counts.edges.subarray(counts.fitted[0])),
    by_period: byPeriod.map(rounded),
    by_region: rows,
    outlines: outlinesOf(zonesOf(dataset, 0), [...shapes.keys()]),
    unreached: shareBeyond(geography.law, values, geography.rings.reach),
  } satisfies CountFit);
}

function rounded<Row extends Parts>(row: Row): Row {
  const entries = Object.entries(row).map(([name, value]: [string, unknown]) => {
    const isFraction = typeof value === 'number' && !Number.isInteger(value);
    return [name, isFraction ? Number(value.toPrecision(DIGITS)) : value];
  });
  return Object.fromEntries(entries) as Row;
}
