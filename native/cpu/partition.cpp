// Cuts are chosen on a sample of the events. A block costs a gather for each target and level,
// and a spread for each source that reaches it, so a cut is dearer the more events lie near it.
#include "cpu/partition.h"

#include <algorithm>
#include <cmath>
#include <map>
#include <utility>

#include "cpu/costs.h"
#include "cpu/shard_cuts.h"

namespace hawkes::cpu {
namespace {

constexpr size_t kSamplesPerShard = 4096;
constexpr size_t kLeastStride = 4;

// More events in the same area make fuller blocks, not more of them: narrower blocks would have
// more sources around them for each target, and the time would grow faster than the events.
constexpr double kLeastBlockEvents = 2048;
constexpr double kLeastShareOfEvents = 1.0 / 12;
constexpr double kLargeBlockEvents = 131072;
constexpr double kLargeShareOfEvents = 1.0 / 6;
constexpr double kLeastShareOfShard = 1.0 / 32;

// A slice also spreads the sources whose windows only graze its targets', so they reach farther.
constexpr double kReachIntoSlice = 1.8;
// A smaller piece is done before another thread could wake up and help.
constexpr double kLeastCostToSlice = 2048 * (kCostOfGather + kCostOfTally + kCostOfNarrowSpread);
// A cut must leave each side less than this share of the work. In a hot spot none does, since both
// sides need all its sources.
constexpr double kMostShareOfSide = 0.97;

struct Sample {
  double at[2];
  double reach;
  double gatherCost;  // Zero once it is outside the region, and only a source.
  double spreadCost;
};

struct Region {
  double cost() const {
    double total = 0;
    for (const Sample& sample : samples) total += sample.gatherCost + sample.spreadCost;
    return total;
  }

  // The cost of the two sides together.
  double costIfCut(int axis, double cut) const {
    double total = 0;
    for (const Sample& sample : samples) {
      const bool reachesBoth = std::fabs(sample.at[axis] - cut) < sample.reach;
      total += sample.gatherCost + (1 + reachesBoth) * sample.spreadCost;
    }
    return total;
  }

  std::vector<double> targetPositions(int axis) const {
    std::vector<double> positions;
    for (const Sample& sample : samples) {
      if (sample.gatherCost > 0) positions.push_back(sample.at[axis]);
    }
    return positions;
  }

  Region side(HalfPlane half) const {
    Box halfPlane = Box::wholePlane();
    if (half.below) {
      halfPlane.high[half.axis] = half.cut;
    } else {
      halfPlane.low[half.axis] = std::nextafter(half.cut, kInfinity);
    }
    Region side{box.overlap(halfPlane), {}};
    for (Sample sample : samples) {
      if (!side.box.contains(sample.at)) sample.gatherCost = 0;
      if (side.box.grownBy(sample.reach).contains(sample.at)) side.samples.push_back(sample);
    }
    return side;
  }

  Box box;
  std::vector<Sample> samples;
};

struct Cut {
  int axis = 0;
  double at = 0;
  double cost = kInfinity;
};

// Of some cuts near the middle, the cheapest. Ties in the coordinates may leave none.
Cut cheapestCut(const Region& region) {
  Cut best;
  for (int axis = 0; axis < 2; axis++) {
    std::vector<double> positions = region.targetPositions(axis);
    if (positions.empty()) break;
    std::sort(positions.begin(), positions.end());
    for (const size_t percent : {50, 45, 55, 40, 60, 35, 65}) {
      const double at = positions[positions.size() * percent / 100];
      if (at == positions.back()) continue;
      const double cost = region.costIfCut(axis, at);
      if (cost < best.cost) best = {axis, at, cost};
    }
  }
  return best;
}

struct Piece {
  size_t block;
  Region region;
};

using Pieces = std::multimap<double, Piece, std::greater<>>;  // By cost.

// Halves the costliest piece until it is no more than a thread's share, or until that is of no use.
std::vector<Slice> cutSlices(Pieces pieces, size_t threads, size_t eventsPerSample) {
  double total = 0;
  for (const auto& [cost, piece] : pieces) total += cost;
  while (threads > 1 && pieces.begin()->first * threads > total) {
    const auto& [cost, piece] = *pieces.begin();
    if (cost * eventsPerSample < kLeastCostToSlice) break;
    const Cut cut = cheapestCut(piece.region);
    if (cut.cost == kInfinity) break;
    Region below = piece.region.side({cut.axis, cut.at, true});
    Region above = piece.region.side({cut.axis, cut.at, false});
    const double costBelow = below.cost(), costAbove = above.cost();
    if (std::max(costBelow, costAbove) > kMostShareOfSide * cost) break;
    total += costBelow + costAbove - cost;
    const size_t block = piece.block;
    pieces.erase(pieces.begin());
    pieces.emplace(costBelow, Piece{block, std::move(below)});
    pieces.emplace(costAbove, Piece{block, std::move(above)});
  }
  std::vector<Slice> slices;
  for (const auto& [cost, piece] : pieces) slices.push_back({piece.block, piece.region.box});
  return slices;
}

class Partitioner {
 public:
  Partitioner(const EventTable& table, Shard shard, double sigmaX,
              const std::vector<double>& reaches)
      : stride_(std::max(table.size() / kSamplesPerShard / shard.count, kLeastStride)),
        leastBlockEvents_(std::max(kLeastBlockEvents, kLeastShareOfEvents * table.size())),
        largeBlockEvents_(std::max(kLargeBlockEvents, kLargeShareOfEvents * table.size())) {
    Region region = samplePlane(table, sigmaX);
    for (const HalfPlane& half : cutOutShard(table, shard, sigmaX, reaches)) {
      Partition::Node node{Partition::kNone, half.axis, half.cut};
      (half.below ? node.below : node.above) = static_cast<int>(partition_.nodes.size()) + 1;
      partition_.nodes.push_back(node);
      region = region.side(half);
    }
    shardCost_ = region.cost();
    addBlocks(region);
  }

