// Rank 0's view of all the ranks, behind the interface that one process meets too.
import { useAndDispose } from '../support/disposal.js';
import type { CountLikelihood } from '../counts/model/likelihood.js';
import { shareOut, type Share } from '../engine/allocation.js';
import { INSTRUCTION_SETS } from '../engine/options.js';
import { InputError } from '../support/errors.js';
import { sum } from '../math/vectors.js';
import { addEvaluations, type ChainLikelihood } from '../model/model-likelihood.js';
import type { ModelChoice } from '../model/choice.js';
import type { Executor } from '../run/executor.js';
import { checkRanksPerChain, type Hardware, type LocalExecutor } from '../run/local-executor.js';
import type { Plan } from '../run/plan.js';
import type { McmcData } from '../run/record.js';
import { chainTarget } from '../run/run-segment.js';
import { takeTurns, workInThisThread, type ChainRunner, type ChainWorker } from '../run/runner.js';
import { VERSION } from '../support/version.js';
import type { Connection, Outcome } from './channel.js';
import { formGroups, type RankGroup } from './rank-groups.js';
import type { Rank } from './rank.js';
import { RpcClient } from './rpc.js';
import type { Reading, EngineSettings, Occupancy } from '../run/setup.js';

export class ClusterExecutor implements Executor {
  readonly rpc: RpcClient<Rank>;
  readonly local: LocalExecutor;
  readonly lost: AbortSignal;
  readonly rankCount: number;
  // These two are by rank.
  private shares: Share[] = [];
  private hardware: Hardware[] = [];
  private ranksPerChain = 1;
  private lastId = 0;

  constructor(rank: Rank, connection: Connection) {
    this.rpc = new RpcClient(rank, connection);
    this.local = rank.executor;
    this.lost = this.rpc.lost;
    this.rankCount = this.rpc.ranks.length;
  }

  /** Every rank reads the input for itself, and all must find the same events. */
  async read(reading: Reading): Promise<McmcData> {
    await this.meetRanks();
    const hashes = await this.onAll((rank) => this.rpc.call(rank, 'read', reading));
    const odd = hashes.findIndex((hash) => hash !== hashes[0]);
    if (odd < 0) return this.local.dataset;
    throw new InputError(
      `${this.rpc.nameOf(odd)} read other events than rank 0. Give every rank the same file and flags.`,
    );
  }

  async setUp(settings: EngineSettings & ModelChoice): Promise<string[]> {
    const { rpc } = this;
    checkRanksPerChain(settings, this.rankCount);
    this.ranksPerChain = settings.ranksPerChain ?? 1;
    this.hardware = await this.onAll((rank) =>
      rpc.call(rank, 'chooseHardware', settings, this.shares[rank]),
    );
    await this.matchRounding();
    await this.onAll((rank) => rpc.call(rank, 'buildModel', settings));
    return [...new Set(this.hardware.flatMap(({ notice }) => notice ?? []))];
  }

  occupancy(chains: number): Occupancy {
    const groups = formGroups(this.hardware, this.ranksPerChain, chains);
    const busy = sum(groups.map((group) => Math.min(group.chains, group.units)));
    return { busy, idle: sum(groups.map(({ units }) => units)) - busy };
  }

  async open(ranks: number): Promise<ChainLikelihood> {
    const likelihood = await this.openOn(this.rpc.ranks.slice(0, ranks));
    this.rpc.endStart();
    return likelihood;
  }

  openCounts(): CountLikelihood {
    this.rpc.endStart();
    return this.local.openCounts();
  }

  openOthers(): Promise<ChainLikelihood[]> {
    const places = formGroups(this.hardware, this.ranksPerChain, 0).flatMap(({ ranks, units }) =>
      Array.from({ length: units }, (_, unit) => ({ ranks, unit })),
    );
    return Promise.all(places.slice(1).map(({ ranks, unit }) => this.openOn(ranks, unit)));
  }

