// Which ranks work on which chains.
import type { Hardware } from '../run/local-executor.js';

/** Consecutive ranks that work on the same chains, and how many they run at once. */
export interface RankGroup {
  ranks: readonly number[];
  chains: number;
  /** Its separate sets of devices, or 1 on the CPU. Each needs a chain to have work. */
  units: number;
}

/** Deals the chains to the groups in turn, as far as each has room. `hardware` is by rank. */
export function formGroups(
  hardware: readonly Hardware[],
  ranksPerChain: number,
  chains: number,
): RankGroup[] {
  const groups = Array.from({ length: hardware.length / ranksPerChain }, (_, k) => {
    const ranks = [...hardware.keys()].slice(k * ranksPerChain, (k + 1) * ranksPerChain);
    const units = Math.min(...ranks.map((rank) => hardware[rank].units));
    return { ranks, units, room: ranksPerChain > 1 ? units : hardware[k].mostChains, chains: 0 };
  });
  const loadOf = (group: RankGroup) => group.chains / group.units;
  for (let dealt = 0; dealt < chains; dealt++) {
    const open = groups.filter((group) => group.chains < group.room);
    if (open.length === 0) break;
    open.reduce((least, group) => (loadOf(group) < loadOf(least) ? group : least)).chains++;
  }
  return groups;
}
