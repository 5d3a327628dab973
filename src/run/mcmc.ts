// The sampling of a run: choose the folder, plan, and take the chains to their end.
import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { describeCountRun, planCounts, withChosenEffects } from '../counts/run.js';
import { timeOrder } from '../data/events/events.js';
import { useAndDispose } from '../support/disposal.js';
import { InputError } from '../support/errors.js';
import { checkEvents } from '../model/check-events.js';
import { checkModelOptions } from '../model/choice.js';
import { trainingPart } from '../model/held-out.js';
import { termsOf } from '../model/parameter-table.js';
import { findRepeats } from '../model/repeats.js';
import { measureScales } from '../model/scales.js';
import { StoredChain, writeDraws } from './chain-store.js';
import { chainsToRun, claimFolder, findEarlierRun, type FolderOptions } from './choose-folder.js';
import type { Executor } from './executor.js';
import { FILES, publishStored } from './folder.js';
import { standInTarget } from './plan-surrogate.js';
import { initialState, makePlan, readPlan, type Controls, type Plan } from './plan.js';
import {
  checkSameColumns,
  checkSameRun,
  describeRun,
  inheritOptions,
  readRecord,
  type McmcData,
  type RunRecord,
} from './record.js';
import { takeTurns, workInThisThread, type ChainRunner } from './runner.js';
import { sampleChains } from './schedule.js';
import { resolveSettings, type SamplingOptions } from './settings.js';

export interface RunOptions extends SamplingOptions, FolderOptions, Controls {
  /** Called once the folder holds a run that can be resumed. */
  onStart?: (folder: string) => void;
}

export interface Run {
  folder: string;
  record: RunRecord;
  plan: Plan;
  chains: readonly StoredChain[];
}

const IDLE_NOTICE =
  'There are too few chains to keep every rank and device at work. ' +
  'Raise --chains, or share each chain with --gpus-per-chain or --ranks-per-chain.';

/** Checks the data and the options, and fills in the defaults. */
export function describeRequest(data: McmcData, options: SamplingOptions): RunRecord {
  checkData(data);
  if (data.counts || options.counts === 'direct') return describeCountRun(data, options);
  const choice = checkModelOptions(options);
  checkEvents(data.events, data.domain, choice);
  if (timeOrder(data.events.t)) throw new InputError('The events must be sorted by time.');
  const { events, domain } = trainingPart(data);
  if (events.t[0] === events.t.at(-1)) {
    throw new InputError('All events have one time, so none can trigger another. Check --time.');
  }
  // Drawn locations never repeat.
  const repeats = data.coarse ? { count: 0, places: events.t.length } : findRepeats(events);
  if (repeats.places === 1) {
    throw new InputError(
      'All events have one place, so no distance can be estimated. ' +
        'Check --x and --y, or fit the times alone with hawkes fit.',
    );
  }
  const scales = measureScales(events, domain, choice.model);
  const facts = { scales, terms: termsOf(events, domain), repeats, isCoarse: !!data.coarse };
  return describeRun(data, facts, resolveSettings(options, facts));
}

export function checkData(data: McmcData): void {
  if (!data?.events || !data.domain) {
    throw new InputError('The data must have events and a domain, as readEvents gives them.');
  }
}

