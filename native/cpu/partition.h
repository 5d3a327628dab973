#pragma once

#include <vector>

#include "core/query.h"
#include "cpu/box.h"
#include "cpu/event_table.h"

namespace hawkes::cpu {

// A thread's unit of work: the targets of one block that lie in a box.
struct Slice {
  size_t block;
  Box box;
};

// A tree of cuts through the plane, whose leaves are the blocks of one shard.
struct Partition {
  static constexpr int kNone = -1;

  struct Node {
    int block = kNone;  // Set in a leaf.
    int axis = 0;
    double cut = 0;     // A point on the cut belongs below.
    int below = kNone;  // A side that belongs to other shards has no node.
    int above = kNone;
  };

  std::vector<Node> nodes;    // The root comes first.
  std::vector<Box> blocks;    // The costliest comes first.
  std::vector<Slice> slices;  // Likewise.
};

// Each event falls in exactly one block of one shard. `reaches` says how far the sources of each
// level matter. Only the slices depend on the number of threads.
Partition partitionPlane(const EventTable& table, Shard shard, double sigmaX,
                         const std::vector<double>& reaches, size_t threads);

}  // namespace hawkes::cpu
