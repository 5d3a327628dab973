#include "cpu/plan.h"

#include <cmath>
#include <numeric>

#include "cpu/tiling.h"

namespace hawkes::cpu {
namespace {

constexpr double kBandsPerDoubling = 4;
constexpr size_t kEventsPerChunk = 16384;
constexpr size_t kTargetsPerDenseBlock = 256;

// Sends a chunk of events down the partition, each to every block that it can reach.
class Router {
 public:
  Router(const Partition& partition, const EventTable& table, const std::vector<double>& reaches,
         size_t begin, size_t end)
      : partition_(partition), table_(table), reaches_(reaches), lists_(partition.blocks.size()) {
    Indices events(end - begin);
    std::iota(events.begin(), events.end(), static_cast<uint32_t>(begin));
    route(0, std::move(events));
  }

  std::vector<Indices> takeLists() { return std::move(lists_); }

 private:
  void route(int index, Indices events) {
    if (index == Partition::kNone) return;
    const Partition::Node& node = partition_.nodes[index];
    if (node.block != Partition::kNone) {
      lists_[node.block] = Indices(events.begin(), events.end());  // Without the spare capacity.
      return;
    }
    Indices above(events.size());
    size_t belowCount = 0, aboveCount = 0;
    const double Event::*coordinate = node.axis == 0 ? &Event::x : &Event::y;
    for (const uint32_t event : events) {
      const double position = table_.events[event].*coordinate;
      const double reach = reaches_[table_.levelOf(event)];
      // Writing always and counting sometimes avoids a branch that cannot be predicted.
      events[belowCount] = above[aboveCount] = event;
      belowCount += position - reach <= node.cut;
      aboveCount += position + reach >= node.cut;
    }
    events.resize(belowCount);
    above.resize(aboveCount);
    route(node.below, std::move(events));
    route(node.above, std::move(above));
  }

  const Partition& partition_;
  const EventTable& table_;
  const std::vector<double>& reaches_;
  std::vector<Indices> lists_;
};

}  // namespace

PlanScale::PlanScale(double sigmaX, const Cutoff& cutoff) {
  const double band = std::floor(std::log2(sigmaX) * kBandsPerDoubling);
  leastSigmaX = std::exp2(band / kBandsPerDoubling);
  reach = cutoff.reach * std::exp2((band + 1) / kBandsPerDoubling);
}

Plan planNearPairs(const EventTable& table, Shard shard, PlanScale scale, ThreadPool& pool) {
  std::vector<double> reaches;
  for (const Level& level : table.levels) {
    reaches.push_back(scale.reach / std::sqrt(level.leastDensity));
  }
  const Partition partition = partitionPlane(table, shard, scale.leastSigmaX, reaches, pool.size());

  std::vector<std::vector<Indices>> listsOfChunk(rangeCount(table.size(), kEventsPerChunk));
  pool.forRanges(table.size(), kEventsPerChunk, [&](size_t begin, size_t end) {
    listsOfChunk[begin / kEventsPerChunk] =
        Router(partition, table, reaches, begin, end).takeLists();
  });

  Plan plan{std::vector<Block>(partition.blocks.size()), partition.slices};
  pool.forEach(plan.blocks.size(), [&](size_t index, size_t) {
    size_t count = 0;
    for (const std::vector<Indices>& lists : listsOfChunk) count += lists[index].size();
    Indices nearby;
    nearby.reserve(count);
    for (std::vector<Indices>& lists : listsOfChunk) {
      const Indices list = std::move(lists[index]);
      nearby.insert(nearby.end(), list.begin(), list.end());
    }
    plan.blocks[index] =
        tileBlock(table, partition.blocks[index], nearby, reaches, scale.leastSigmaX);
  });
  return plan;
}

Plan planAllPairs(const EventTable& table, Shard shard) {
  std::vector<Block> blocks;
  for (size_t event = shard.index; event < table.size(); event += shard.count) {
    if (!table.isTarget(event)) continue;
    if (blocks.empty() || blocks.back().eventOfSlot.size() == kTargetsPerDenseBlock)
      blocks.emplace_back();
    blocks.back().eventOfSlot.push_back(static_cast<uint32_t>(event));
  }
  const auto everyEvent = countTo(table.size());
  for (Block& block : blocks) {
    block.tiles.push_back({everyEvent, countTo(block.eventOfSlot.size()), {}, {}});
  }
  std::reverse(blocks.begin(), blocks.end());
  std::vector<Slice> slices;
  for (size_t block = 0; block < blocks.size(); block++)
    slices.push_back({block, Box::wholePlane()});
  return {std::move(blocks), std::move(slices)};
}

}  // namespace hawkes::cpu