  /** A likelihood of which each of these ranks computes a shard, added in the order of the ranks. */
  async openOn(ranks: readonly number[], unit?: number): Promise<ChainLikelihood> {
    const { rpc, local } = this;
    const id = ++this.lastId;
    const engines = await rpc.onEach(ranks, (rank) =>
      rpc.call(rank, 'open', id, { index: ranks.indexOf(rank), count: ranks.length }, unit),
    );
    const kinds = [...new Set(engines.map(({ hardware }) => hardware))].join(' | ');
    let lastDraw: number | undefined;
    return {
      model: local.model,
      engine: {
        ...engines[0],
        hardware: ranks.length > 1 ? `${ranks.length} ranks: ${kinds}` : kinds,
      },
      evaluate: async (values, options) =>
        addEvaluations(
          await rpc.onEach(ranks, (rank) => rpc.call(rank, 'evaluate', id, values, options)),
        ),
      // This needs every event's intensity, and is rare, so rank 0 does it alone.
      fitNuisance: async (values) =>
        useAndDispose(await local.open(), this.lost, async (whole) => {
          if (lastDraw !== undefined) await whole.redraw(lastDraw);
          return whole.fitNuisance(values);
        }),
      redraw: async (key) => {
        lastDraw = key;
        await rpc.onEach(ranks, (rank) => rpc.call(rank, 'redraw', id, key));
      },
      // A rank that cannot be told frees all it has when it ends.
      dispose: () => void Promise.allSettled(ranks.map((rank) => rpc.call(rank, 'dispose', id))),
    };
  }

  async startChains(plan: Plan, chains: number): Promise<ChainRunner> {
    const groups = formGroups(this.hardware, this.ranksPerChain, chains);
    const workers = await Promise.all(
      groups
        .filter((group) => group.chains > 0)
        .map((group) =>
          this.ranksPerChain > 1 ? this.startShared(group, plan) : this.startOwn(group, plan),
        ),
    );
    return { ...takeTurns(workers.flat()), stop: () => this.stop() };
  }

  stop(): void {
    this.rpc.abandon();
    this.rpc.local.stop();
  }

  async close(outcome: Outcome = 'done'): Promise<void> {
    await Promise.all([this.rpc.dismiss(outcome), this.rpc.local.close()]);
  }

  /** A rank that has whole chains runs them on its own workers, and sends back only draws. */
  private async startOwn({ ranks: [rank], chains }: RankGroup, plan: Plan): Promise<ChainWorker[]> {
    const workers = await this.rpc.call(rank, 'startChains', plan, chains);
    return Array<ChainWorker>(workers).fill((segment) =>
      this.rpc.call(rank, 'runSegment', segment),
    );
  }

  /** The sampler of a shared chain runs here, since its work is slight beside the likelihood's. */
  private startShared({ ranks, chains }: RankGroup, plan: Plan): Promise<ChainWorker[]> {
    const start = async (unit: number): Promise<ChainWorker> => {
      const likelihood = await this.openOn(ranks, unit);
      return workInThisThread(plan, chainTarget(plan, likelihood), () => this.local.isStopped);
    };
    return Promise.all(Array.from({ length: chains }, (_, unit) => start(unit)));
  }

  /** Of several failures, the lowest rank's is told: so rank 0's, if all ranks meet the same. */
  private async onAll<T>(call: (rank: number) => Promise<T>): Promise<T[]> {
    const outcomes = await this.rpc.onEach(this.rpc.ranks, (rank) =>
      Promise.allSettled([call(rank)]),
    );
    return outcomes.flat().map((outcome) => {
      if (outcome.status === 'rejected') throw outcome.reason;
      return outcome.value;
    });
  }

  /** Checks the ranks' versions, and shares out each host among its ranks. */
  private async meetRanks(): Promise<void> {
    const ranks = await this.onAll((rank) => this.rpc.call(rank, 'introduce'));
    const odd = ranks.findIndex(({ version }) => version !== VERSION);
    if (odd >= 0) {
      throw new InputError(
        `Rank ${odd} runs version ${ranks[odd].version}, and rank 0 ${VERSION}. Install the same.`,
      );
    }
    this.rpc.hosts = ranks.map(({ allocation }) => allocation.host);
    this.shares = shareOut(ranks.map(({ allocation }) => allocation));
  }

  /** Ranks must round alike, or a chain's draws would depend on where it ran. */
  private async matchRounding(): Promise<void> {
    const { rpc, hardware } = this;
    const odd = hardware.findIndex(({ backend }) => backend !== hardware[0].backend);
    if (odd >= 0) {
      throw new InputError(
        `${rpc.nameOf(odd)} would compute on ${hardware[odd].backend}, and rank 0 on ` +
          `${hardware[0].backend}. Choose one for all with --backend.`,
      );
    }
    const used = INSTRUCTION_SETS.filter((name) =>
      hardware.some(({ instructionSet }) => instructionSet === name),
    );
    if (used.length < 2) return;
    await this.onAll((rank) => rpc.call(rank, 'useInstructionSet', used[0]));
  }
}
