// The choices for counts by region and period. Their run chooses its effects by itself.
import { runMcmc } from '../analysis.js';
import { possibleEffects } from '../counts/options.js';
import { checkModelOptions } from '../model/choice.js';
import { pickValues } from '../model/parameters.js';
import { SAMPLING_OPTION_NAMES } from '../run/option-names.js';
import { formatCount } from '../support/format.js';
import { Comparison, schwarz, type Trial } from './compare.js';
import { read, unlessRefused } from './look.js';
import { knotSpacing, type Decisions, type RunSettings } from './plan.js';

const MOST_COMPARED_CELLS = 20_000;
const LEAST_COMPARED_PERIODS = 26;
/** With fewer in a year, R(t) would be a poor stand-in for the seasons, which it turns off. */
const LEAST_KNOTS_IN_YEAR = 8;
const MOST_CELLS_FOR_DEAR_PARTS = 100_000;
/** The effects that change the other estimates most, and are quick to fit. */
const QUICK_EFFECTS = ['overdispersion', 'seasons', 'mixing'];
const MODEL_OPTIONS = SAMPLING_OPTION_NAMES.filter(
  (name) => !['chains', 'draws', 'ess', 'warmup', 'sampler', 'priors'].includes(name),
);

export async function planCounts(file: string, decisions: Decisions) {
  const { signal, threads, onProgress } = decisions.controls;
  decisions.choose(
    'data',
    { counts: 'direct' },
    'These are counts by region and period, which are modelled as they are.',
  );
  const withPeople = await unlessRefused(() => read(file, decisions));
  if (withPeople)
    decisions.choose('background', { background: 'population' }, 'The regions have populations.');
  else
    decisions.choose(
      'background',
      { background: 'level' },
      'No population is known for the regions.',
    );
  const data = withPeople ?? (await read(file, decisions));

  const table = data.counts!;
  const {
    regions,
    edges,
    fitted: [from, to],
  } = table;
  const periods = Math.max(LEAST_COMPARED_PERIODS, Math.floor(MOST_COMPARED_CELLS / regions));
  const since = Math.max(from, to - periods);
  const part = { ...data, counts: { ...table, fitted: [since, to] as const } };
  async function fit(options: RunSettings): Promise<Trial> {
    const possible = possibleEffects(part.counts, checkModelOptions(options));
    const { effects = 'auto' } = options;
    const found = await runMcmc(part, {
      ...pickValues(options, MODEL_OPTIONS),
      effects:
        effects === 'auto' ? possible.filter((name) => QUICK_EFFECTS.includes(name)) : effects,
      counts: 'direct',
      mle: true,
      signal,
      threads,
      onProgress: () => onProgress?.({ stage: 'Comparing models', done: 0 }),
    });
    const { contagion_share, branching_ratio, median_delay, median_distance } = found;
    return {
      values: {},
      fitted: schwarz(found.loglik, Object.keys(found.parameters), regions * (to - since)),
      estimates: { contagion_share, branching_ratio, median_delay, median_distance },
    };
  }

  const comparison = new Comparison(
    decisions,
    fit,
    await fit(decisions.options),
    regions * (to - from),
  );
  const mostData = MOST_CELLS_FOR_DEAR_PARTS;
  await comparison.vary('delay', 'an exponential delay', [
    { name: 'a gamma delay', options: { delay: 'gamma' }, mostData },
  ]);
  await comparison.vary('distance', 'a Gaussian distance', [
    { name: 'a power-law distance', options: { distance: 'power-law' }, mostData },
  ]);
  const reproductionEvery = knotSpacing(edges[to] - edges[from], regions * (to - from));
  const isTooCoarse = reproductionEvery > (table.year?.length ?? Infinity) / LEAST_KNOTS_IN_YEAR;
  if (
    !isTooCoarse ||
    !possibleEffects(table, checkModelOptions(decisions.options)).includes('seasons')
  )
    await comparison.vary('R(t)', 'a reproduction number that changes with the seasons at most', [
      { name: 'one that changes freely', options: { reproductionEvery } },
    ]);
  decisions.caveats.push(
    'The background of counts is level in time but for seasons and a trend, so any other wave counts as ' +
      'contagion, even one of testing or of the weather.',
  );
  const which = since > from ? `the last ${formatCount(to - since)} periods` : 'all the counts';
  return {
    data,
    compared_on: `${which}, without effects by region, and scored by Schwarz's criterion`,
    alternatives: comparison.alternatives,
  };
}