/** The executor must have read the events. */
export async function sampleRun(executor: Executor, options: RunOptions): Promise<Run> {
  const { local, lost } = executor;
  const earlier = findEarlierRun(options);
  if (earlier?.record) checkSameColumns(earlier.folder, earlier.record, local.dataset);
  const record = describeRequest(local.dataset, inheritOptions(options, earlier?.record));
  if (earlier?.record) checkSameRun(earlier.folder, earlier.record, record);
  const { settings } = record;
  const ids = chainsToRun(options, settings);
  const beganOn = earlier?.record && readPlan(earlier.folder, settings)?.engine.backend;
  const engineSettings = { ...settings, beganOn };
  options.onProgress?.({ stage: 'Preparing the model', done: 0 });
  const notices = await executor.setUp(engineSettings);
  const { busy, idle } = executor.occupancy(ids.length);
  if (idle > 0) notices.push(IDLE_NOTICE);
  for (const notice of notices) options.onNotice?.(notice);

  const signal = AbortSignal.any([lost, ...(options.signal ? [options.signal] : [])]);
  // Opening the likelihood is the last check, and nothing is written before it passes.
  const opened = settings.counts
    ? executor.openCounts()
    : await executor.open(settings.ranksPerChain);
  const run = await useAndDispose(opened, signal, async () => {
    const folder = claimFolder(options, earlier, record);
    options.onStart?.(folder);
    let plan = readPlan(folder, settings);
    if (!plan) {
      const planning = {
        engine: local.soleEngine,
        signal,
        onProgress: options.onProgress,
        onNotice: options.onNotice,
      };
      const made = await ('fitNuisance' in opened
        ? makePlan(opened, settings, { ...planning, openOthers: () => executor.openOthers() })
        : planCounts(opened, settings, planning));
      const { hardware } = made.engine;
      if (busy > 1)
        made.engine = { ...made.engine, hardware: `${busy} groups, the first with ${hardware}` };
      plan = publishStored(folder, FILES.plan, made);
    }
    checkSameBackend(folder, plan, opened.engine.backend);
    return { folder, record: asPlanned(record, plan), plan };
  });
  return { ...run, chains: await sample(executor, run, ids, { ...options, signal }) };
}

/** Has the chains with any draws. */
export function loadRun(folder: string): Run {
  const record = readRecord(folder);
  if (!record && existsSync(join(folder, FILES.mle))) {
    throw new InputError(
      `${folder} holds a fit by --mle, which has no draws. Read its ${FILES.mle}.`,
    );
  }
  if (!record) throw new InputError(`${folder} holds no run. Name a folder with a ${FILES.run}.`);
  const plan = readPlan(folder, record.settings);
  const chains: StoredChain[] = [];
  for (let id = 1; plan && id <= record.settings.chains; id++) {
    const chain = StoredChain.load(folder, plan, id);
    if (chain?.rows.length) chains.push(chain);
  }
  if (!plan || chains.length === 0) {
    throw new InputError(`${folder} has no draws yet. Continue the run with --resume.`);
  }
  return { folder, record: asPlanned(record, plan), plan, chains };
}

function asPlanned(record: RunRecord, { counts }: Plan): RunRecord {
  return { ...record, settings: withChosenEffects(record.settings, counts) };
}

/** `auto` may choose differently on another machine. */
function checkSameBackend(folder: string, { engine }: Plan, backend: string): void {
  if (backend === engine.backend) return;
  throw new InputError(
    `Cannot resume ${folder}: it began on ${engine.backend}, and would now run on ${backend}. ` +
      'Use --gpus as before, on a machine like the first, or start a new run with --out.',
  );
}

async function sample(
  executor: Executor,
  { folder, record: { settings }, plan }: Omit<Run, 'chains'>,
  ids: readonly number[],
  options: RunOptions,
): Promise<StoredChain[]> {
  const chains = ids.map(
    (id) =>
      StoredChain.load(folder, plan, id) ??
      new StoredChain(folder, plan, initialState(executor.local.sampledModel, plan, settings, id)),
  );
  try {
    await sampleChains(chains, await startRunner(executor, plan, ids.length), settings, options);
  } finally {
    const started = chains.filter(({ rows }) => rows.length > 0);
    const isCut = options.signal?.aborted && !options.chainIds;
    if (isCut && started.length > 0) writeDraws(folder, started);
  }
  return chains;
}

/** Without redraws or corrections, chains on a surrogate need no likelihood, and take a moment in this thread. */
async function startRunner(executor: Executor, plan: Plan, chains: number): Promise<ChainRunner> {
  const { cut, corrections } = plan.chains;
  if (!plan.surrogate || cut || corrections) return executor.startChains(plan, chains);
  const { local } = executor;
  const model = local.sampledModel;
  const target = { model, target: standInTarget(plan, plan.surrogate, model) };
  const worker = workInThisThread(plan, target, () => local.isStopped);
  return { ...takeTurns([worker]), stop: () => executor.stop() };
}
