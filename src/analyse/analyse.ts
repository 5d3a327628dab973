// Looks at a file, chooses the options of one run, makes it, and concludes.
import { runMcmc } from '../analysis.js';
import type { Dataset } from '../data/events/dataset.js';
import type { Summary } from '../findings/summary-types.js';
import { freshSeed } from '../math/random.js';
import { pickValues } from '../model/parameters.js';
import { DELAYS, DISTANCES } from '../model/trigger/table.js';
import { findEarlierRun, type FolderOptions } from '../run/choose-folder.js';
import { FILES, readStored, writeStored } from '../run/folder.js';
import { SAMPLING_OPTION_NAMES } from '../run/option-names.js';
import { checkCommonOptions, checkPath } from '../support/arguments.js';
import { checkKnownKeys } from '../support/checks.js';
import { InputError } from '../support/errors.js';
import type { SeriesFit } from '../temporal/fit/result.js';
import { conclude, type Conclusion } from './conclusion.js';
import { planCounts } from './counts.js';
import { planEarthquakes } from './earthquakes.js';
import { planEvents } from './events.js';
import { lookAtColumns, read, type Columns } from './look.js';
import {
  CONTROL_NAMES,
  FOLDER_NAMES,
  OPTION_NAMES,
  RUN_NAMES,
  SERIES_NAMES,
  SETTING_NAMES,
} from './option-names.js';
import {
  commandOf,
  Decisions,
  flagsOf,
  type AnalyseOptions,
  type Plan,
  type RunSettings,
} from './plan.js';
import { analyseSeries } from './series.js';

/** The summary of the run, or for a series the fit. Only the former has `contagion_share`. */
export type Analysis = (Summary | SeriesFit) & Plan & { folder: string; conclusion: Conclusion };

/** The content of analysis.json. */
type StoredPlan = Plan & { options: RunSettings };

/** Enough for the ends of a 95% interval. */
const USUAL_ESS = 400;

/**
 * Chooses a model for a file of events, counts or a series, fits it, and writes its report into a
 * run folder. Every option that is given stands. `onNotice` gets each choice as it is made.
 */
export async function analyse(file: string, options: AnalyseOptions = {}): Promise<Analysis> {
  checkPath(file);
  checkKnownKeys('option', options, OPTION_NAMES);
  checkCommonOptions({ ...options });
  if (file === '-')
    throw new InputError(
      'analyse reads its input more than once, so it cannot be piped in. Name a file.',
    );
  const given = pickValues(options, SETTING_NAMES) as RunSettings;
  const folder: FolderOptions = pickValues(options, FOLDER_NAMES);
  const controls: Decisions['controls'] = pickValues(options, CONTROL_NAMES);
  const decisions = new Decisions({ ...given, seed: given.seed ?? freshSeed() }, controls);

  const isOfSeries = Object.keys(given).some((name) => !RUN_NAMES.includes(name));
  const columns = isOfSeries ? undefined : await lookAtColumns(file, given);
  if (!columns) {
    const others = Object.keys(given).filter((name) => !SERIES_NAMES.includes(name));
    if (others.length === 0) return analyseSeries(file, decisions, folder);
    throw new InputError(
      `${file} is read as a series without places, for which there is no ${flagsOf(pickValues(given, others))}. ` +
        'Leave that out, or give the places with --x and --y, or --regions.',
    );
  }

  const earlier = findEarlierRun(folder);
  let plan = earlier?.record && readStored<StoredPlan>(earlier.folder, FILES.analysis);
  let data: Dataset;
  if (plan) {
    // The run itself refuses any option that differs from those with which it began.
    decisions.options = { ...plan.options, ...given };
    controls.onNotice?.(`Resuming ${earlier!.folder}, with the choices made before.`);
    data = await read(file, decisions);
  } else if (earlier?.record) {
    throw new InputError(`${earlier.folder} was begun by mcmc, so resume it with "hawkes mcmc".`);
  } else {
    ({ data, plan } = await makePlan(file, decisions, columns));
  }
  for (const note of data.notes) controls.onNotice?.(note);
  const stored = plan;
  const summary = await runMcmc(data, {
    ...pickValues(decisions.options, SAMPLING_OPTION_NAMES),
    ...folder,
    ...controls,
    onStart(name) {
      writeStored(name, FILES.analysis, stored);
      options.onStart?.(name);
    },
  });
  const shown = pickValues(
    plan,
    Object.keys(plan).filter((key) => key !== 'options'),
  );
  return { ...summary, ...shown, conclusion: conclude(summary, plan) };
}

async function makePlan(file: string, decisions: Decisions, columns: Columns) {
  const { given } = decisions;
  followNamedParameters(decisions);
  const isDirect = given.counts
    ? given.counts === 'direct'
    : columns.hasCounts &&
      given.regions &&
      decisions.isOpen(ONLY_FOR_EVENTS) &&
      given.background !== 'learned' &&
      given.background !== 'paper';
  const isEtas = given.model ? given.model === 'etas' : columns.hasMagnitudes;
  const planner = isDirect ? planCounts : isEtas ? planEarthquakes : planEvents;
  const { data: seen, ...found } = await planner(file, decisions, columns);
  if (decisions.isOpen({ draws: 0, ess: 0 }))
    decisions.options = { ...decisions.options, ess: USUAL_ESS };
  const { options, choices, caveats } = decisions;
  const plan: StoredPlan = {
    choices,
    command: commandOf('mcmc', file, options),
    ...found,
    caveats,
    options,
  };
  // The run must see just what its command would, and `varying` alone reads the densities.
  const data = columns.hasDensities && !options.model ? await read(file, decisions) : seen;
  return { data, plan };
}

const ONLY_FOR_EVENTS = {
  sample: 0,
  exactLocations: 0,
  marks: 0,
  types: 0,
  area: 0,
  spreadTimes: 0,
};

/** To hold or start a parameter, or give it a prior, is to ask for a law that has it. */
function followNamedParameters(decisions: Decisions): void {
  const { fix, init, priors } = decisions.given;
  const named = Object.keys({ ...fix, ...init, ...(typeof priors === 'object' && priors) });
  type Law = { parameters: readonly { name: string }[] };
  const tables: Record<string, Record<string, Law>> = { delay: DELAYS, distance: DISTANCES };
  const namesOf = (law: Law) => law.parameters.map(({ name }) => name);
  for (const [part, laws] of Object.entries(tables)) {
    const entries = Object.entries(laws).map(([name, law]) => [name, namesOf(law)] as const);
    const own = named.filter((name) => entries.some(([, names]) => names.includes(name)));
    const law = entries.find(([, names]) => own.every((name) => names.includes(name)));
    if (!law || law === entries[0] || part in decisions.given) continue;
    decisions.choose(part, { [part]: law[0] }, `You named ${own.join(' and ')}.`);
    Object.assign(decisions.given, { [part]: law[0] });
  }
}
