// What every rank does when rank 0 asks, rank 0 included. Arguments and results are plain data.
import { findAllocation, type Allocation, type Share } from '../engine/allocation.js';
import { DISPOSED } from '../engine/engine.js';
import type { EngineInfo, InstructionSet, Shard } from '../engine/options.js';
import type { EvaluateOptions, Evaluation } from '../model/likelihood.js';
import { ModelLikelihood } from '../model/model-likelihood.js';
import type { ModelChoice } from '../model/choice.js';
import type { Values } from '../model/parameters.js';
import type { Hardware, LocalExecutor } from '../run/local-executor.js';
import type { Plan } from '../run/plan.js';
import { hashOfEvents } from '../run/record.js';
import type { Segment, SegmentResult } from '../run/run-segment.js';
import type { ChainRunner } from '../run/runner.js';
import { VERSION } from '../support/version.js';
import type { Reading, EngineSettings } from '../run/setup.js';

export class Rank {
  private readonly shards = new Map<number, ModelLikelihood>();
  private runner?: ChainRunner;

  constructor(readonly executor: LocalExecutor) {}

  introduce(): { version: string; allocation: Allocation } {
    const allocation = findAllocation();
    // Ranks that were given different lists have nothing to deal out between them.
    allocation.deviceView += String(this.executor.options.devices);
    return { version: VERSION, allocation };
  }

  /** Resolves to the hash of the events. */
  async read(reading: Reading): Promise<string> {
    return hashOfEvents(await this.executor.read(reading));
  }

  chooseHardware(settings: EngineSettings, share: Share): Promise<Hardware> {
    return this.executor.chooseHardware(settings, share);
  }

  useInstructionSet(instructionSet: InstructionSet): void {
    for (const unit of this.executor.units) unit.instructionSet = instructionSet;
  }

  buildModel(choice: ModelChoice): Promise<void> {
    return this.executor.buildModel(choice);
  }

  /** Opens this rank's shard of a likelihood on one of its units. Without a unit, it runs alone. */
  async open(id: number, shard: Shard, unit?: number): Promise<EngineInfo> {
    const { model, units, soleEngine } = this.executor;
    const engine = unit === undefined ? soleEngine : units[unit];
    const likelihood = await ModelLikelihood.open(model, engine, shard);
    this.shards.set(id, likelihood);
    if (this.executor.isStopped) this.dispose(id);
    return likelihood.engine;
  }

  evaluate(id: number, values: Values, options?: EvaluateOptions): Promise<Evaluation<Values>> {
    return this.shard(id).evaluate(values, options);
  }

  redraw(id: number, key: number): Promise<void> {
    return this.shard(id).redraw(key);
  }

  dispose(id: number): void {
    this.shards.get(id)?.dispose();
    this.shards.delete(id);
  }

  /** Starts workers for up to this many chains at once, and says how many it started. */
  async startChains(plan: Plan, chains: number): Promise<number> {
    this.runner = await this.executor.startChains(plan, chains);
    return this.runner.workers;
  }

  runSegment(segment: Segment): Promise<SegmentResult> {
    if (!this.runner) throw new Error('The workers have not been started.');
    return this.runner.run(segment);
  }

  /** Makes all work in flight end at once. */
  stop(): void {
    this.executor.stop();
    for (const id of this.shards.keys()) this.dispose(id);
  }

  async close(): Promise<void> {
    this.stop();
    await this.executor.close();
  }

  private shard(id: number): ModelLikelihood {
    const likelihood = this.shards.get(id);
    if (!likelihood) throw new Error(DISPOSED);
    return likelihood;
  }
}
