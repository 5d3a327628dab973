// Runs stints of chains on all the ranks and devices of a fleet.
import type { EngineInfo } from '../engine/likelihood.js';
import { advance } from './advance.js';
import type { Fleet } from './fleet.js';
import { targetOf } from './posterior.js';
import type { Plan } from './prepare.js';
import { takeTurns, type ChainRunner, type Slot } from './runner.js';
import type { Settings } from './settings.js';

/** Consecutive ranks that work on the same chains, and how many they run at once. */
export interface Group {
  ranks: readonly number[];
  chains: number;
  /** Its separate sets of devices, or 1 on the CPU. Each needs a chain to have work. */
  units: number;
}

/** Deals the chains to the groups in turn, as far as each has room. */
export function formGroups(fleet: Fleet, ranksPerChain: number, chains: number): Group[] {
  const { equipment, team } = fleet;
  const groups = Array.from({ length: fleet.size / ranksPerChain }, (_, k) => {
    const ranks = team.ranks.slice(k * ranksPerChain, (k + 1) * ranksPerChain);
    const units = Math.min(...ranks.map((rank) => equipment[rank].sharedSlots));
    return { ranks, units, room: ranksPerChain > 1 ? units : equipment[k].ownSlots, chains: 0 };
  });
  for (let dealt = 0; dealt < chains; dealt++) {
    const open = groups.filter((group) => group.chains < group.room);
    if (open.length === 0) break;
    open.reduce((least, group) => (group.chains < least.chains ? group : least)).chains++;
  }
  return groups;
}

/** The engine of the first unit, which makes the plan, with a word on the others at work. */
export function withOtherUnits(engine: EngineInfo, groups: readonly Group[]): EngineInfo {
  const busy = groups.reduce((sum, { chains, units }) => sum + Math.min(chains, units), 0);
  if (busy === 1) return engine;
  return { ...engine, hardware: `${busy} groups, the first with ${engine.hardware}` };
}

export async function startRunner(
  fleet: Fleet,
  groups: readonly Group[],
  settings: Settings,
  plan: Plan,
): Promise<ChainRunner> {
  let isStopped = false;

  /** A rank that has whole chains runs them on its own workers, and sends back only draws. */
  async function ownSlots({ ranks: [rank], chains }: Group): Promise<Slot[]> {
    const workers = await fleet.team.call(rank, 'startWorkers', settings, plan, chains);
    return Array<Slot>(workers).fill((stint) => fleet.team.call(rank, 'runStint', stint));
  }

  /** The sampler of a shared chain runs here, since its work is slight beside the likelihood's. */
  function sharedSlots({ ranks, chains }: Group): Promise<Slot[]> {
    const open = async (slot: number): Promise<Slot> => {
      const target = targetOf(await fleet.open(ranks, slot), settings.priors, plan.coordinates);
      return (stint) => advance(plan, target, stint, () => isStopped);
    };
    return Promise.all(Array.from({ length: chains }, (_, slot) => open(slot)));
  }

  const busy = groups.filter(({ chains }) => chains > 0);
  const slots = await Promise.all(busy.map(settings.ranksPerChain > 1 ? sharedSlots : ownSlots));
  return {
    ...takeTurns(slots.flat()),
    stop() {
      isStopped = true;
      fleet.stop();
    },
  };
}