  Partition finish(size_t threads) {
    std::stable_sort(leaves_.begin(), leaves_.end(),
                     [](const Leaf& a, const Leaf& b) { return a.cost > b.cost; });
    Pieces pieces;
    for (Leaf& leaf : leaves_) {
      const size_t block = partition_.blocks.size();
      partition_.nodes[leaf.node].block = static_cast<int>(block);
      partition_.blocks.push_back(leaf.region.box);
      for (Sample& sample : leaf.region.samples) sample.reach *= kReachIntoSlice;
      pieces.emplace(leaf.cost, Piece{block, std::move(leaf.region)});
    }
    partition_.slices = cutSlices(std::move(pieces), threads, stride_);
    return std::move(partition_);
  }

 private:
  struct Leaf {
    int node;
    Region region;
    double cost;
  };

  Region samplePlane(const EventTable& table, double sigmaX) const {
    // A target is within reach of about two levels in three.
    const double levels = std::max(1.0, static_cast<double>(table.levels.size()) * 2 / 3);
    Region plane{Box::wholePlane(), {}};
    for (size_t i = 0; i < table.size(); i += stride_) {
      const Event& event = table.events[i];
      const Level& level = table.levels[table.levelOf(i)];
      plane.samples.push_back({{event.x, event.y},
                               kSingleGrid.spreadReach * sigmaX / std::sqrt(event.density),
                               levels * kCostOfGather,
                               kCostOfTally + costOfSpread(level, event.density)});
    }
    return plane;
  }

  int addBlocks(const Region& region) {
    const int index = static_cast<int>(partition_.nodes.size());
    partition_.nodes.emplace_back();
    const double cost = region.cost();
    const double events = static_cast<double>(region.targetPositions(0).size() * stride_);
    const double share = events > largeBlockEvents_ ? 1 : cost / shardCost_;
    if (events >= 2 * leastBlockEvents_ && share >= 2 * kLeastShareOfShard) {
      // The larger the block, the more extra work is worth it to let more threads share it.
      const Cut cut = cheapestCut(region);
      if (cut.cost <= cost * (1 + std::min(share, 0.3))) {
        const int below = addBlocks(region.side({cut.axis, cut.at, true}));
        const int above = addBlocks(region.side({cut.axis, cut.at, false}));
        partition_.nodes[index] = {Partition::kNone, cut.axis, cut.at, below, above};
        return index;
      }
    }
    leaves_.push_back({index, region, cost});
    return index;
  }

  size_t stride_;
  double leastBlockEvents_, largeBlockEvents_;
  double shardCost_ = 0;
  Partition partition_;
  std::vector<Leaf> leaves_;
};

}  // namespace

Partition partitionPlane(const EventTable& table, Shard shard, double sigmaX,
                         const std::vector<double>& reaches, size_t threads) {
  return Partitioner(table, shard, sigmaX, reaches).finish(threads);
}

}  // namespace hawkes::cpu
