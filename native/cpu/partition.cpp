// Cuts are chosen on a sample of the events. A region costs a gather for each target and level,
// and a spread for each source that reaches it, so a cut is dearer the more events lie near it.
#include "cpu/partition.h"

#include <algorithm>
#include <cmath>
#include <numeric>
#include <utility>

namespace hawkes::cpu {
namespace {

constexpr size_t kSamplesPerShard = 2048;
constexpr size_t kMostSamples = 131072;
constexpr size_t kLeastStride = 4;

constexpr double kLeastBlockEvents = 2048;
constexpr double kLargeBlockEvents = 131072;
constexpr double kLeastBlockShare = 1.0 / 32;

struct Sample {
  double at[2];
  double reach;
  double gatherCost;  // Zero once it is outside the region, and only a source.
  double spreadCost;
};

using Samples = std::vector<Sample>;

struct Cut {
  int axis = 0;
  double at = 0;
  double costBelow = kInfinity, costAbove = kInfinity;
  double cost() const { return costBelow + costAbove; }
};

Cut priceCut(const Samples& samples, int axis, double at) {
  Cut cut{axis, at, 0, 0};
  for (const Sample& sample : samples) {
    const double beyond = sample.at[axis] - at;
    cut.costBelow +=
        (beyond <= 0) * sample.gatherCost + (beyond <= sample.reach) * sample.spreadCost;
    cut.costAbove +=
        (beyond > 0) * sample.gatherCost + (beyond > -sample.reach) * sample.spreadCost;
  }
  return cut;
}

std::vector<double> sortedTargets(const Samples& samples, int axis) {
  std::vector<double> positions;
  for (const Sample& sample : samples) {
    if (sample.gatherCost > 0) positions.push_back(sample.at[axis]);
  }
  std::sort(positions.begin(), positions.end());
  return positions;
}

// Of the cuts that leave `shareBelow` of the cost below, the cheaper.
Cut balancedCut(const Samples& samples, double shareBelow) {
  Cut best;
  for (int axis = 0; axis < 2; axis++) {
    const std::vector<double> positions = sortedTargets(samples, axis);
    if (positions.empty()) break;
    const double at = *std::partition_point(positions.begin(), positions.end() - 1, [&](double p) {
      const Cut cut = priceCut(samples, axis, p);
      return cut.costBelow < shareBelow * cut.cost();
    });
    const Cut cut = priceCut(samples, axis, at);
    if (cut.cost() < best.cost()) best = cut;
  }
  return best;
}

// Of some cuts near the middle, the cheapest. Ties in the coordinates may leave none.
Cut cheapestCut(const Samples& samples) {
  Cut best;
  for (int axis = 0; axis < 2; axis++) {
    const std::vector<double> positions = sortedTargets(samples, axis);
    if (positions.empty()) break;
    for (const size_t percent : {50, 45, 55, 40, 60, 35, 65}) {
      const double at = positions[positions.size() * percent / 100];
      if (at == positions.back()) continue;
      const Cut cut = priceCut(samples, axis, at);
      if (cut.cost() < best.cost()) best = cut;
    }
  }
  return best;
}

struct Region {
  Box box;
  Samples samples;

  double cost() const {
    double total = 0;
    for (const Sample& sample : samples) total += sample.gatherCost + sample.spreadCost;
    return total;
  }

  double targetCount() const {
    const auto isTarget = [](const Sample& sample) { return sample.gatherCost > 0; };
    return static_cast<double>(std::count_if(samples.begin(), samples.end(), isTarget));
  }

  Region side(const Cut& cut, bool below) const {
    Region side{box, {}};
    if (below) {
      side.box.high[cut.axis] = std::min(box.high[cut.axis], cut.at);
    } else {
      side.box.low[cut.axis] = std::max(box.low[cut.axis], std::nextafter(cut.at, kInfinity));
    }
    for (Sample sample : samples) {
      if (!side.box.contains(sample.at)) sample.gatherCost = 0;
      if (side.box.grownBy(sample.reach).contains(sample.at)) side.samples.push_back(sample);
    }
    return side;
  }
};

class Partitioner {
 public:
  Partitioner(const EventTable& table, Shard shard, double sigmaX) {
    const size_t wanted = std::min(kSamplesPerShard * shard.count, kMostSamples);
    stride_ = std::max(table.size() / wanted, shard.count == 1 ? kLeastStride : 1);
    // A target is within reach of about half of the levels.
    const double gatherCost = std::max(1.0, static_cast<double>(table.levels.size()) / 2);
    const double spreadCost = table.levels.size() > 1 ? 1.5 : 1;
    Region plane{Box::wholePlane(), {}};
    for (size_t i = 0; i < table.size(); i += stride_) {
      const Event& event = table.events[i];
      const double reach = kSingleGrid.spreadReach * sigmaX / std::sqrt(event.density);
      plane.samples.push_back({{event.x, event.y}, reach, gatherCost, spreadCost});
    }
    addShardCuts(std::move(plane), shard);
  }

  Partition finish() {
    std::stable_sort(leaves_.begin(), leaves_.end(),
                     [](const Leaf& a, const Leaf& b) { return a.cost > b.cost; });
    for (const Leaf& leaf : leaves_) {
      partition_.nodes[leaf.node].block = static_cast<int>(partition_.blocks.size());
      partition_.blocks.push_back(leaf.box);
    }
    return std::move(partition_);
  }

 private:
  struct Leaf {
    int node;
    Box box;
    double cost;
  };

  // Halves the shards, and the plane with them, until one is left.
  void addShardCuts(Region region, Shard shard) {
    while (shard.count > 1) {
      const uint32_t countBelow = shard.count / 2;
      const Cut cut = balancedCut(region.samples, static_cast<double>(countBelow) / shard.count);
      const bool below = shard.index < countBelow;
      const int next = static_cast<int>(partition_.nodes.size()) + 1;
      partition_.nodes.push_back({Partition::kNone, cut.axis, cut.at,
                                  below ? next : Partition::kNone,
                                  below ? Partition::kNone : next});
      region = region.side(cut, below);
      shard = below ? Shard{shard.index, countBelow}
                    : Shard{shard.index - countBelow, shard.count - countBelow};
    }
    shardCost_ = region.cost();
    addBlocks(region);
  }

  int addBlocks(const Region& region) {
    const int index = static_cast<int>(partition_.nodes.size());
    partition_.nodes.emplace_back();
    const double cost = region.cost();
    const double events = region.targetCount() * static_cast<double>(stride_);
    const double share = events > kLargeBlockEvents ? 1 : cost / shardCost_;
    if (events >= 2 * kLeastBlockEvents && share >= 2 * kLeastBlockShare) {
      // The larger the block, the more extra work is worth it to let more threads share it.
      const Cut cut = cheapestCut(region.samples);
      if (cut.cost() <= cost * (1 + std::min(share, 0.3))) {
        const int below = addBlocks(region.side(cut, true));
        const int above = addBlocks(region.side(cut, false));
        partition_.nodes[index] = {Partition::kNone, cut.axis, cut.at, below, above};
        return index;
      }
    }
    leaves_.push_back({index, region.box, cost});
    return index;
  }

  Partition partition_;
  std::vector<Leaf> leaves_;
  size_t stride_;
  double shardCost_ = 0;
};

}  // namespace

Partition partitionPlane(const EventTable& table, Shard shard, double sigmaX) {
  return Partitioner(table, shard, sigmaX).finish();
}

}  // namespace hawkes::cpu
