// A whole run: claim the folder, plan, sample, attribute the events, summarise.
import { timeOrder } from '../data/events.js';
import { checkEvents } from '../engine/check-events.js';
import { InputError } from '../errors.js';
import { findRepeats } from '../spacetime/repeats.js';
import { measureScales } from '../spacetime/scales.js';
import { areAllFinished, StoredChain, writeDraws } from './chain-store.js';
import { chainsToRun, claimFolder, findEarlierRun, type FolderOptions } from './claim.js';
import { writeFit, type FinishedRun } from './fit.js';
import { formGroups, startRunner, withOtherUnits, type Group } from './fleet-runner.js';
import type { Fleet } from './fleet.js';
import { FILES, publishStored, readStored } from './folder.js';
import { openOn, withLikelihood } from './job.js';
import { initialState, prepare, type Controls, type Plan } from './prepare.js';
import {
  checkSameRun,
  describeRun,
  inheritOptions,
  type McmcData,
  type RunRecord,
} from './record.js';
import { sampleChains } from './schedule.js';
import { resolveSettings, type SamplingOptions } from './settings.js';
import { loadRun, summarise, summariseRun, type McmcSummary } from './summary.js';

export interface RunOptions extends SamplingOptions, FolderOptions, Controls {
  /** Called once the folder holds a run that can be resumed. */
  onStart?: (folder: string) => void;
}

interface FleetOptions extends RunOptions {
  /** Called once the folder holds every chain, the fit and the summary. */
  onFinish?: (folder: string) => Promise<void>;
}

type PlannedRun = Omit<FinishedRun, 'chains'>;

const IDLE_NOTICE =
  'There are too few chains to keep every rank and device at work. ' +
  'Raise --chains, or share each chain with --gpus-per-chain or --ranks-per-chain.';

/** The fleet must have read the events. Its other ranks are let go once the chains are done. */
export async function runOnFleet(fleet: Fleet, options: FleetOptions): Promise<McmcSummary> {
  const { signal } = options;
  const stop = () => fleet.stop();
  signal?.addEventListener('abort', stop);
  try {
    const run = await planAndSample(fleet, options);
    await fleet.close('done');
    const { folder, record, plan } = run;
    if (!options.chainIds) return await finish(fleet, run, options);
    if (!areAllFinished(folder, plan, record.settings)) return summarise(run);
    return await finish(fleet, loadRun(folder), options);
  } catch (error) {
    signal?.throwIfAborted();
    fleet.team.lost.throwIfAborted();
    throw error;
  } finally {
    signal?.removeEventListener('abort', stop);
  }
}

/** Checks the data and the options, and fills in the defaults. */
export function describeRequest(data: McmcData, options: SamplingOptions): RunRecord {
  checkData(data);
  const { events, domain } = data;
  checkEvents(events, domain);
  if (timeOrder(events.t)) throw new InputError('The events must be sorted by time.');
  if (events.t[0] === events.t.at(-1)) {
    throw new InputError('All events have one time, so none can trigger another. Check --time.');
  }
  const repeats = findRepeats(events);
  if (repeats.places === 1) {
    throw new InputError(
      'All events have one place, so no distance can be estimated. ' +
        'Check --x and --y, or fit the times alone with hawkes fit.',
    );
  }
  const scales = measureScales(events, domain, options.model ?? 'constant');
  const facts = { scales, repeats, isCoarse: data.coarse !== undefined };
  return describeRun(data, facts, resolveSettings(options, facts));
}

export function checkData(data: McmcData): void {
  if (!data?.events || !data.domain) {
    throw new InputError('The data must have events and a domain, as readEvents gives them.');
  }
}

async function planAndSample(fleet: Fleet, options: RunOptions): Promise<FinishedRun> {
  const { local, lost } = fleet.team;
  const data = local.dataset();
  const earlier = findEarlierRun(options);
  const record = describeRequest(data, inheritOptions(options, earlier?.record));
  if (earlier?.record) checkSameRun(earlier.folder, earlier.record, record);
  const { settings } = record;
  const ids = chainsToRun(options, settings);
  const notices = await fleet.equip(settings);
  const groups = formGroups(fleet, settings.ranksPerChain, ids.length);
  if (groups.some(({ chains, units }) => chains < units)) notices.push(IDLE_NOTICE);
  for (const notice of notices) options.onNotice?.(notice);

  const signal = AbortSignal.any([lost, ...(options.signal ? [options.signal] : [])]);
  const controls = { ...options, signal };
  // Opening the likelihood is the last check, and nothing is written before it passes.
  const run = await withLikelihood(await fleet.open(groups[0].ranks), signal, async (opened) => {
    fleet.team.endStart();
    const folder = claimFolder(options, earlier, record);
    options.onStart?.(folder);
    let plan = readStored<Plan>(folder, FILES.plan);
    if (!plan) {
      const job = { events: data.events, domain: data.domain, settings };
      const made = await prepare(job, opened, openOn(local.soleHardware()), controls);
      const engine = withOtherUnits(made.engine, groups);
      plan = publishStored(folder, FILES.plan, { ...made, engine });
    }
    checkSameBackend(folder, plan, opened.engine.backend);
    return { folder, record, plan };
  });
  return { ...run, chains: await sample(fleet, groups, run, ids, controls) };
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
  fleet: Fleet,
  groups: readonly Group[],
  { folder, record: { settings }, plan }: PlannedRun,
  ids: readonly number[],
  options: RunOptions,
): Promise<StoredChain[]> {
  const chains = ids.map(
    (id) =>
      StoredChain.load(folder, plan, id) ??
      new StoredChain(folder, plan, initialState(plan, settings, id)),
  );
  try {
    await sampleChains(chains, await startRunner(fleet, groups, settings, plan), settings, options);
  } finally {
    const started = chains.filter(({ rows }) => rows.length > 0);
    const isCut = options.signal?.aborted && !options.chainIds;
    if (isCut && started.length > 0) writeDraws(folder, started);
  }
  return chains;
}

/** This takes few evaluations, so rank 0 does it alone. */
async function finish(
  fleet: Fleet,
  run: FinishedRun,
  controls: FleetOptions,
): Promise<McmcSummary> {
  const { folder, record } = run;
  const data = fleet.team.local.dataset();
  const open = openOn(fleet.team.local.soleHardware());
  await withLikelihood(
    await open({ ...data, settings: record.settings }),
    controls.signal,
    (whole) => writeFit(run, data, whole, controls),
  );
  const summary = summariseRun(folder);
  await controls.onFinish?.(folder);
  return summary;
}
