#include "opencl/schedule.h"

#include <numeric>

namespace hawkes::opencl {
namespace {

constexpr size_t kBlocksPerTask = 256;

// One source block in this many is tested, a different one for each target.
constexpr size_t kSampling = 8;

// Walking the tree and taking logarithms cost about as much as this many pairs of blocks.
constexpr size_t kOverhead = 4;

size_t estimateNearBlocks(const BlockTree& tree, const Nearness& isNear, size_t target) {
  const Bounds& targets = tree.node(target, 1);
  const size_t span = tree.blockCount() > kBlocksPerTask ? kSampling : 1;
  const size_t offset = (target + target / kSampling) % span;
  size_t count = 0;
  tree.visitNear(targets, isNear, span, [&](size_t first) {
    const size_t block = first + offset;
    if (block < tree.blockCount() && isNear(targets, tree.node(block, 1))) count += span;
  });
  return count;
}

}  // namespace

Schedule scheduleNearPairs(const BlockTree& tree, const Nearness& isNear, Shard shard,
                           ThreadPool& pool) {
  std::vector<double> before(tree.blockCount() + 1);
  pool.forRanges(tree.blockCount(), kBlocksPerTask, [&](size_t begin, size_t end) {
    for (size_t block = begin; block < end; block++) {
      const size_t blocks = kOverhead + estimateNearBlocks(tree, isNear, block);
      before[block + 1] = static_cast<double>(blocks * kBlock * kBlock);
    }
  });
  std::partial_sum(before.begin(), before.end(), before.begin());

  // Equal fractions give equal bounds, so a shard's parts cover exactly that shard.
  const auto firstSlotOf = [&](uint32_t index) {
    const double work = static_cast<double>(index) / shard.count * before.back();
    const size_t block = std::lower_bound(before.begin(), before.end(), work) - before.begin();
    return std::min(block * kBlock, tree.eventCount());
  };
  const size_t first = firstSlotOf(shard.index);
  return {{first, 1, firstSlotOf(shard.index + 1) - first}, std::move(before)};
}

}  // namespace hawkes::opencl
