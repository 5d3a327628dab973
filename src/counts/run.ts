// The two steps in which a run of counts differs from one of events: its record, and its search.
import { forEachKnown, meanPeriod, tally } from '../data/region-counts/count-table.js';
import { measureModes } from '../inference/modes.js';
import { Random } from '../math/random.js';
import { sum } from '../math/vectors.js';
import { checkModelOptions } from '../model/choice.js';
import { termsOf } from '../model/parameter-table.js';
import { posteriorTarget } from '../model/posterior.js';
import { planSampling, type Plan, type PlanOptions } from '../run/plan.js';
import { describeRun, type McmcData, type RunRecord } from '../run/record.js';
import { DEAR_CELLS } from '../run/thresholds.js';
import { resolveSettings, type SamplingOptions, type Settings } from '../run/settings.js';
import { checkLines } from './fit/fit-regions.js';
import { needlessEffects, searchCounts } from './fit/search.js';
import {
  NO_EFFECTS,
  parametersOfEffects,
  type CountEffect,
  type CountPlan,
} from './model/effects.js';
import type { CountLikelihood } from './model/likelihood.js';
import { typicalSide } from './model/rings.js';
import { countParameters, optionsForCounts, scalesOfCounts } from './options.js';

export function describeCountRun(data: McmcData, given: SamplingOptions): RunRecord {
  const options = optionsForCounts(data, given);
  const [table, shapes] = [data.counts!, data.regionShapes!];
  const facts = {
    scales: scalesOfCounts(
      table,
      shapes.map(({ area }) => area),
    ),
    terms: termsOf(data.events, data.domain),
    parameters: countParameters(table, checkModelOptions(options)),
    repeats: { count: 0, places: shapes.length },
    isCoarse: false,
  };
  const record = describeRun(data, facts, resolveSettings(options, facts));
  const [all, fitted] = [tally(table), tally(table, table.fitted)];
  const grid = {
    regions: shapes.length,
    periods: table.periods,
    cells: fitted.cells,
    period: meanPeriod(table),
    side: typicalSide(shapes),
    links: table.links?.kind,
  };
  let scored = fitted.cases;
  forEachKnown(table, table.fitted, (cell) => (scored -= table.imported?.[cell] ?? 0));
  const nFitted = scored < all.cases ? scored : undefined;
  return {
    ...record,
    input: {
      ...record.input,
      n: all.cases,
      nFitted,
      nImported: table.imported && sum(table.imported),
      grid,
    },
  };
}

/** A record has priors for every effect that may be chosen. This keeps those of the ones that were. */
export function withChosenEffects(settings: Settings, plan?: CountPlan): Settings {
  if (!plan) return settings;
  const chosen = parametersOfEffects(plan.effects).map(({ name }) => name);
  const isKept = (name: string) => !(name in NO_EFFECTS) || chosen.includes(name);
  const priors = Object.entries(settings.priors).filter(([name]) => isKept(name));
  return { ...settings, priors: Object.fromEntries(priors) };
}

/** The modes, in the coordinates of the effects that were chosen. */
export async function findCountModes(
  opened: CountLikelihood,
  settings: Settings,
  { onProgress }: Pick<PlanOptions, 'onProgress'>,
) {
  let evaluations = 0;
  const watched = opened.observedBy(() => {
    evaluations++;
    onProgress?.({ stage: 'Finding the modes', done: evaluations });
  });
  const search = async (dropped?: CountEffect[]) => {
    const found = await searchCounts(watched, settings, dropped);
    const modes = await measureModes(
      posteriorTarget(found.likelihood, found.coordinates),
      found.peaks,
    );
    return { ...found, modes };
  };
  const first = await search();
  const needless = needlessEffects(first, first.modes[0]);
  const { likelihood, coordinates, modes, effects, trials } =
    needless.length > 0 ? await search(needless) : first;
  const { regions } = likelihood;
  const random = Random.stream(settings.seed, 'lines');
  const regionError = regions && (await checkLines(likelihood, coordinates, modes[0], random));
  return {
    likelihood: opened.withRegions(regions),
    search: { coordinates, modes, evaluations, isDear: likelihood.model.n >= DEAR_CELLS },
    settings: withChosenEffects(settings, { effects }),
    counts: { effects, trials, regions, regionError } satisfies CountPlan,
  };
}

export async function planCounts(
  opened: CountLikelihood,
  asked: Settings,
  options: PlanOptions,
): Promise<Plan> {
  const { likelihood, search, settings, counts } = await findCountModes(opened, asked, options);
  const plan = await planSampling(likelihood, search, settings, options);
  // Where a surrogate of counts is off, it is in its far tails: most of its draws are accepted at once.
  const chains = { ...plan.chains, corrections: plan.chains.corrections && 1 };
  return { ...plan, chains, counts };
}
