// The threads and devices of this process. Each rank of a cluster has one too.
import { checkInteger } from '../support/checks.js';
import { CountLikelihood } from '../counts/model/likelihood.js';
import { CountModel } from '../counts/model/model.js';
import { checkCountHardware } from '../counts/options.js';
import { loadAddon } from '../engine/addon.js';
import { findAllocation, shareOut, type Share } from '../engine/allocation.js';
import type { Job } from '../engine/auto-device.js';
import { groupDevices } from '../engine/device-groups.js';
import type { EngineInfo, EngineOptions, InstructionSet } from '../engine/options.js';
import { InputError } from '../support/errors.js';
import { checkMemoryFor } from '../support/memory.js';
import { checkEvents } from '../model/check-events.js';
import type { ModelChoice } from '../model/choice.js';
import { trainingPart } from '../model/held-out.js';
import { ModelLikelihood } from '../model/model-likelihood.js';
import { Model } from '../model/model.js';
import type { SampledModel } from '../model/sampled-model.js';
import { hasHeavyTails } from '../model/trigger/table.js';
import type { Plan } from './plan.js';
import type { Pool } from './pool.js';
import type { McmcData } from './record.js';
import { chainTarget } from './run-segment.js';
import { takeTurns, workInThisThread, type ChainRunner } from './runner.js';
import { MOST_COPIED_EVENTS, MOST_EVENTS_ON_DEVICE } from './thresholds.js';
import type { Reading, EngineSettings, Occupancy } from './setup.js';

/** What a process may use. Unlike the settings, this may change when a run resumes. */
export interface HardwareOptions extends Pick<EngineOptions, 'threads' | 'instructionSet'> {
  /** How many OpenCL devices to use, real GPUs first. */
  gpus?: number | 'all';
  /** The OpenCL devices to use, by their index in `listDevices()`. */
  devices?: readonly number[];
}

export type DataSource = (reading: Reading, signal: AbortSignal) => Promise<McmcData>;

export interface Hardware {
  backend: EngineInfo['backend'];
  /** Its separate sets of devices, or 1 on the CPU. */
  units: number;
  /** How many chains it can run at once by itself. */
  mostChains: number;
  /** The widest that it may use, on the `cpu` back end. */
  instructionSet?: InstructionSet;
  notice?: string;
}

const MOST_CHAINS_ON_DEVICE = 4;

export class LocalExecutor {
  readonly local = this;
  readonly lost: AbortSignal = new AbortController().signal;
  readonly rankCount = 1;
  /** One for each set of devices, or one for the CPU. */
  units: EngineOptions[] = [];
  /** In place of `model`, if the data are counts. */
  countModel?: CountModel;
  private data?: McmcData;
  private builtModel?: Model;
  private threads = 1;
  private ranksOnHost = 1;
  private pool?: Pool;
  private readonly stopping = new AbortController();

  constructor(
    readonly options: HardwareOptions,
    private readonly source: DataSource,
  ) {}

  get dataset(): McmcData {
    if (!this.data) throw new Error('The events have not been read.');
    return this.data;
  }

  get model(): Model {
    if (!this.builtModel) throw new Error('The model has not been built.');
    return this.builtModel;
  }

  /** Of the events, or of the counts. */
  get sampledModel(): SampledModel {
    return this.countModel ?? this.model;
  }

  /** For a likelihood that runs while no other does. */
  get soleEngine(): EngineOptions {
    return { ...this.units[0], threads: this.threads };
  }

  get isStopped(): boolean {
    return this.stopping.signal.aborted;
  }

  async read(reading: Reading): Promise<McmcData> {
    return (this.data = await this.source(reading, this.stopping.signal));
  }

  async setUp(settings: EngineSettings & ModelChoice): Promise<string[]> {
    checkRanksPerChain(settings, 1);
    const { notice } = await this.chooseHardware(settings, shareOut([findAllocation()])[0]);
    await this.buildModel(settings);
    return notice ? [notice] : [];
  }

