#pragma once

#include <vector>

#include "opencl/block_tree.h"
#include "opencl/event_sum.h"

namespace hawkes::opencl {

// A shard's run of blocks under the fast method. It depends on no device, so that shards on unlike
// devices still add up.
struct Schedule {
  Rows rows;
  std::vector<double> pairsBefore;  // For each block and the end: the estimated work up to there.
};

Schedule scheduleNearPairs(const BlockTree& tree, const Nearness& isNear, Shard shard,
                           ThreadPool& pool);

}  // namespace hawkes::opencl
