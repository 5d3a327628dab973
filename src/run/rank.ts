// What every rank does when rank 0 asks, rank 0 included. Arguments and results are plain data.
import { checkInteger } from '../checks.js';
import { findAllocation, type Allocation, type Share } from '../engine/allocation.js';
import { loadAddon } from '../engine/addon.js';
import { groupDevices } from '../engine/device-groups.js';
import type {
  EngineInfo,
  EvaluateOptions,
  Evaluation,
  InstructionSet,
  Likelihood,
  Shard,
} from '../engine/likelihood.js';
import { DISPOSED } from '../engine/engine.js';
import type { Model, SpacetimeParameters } from '../spacetime/parameters.js';
import { VERSION } from '../version.js';
import type { Stint, StintResult } from './advance.js';
import { openOn, type EngineSettings, type Hardware } from './job.js';
import type { Pool } from './pool.js';
import { locationMover } from './posterior.js';
import type { Plan } from './prepare.js';
import { hashOfEvents, type McmcData } from './record.js';
import type { Settings } from './settings.js';

/** What a rank may use. Each rank has its own. */
export interface HardwareOptions extends Omit<Hardware, 'devices'> {
  /** How many OpenCL devices to use, real GPUs first. */
  gpus?: number | 'all';
  /** The OpenCL devices to use, by their index in `listDevices()`. */
  devices?: readonly number[];
}

/** What shapes the events besides the flags, and so must come from rank 0. */
export interface Reading {
  model: Model;
  seed?: number;
}

export type Source = (reading: Reading, signal: AbortSignal) => Promise<McmcData>;

export interface Introduction {
  version: string;
  allocation: Allocation;
}

export interface Equipment {
  backend: EngineInfo['backend'];
  /** How many chains it can run at once by itself, and how many shared with other ranks. */
  ownSlots: number;
  sharedSlots: number;
  /** The widest that it may use, on the `cpu` back end. */
  instructionSet?: InstructionSet;
  notice?: string;
}

interface OpenSlot {
  likelihood: Likelihood;
  move?: (key: number) => Promise<void>;
}

export class Rank {
  private data?: McmcData;
  private settings?: EngineSettings;
  /** One for each group of devices, or one for the CPU. */
  private hardware: Hardware[] = [];
  private threads = 1;
  private ranksOnHost = 1;
  private readonly slots = new Map<number, OpenSlot>();
  private pool?: Pool;
  private readonly closing = new AbortController();

  constructor(
    private readonly options: HardwareOptions,
    private readonly source: Source,
  ) {}

  introduce(): Introduction {
    const allocation = findAllocation();
    // Ranks that were given different lists have nothing to deal out between them.
    allocation.deviceView += String(this.options.devices);
    return { version: VERSION, allocation };
  }

  async read(reading: Reading): Promise<void> {
    this.data = await this.source(reading, this.closing.signal);
  }

  dataset(): McmcData {
    if (!this.data) throw new Error('The events have not been read.');
    return this.data;
  }

  hash(): string {
    return hashOfEvents(this.dataset());
  }

  async equip(settings: EngineSettings, share: Share): Promise<Equipment> {
    const { gpus, devices, instructionSet } = this.options;
    const { groups, notice } = await groupDevices({ ...settings, gpus, devices }, share.deviceTurn);
    this.threads = checkInteger('threads', this.options.threads ?? share.threads, 1);
    this.ranksOnHost = share.ranksOnHost;
    this.settings = settings;
    if (groups.length > 0) {
      const threads = Math.max(1, Math.floor(this.threads / groups.length));
      this.hardware = groups.map((group) => ({ threads, instructionSet, devices: group }));
      return { backend: 'opencl', ownSlots: groups.length, sharedSlots: groups.length, notice };
    }
    this.hardware = [{ threads: this.threads, instructionSet }];
    const slots = { ownSlots: this.threads, sharedSlots: 1 };
    if (settings.backend === 'reference') return { backend: 'reference', ...slots };
    const widest = instructionSet ?? loadAddon().instructionSets().at(-1);
    return { backend: 'cpu', ...slots, instructionSet: widest };
  }

  useInstructionSet(instructionSet: InstructionSet): void {
    for (const hardware of this.hardware) hardware.instructionSet = instructionSet;
  }

  /** For a likelihood that runs while no other does. */
  soleHardware(): Hardware {
    return { ...this.hardware[0], threads: this.threads };
  }

  /** Opens this rank's shard of a likelihood. Without a slot, it is the only one. */
  async open(id: number, shard: Shard, slot?: number): Promise<EngineInfo> {
    if (!this.settings) throw new Error('The rank has not been equipped.');
    const { events, domain, coarse } = this.dataset();
    const hardware = slot === undefined ? this.soleHardware() : this.hardware[slot];
    const likelihood = await openOn(hardware, shard)({ events, domain, settings: this.settings });
    this.slots.set(id, { likelihood, move: coarse && locationMover(likelihood, coarse) });
    if (this.closing.signal.aborted) this.dispose(id);
    return likelihood.engine;
  }

  evaluate(id: number, at: SpacetimeParameters, options?: EvaluateOptions): Promise<Evaluation> {
    return this.opened(id).likelihood.evaluate(at, options);
  }

  async moveLocations(id: number, key: number): Promise<void> {
    await this.opened(id).move?.(key);
  }

  dispose(id: number): void {
    this.slots.get(id)?.likelihood.dispose();
    this.slots.delete(id);
  }

  /** Starts workers for up to this many chains at once, and says how many it started. */
  async startWorkers(settings: Settings, plan: Plan, chains: number): Promise<number> {
    const { shareThreads, startPool } = await import('./pool.js');
    this.closing.signal.throwIfAborted();
    const { events, domain, coarse } = this.dataset();
    const job = { events, domain, coarse, settings };
    const hardware = this.hardware[0].devices
      ? this.hardware.slice(0, chains)
      : shareThreads(job, this.soleHardware(), chains, this.ranksOnHost);
    this.pool = startPool(job, plan, hardware);
    return this.pool.slots;
  }

  runStint(stint: Stint): Promise<StintResult> {
    if (!this.pool) throw new Error('The workers have not been started.');
    return this.pool.run(stint);
  }

  /** Makes all work in flight end at once. */
  stop(): void {
    this.closing.abort();
    this.pool?.stop();
    for (const id of this.slots.keys()) this.dispose(id);
  }

  async close(): Promise<void> {
    this.stop();
    const { pool } = this;
    this.pool = undefined;
    await pool?.close();
  }

  private opened(id: number): OpenSlot {
    const slot = this.slots.get(id);
    if (!slot) throw new Error(DISPOSED);
    return slot;
  }
}
