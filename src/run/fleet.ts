// Rank 0's view of all the ranks: it has them read the events, and opens likelihoods on them.
import type { Connection, Outcome } from '../cluster/channel.js';
import { Team } from '../cluster/team.js';
import { shareOut, type Share } from '../engine/allocation.js';
import { addEvaluations } from '../engine/combined-engine.js';
import { INSTRUCTION_SETS } from '../engine/likelihood.js';
import { InputError } from '../errors.js';
import { VERSION } from '../version.js';
import type { EngineSettings } from './job.js';
import { redrawerOf, type ChainLikelihood } from './posterior.js';
import type { Equipment, Rank, Reading } from './rank.js';
import type { McmcData } from './record.js';

/** A process that works alone is a fleet of one. */
export class Fleet {
  readonly team: Team<Rank>;
  /** Of each rank, after `equip`. */
  equipment: Equipment[] = [];
  private shares: Share[] = [];
  private lastId = 0;

  constructor(rank: Rank, connection?: Connection) {
    this.team = new Team(rank, connection);
  }

  get size(): number {
    return this.team.ranks.length;
  }

  /** Every rank reads the input for itself, and all must find the same events. */
  async read(reading: Reading): Promise<McmcData> {
    const { team } = this;
    await this.callRoll();
    await this.onAll((rank) => team.call(rank, 'read', reading));
    if (this.size > 1) await this.compareEvents();
    return team.local.dataset();
  }

  /** Gives each rank its threads and devices. Resolves to what the user should know of them. */
  async equip(settings: EngineSettings): Promise<string[]> {
    const { team } = this;
    const { ranksPerChain = 1 } = settings;
    if (this.size % ranksPerChain !== 0) {
      throw new InputError(
        `--ranks-per-chain is ${ranksPerChain}, which does not divide the ${this.size} ` +
          `started. Start a multiple of ${ranksPerChain} ranks, with mpirun or srun.`,
      );
    }
    this.equipment = await this.onAll((rank) =>
      team.call(rank, 'equip', settings, this.shares[rank]),
    );
    await this.makeAlike();
    return [...new Set(this.equipment.flatMap(({ notice }) => notice ?? []))];
  }

  /** A likelihood of which each of these ranks computes a shard, added in the order of the ranks. */
  async open(ranks: readonly number[], slot?: number): Promise<ChainLikelihood> {
    const { team } = this;
    const { events, coarse } = team.local.dataset();
    const id = ++this.lastId;
    const engines = await team.onEach(ranks, (rank) =>
      team.call(rank, 'open', id, { index: ranks.indexOf(rank), count: ranks.length }, slot),
    );
    const kinds = [...new Set(engines.map(({ hardware }) => hardware))].join(' | ');
    const move = (key: number) =>
      team.onEach(ranks, (rank) => team.call(rank, 'moveLocations', id, key));
    return {
      n: events.t.length,
      engine: {
        ...engines[0],
        hardware: ranks.length > 1 ? `${ranks.length} ranks: ${kinds}` : kinds,
      },
      evaluate: async (at, options) =>
        addEvaluations(
          await team.onEach(ranks, (rank) => team.call(rank, 'evaluate', id, at, options)),
        ),
      redraw: coarse && redrawerOf(move),
      // A rank that cannot be told frees all it has when it ends.
      dispose: () => void Promise.allSettled(ranks.map((rank) => team.call(rank, 'dispose', id))),
    };
  }

  /** Makes all work in flight return or fail at once. */
  stop(): void {
    this.team.abandon();
    this.team.local.stop();
  }

  /** Only the first call counts. */
  async close(outcome: Outcome): Promise<void> {
    await Promise.all([this.team.dismiss(outcome), this.team.local.close()]);
  }

  /** Of several failures, the lowest rank's is told: so rank 0's, if all ranks meet the same. */
  private async onAll<T>(call: (rank: number) => Promise<T>): Promise<T[]> {
    const outcomes = await this.team.onEach(this.team.ranks, (rank) =>
      Promise.allSettled([call(rank)]),
    );
    return outcomes.flat().map((outcome) => {
      if (outcome.status === 'rejected') throw outcome.reason;
      return outcome.value;
    });
  }

  private async callRoll(): Promise<void> {
    const { team } = this;
    const roll = await this.onAll((rank) => team.call(rank, 'introduce'));
    const odd = roll.findIndex(({ version }) => version !== VERSION);
    if (odd >= 0) {
      throw new InputError(
        `Rank ${odd} runs version ${roll[odd].version}, and rank 0 ${VERSION}. Install the same.`,
      );
    }
    team.hosts = roll.map(({ allocation }) => allocation.host);
    this.shares = shareOut(roll.map(({ allocation }) => allocation));
  }

  private async compareEvents(): Promise<void> {
    const { team } = this;
    const hashes = await this.onAll((rank) => team.call(rank, 'hash'));
    const odd = hashes.findIndex((hash) => hash !== hashes[0]);
    if (odd < 0) return;
    throw new InputError(
      `${team.nameOf(odd)} read other events than rank 0. Give every rank the same file and flags.`,
    );
  }

  /** Ranks must round alike, or a chain's draws would depend on where it ran. */
  private async makeAlike(): Promise<void> {
    const { team, equipment } = this;
    const odd = equipment.findIndex(({ backend }) => backend !== equipment[0].backend);
    if (odd >= 0) {
      throw new InputError(
        `${team.nameOf(odd)} would compute on ${equipment[odd].backend}, and rank 0 on ` +
          `${equipment[0].backend}. Choose one for all with --backend.`,
      );
    }
    const used = INSTRUCTION_SETS.filter((name) =>
      equipment.some(({ instructionSet }) => instructionSet === name),
    );
    if (used.length < 2) return;
    await this.onAll((rank) => team.call(rank, 'useInstructionSet', used[0]));
  }
}
