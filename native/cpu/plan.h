// Who sums what. A block holds the targets in one rectangle of the plane. Within it, a tile pairs
// the sources of one level with the targets that they can reach. Threads share a block by slices.
#pragma once

#include <cstdint>
#include <memory>
#include <numeric>
#include <vector>

#include "core/cutoff.h"
#include "core/workspace.h"
#include "cpu/box.h"
#include "cpu/event_table.h"
#include "cpu/partition.h"

namespace hawkes::cpu {

struct Tile {
  std::shared_ptr<const Indices> sources;  // Events, in time order.
  std::shared_ptr<const Indices> targets;  // Slots of the block, in time order.
  Box core;                                // Around the targets.
  Level level;
};

inline std::shared_ptr<const Indices> countTo(size_t count) {
  const auto indices = std::make_shared<Indices>(count);
  std::iota(indices->begin(), indices->end(), 0);
  return indices;
}

struct Block {
  Indices eventOfSlot;
  Rows rows;
  std::vector<Tile> tiles;
};

// The costliest blocks and slices come first, so that the threads finish together.
struct Plan {
  std::vector<Block> blocks;
  std::vector<Slice> slices;
};

// A plan serves a narrow band of sigma_x. Its blocks follow from these numbers and the events
// alone, never from the thread count.
struct PlanScale {
  PlanScale(double sigmaX, const Cutoff& cutoff);

  bool operator==(const PlanScale& other) const {
    return leastSigmaX == other.leastSigmaX && reach == other.reach;
  }

  double leastSigmaX;
  double reach;  // How far a source of density 1 matters.
};

// These leave the blocks' rows to the caller.
Plan planNearPairs(const EventTable& table, Shard shard, PlanScale scale, ThreadPool& pool);

Plan planAllPairs(const EventTable& table, Shard shard);

}  // namespace hawkes::cpu