  async chooseHardware(
    settings: EngineSettings & Pick<Job, 'beganOn'>,
    share: Share,
  ): Promise<Hardware> {
    const { gpus, devices, instructionSet } = this.options;
    const { backend, method, precision } = settings;
    if (this.dataset.counts) checkCountHardware({ ...settings, gpus, devices });
    this.threads = checkInteger('threads', this.options.threads ?? share.threads, 1);
    const eventCount = this.dataset.events.t.length;
    const request = { ...settings, gpus, devices, eventCount, threads: this.threads };
    const { groups, notice } = await groupDevices(request, share.deviceTurn);
    this.ranksOnHost = share.ranksOnHost;
    const threads = Math.max(1, Math.floor(this.threads / Math.max(1, groups.length)));
    const engine = { backend, method, precision, threads, instructionSet };
    if (groups.length > 0) {
      this.units = groups.map((group) => ({ ...engine, devices: group }));
      return { backend: 'opencl', units: groups.length, mostChains: this.roomOnDevices, notice };
    }
    // The choice is made: a worker with fewer threads must not make another.
    this.units = [{ ...engine, backend: backend === 'auto' ? 'cpu' : backend }];
    if (backend === 'reference') return { backend, units: 1, mostChains: threads };
    const widest = instructionSet ?? loadAddon().instructionSets().at(-1);
    return { backend: 'cpu', units: 1, mostChains: threads, instructionSet: widest, notice };
  }

  async buildModel(choice: ModelChoice): Promise<void> {
    const { events, domain, coarse, counts, regionShapes } = this.dataset;
    if (counts) return void (this.countModel = CountModel.build(counts, regionShapes!, choice));
    const { precision } = this.soleEngine;
    const use = { ...choice, hasHeavyTails: hasHeavyTails(choice), precision };
    checkMemoryFor(events.t.length, { ...use, threads: this.threads });
    const input = trainingPart({ events: checkEvents(events, domain, choice), domain, coarse });
    const options = { engine: this.soleEngine, signal: this.stopping.signal };
    this.builtModel = await Model.build(input, choice, options);
  }

  occupancy(chains: number): Occupancy {
    const busy = Math.min(chains, this.units.length);
    return { busy, idle: this.units.length - busy };
  }

  open(): Promise<ModelLikelihood> {
    return ModelLikelihood.open(this.model, this.soleEngine);
  }

  openOthers(): Promise<ModelLikelihood[]> {
    return Promise.all(this.units.slice(1).map((unit) => ModelLikelihood.open(this.model, unit)));
  }

  openCounts(): CountLikelihood {
    return CountLikelihood.open(this.countModel!, this.soleEngine);
  }

  async startChains(plan: Plan, chains: number): Promise<ChainRunner> {
    const { shareThreads, startPool } = await import('./pool.js');
    this.stopping.signal.throwIfAborted();
    const { data, n } = this.countModel ?? this.model;
    const engines = this.units[0].devices
      ? Array.from(
          { length: Math.min(chains, this.roomOnDevices) },
          (_, k) => this.units[k % this.units.length],
        )
      : shareThreads(data, this.soleEngine, chains, this.ranksOnHost);
    if (engines.length === 1 && n > MOST_COPIED_EVENTS && !this.countModel) {
      return (this.pool = await this.startInThisThread(plan));
    }
    return (this.pool = startPool(data, plan, engines));
  }

  stop(): void {
    this.stopping.abort();
    this.pool?.stop();
  }

  async close(): Promise<void> {
    this.stop();
    const { pool } = this;
    this.pool = undefined;
    await pool?.close();
  }

  /** Chains that share a device each have a queue, so that it works on them together. */
  private get roomOnDevices(): number {
    const fitting = Math.floor(MOST_EVENTS_ON_DEVICE / this.dataset.events.t.length);
    return this.units.length * Math.max(1, Math.min(MOST_CHAINS_ON_DEVICE, fitting));
  }

  private async startInThisThread(plan: Plan): Promise<Pool> {
    const likelihood = await this.open();
    const worker = workInThisThread(plan, chainTarget(plan, likelihood), () => this.isStopped);
    const stop = () => likelihood.dispose();
    return { ...takeTurns([worker]), stop, close: () => Promise.resolve(stop()) };
  }
}

export function checkRanksPerChain({ ranksPerChain = 1 }: EngineSettings, rankCount: number): void {
  if (rankCount % ranksPerChain === 0) return;
  throw new InputError(
    `--ranks-per-chain is ${ranksPerChain}, which does not divide the ${rankCount} ` +
      `started. Start a multiple of ${ranksPerChain} ranks, with mpirun or srun.`,
  );
}
