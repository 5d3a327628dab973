// A part's work includes the sources around it, so it is known only once the cuts are made. The
// cuts are therefore made several times on a sample: each time, the samples of a costly part are
// given more weight, which shrinks that part the next time.
#include "cpu/shard_cuts.h"

#include <algorithm>
#include <array>
#include <cmath>
#include <numeric>

#include "cpu/box.h"
#include "cpu/costs.h"

namespace hawkes::cpu {
namespace {

constexpr size_t kSamplesPerShard = 4096;
constexpr size_t kMostSamples = 131072;
constexpr int kRounds = 6;

// With more shards than this there are too few samples to tell their costs.
constexpr size_t kLeastSamplesPerShard = 64;

struct Sample {
  double at[2];
  double spreadReach, reach;
  double spreadCost;
  size_t level;
  double weight;
};

using Places = std::vector<uint32_t>;  // In the list of samples.

struct Part {
  uint32_t firstShard, shardCount;
  std::array<Places, 2> targets;  // Sorted along each axis.
  Places sources;
};

class ShardCutter {
 public:
  ShardCutter(const EventTable& table, Shard shard, double sigmaX,
              const std::vector<double>& reaches)
      : shard_(shard), reaches_(reaches), axisOfCut_(shard.count) {
    const size_t wanted = std::min(kSamplesPerShard * shard.count, kMostSamples);
    const size_t stride = std::max<size_t>(table.size() / wanted, 1);
    for (size_t i = 0; i < table.size(); i += stride) {
      const Event& event = table.events[i];
      const size_t level = table.levelOf(i);
      samples_.push_back({{event.x, event.y},
                          kSingleGrid.spreadReach * sigmaX / std::sqrt(event.density),
                          reaches[level],
                          costOfSpread(table.levels[level], event.density),
                          level,
                          1});
    }
    for (const Level& level : table.levels) {
      areasOfSample_.push_back(stride * sigmaX * sigmaX / level.greatestDensity);
    }
  }

  std::vector<HalfPlane> run() {
    Part whole{0, shard_.count, {}, Places(samples_.size())};
    std::iota(whole.sources.begin(), whole.sources.end(), 0);
    for (int axis = 0; axis < 2; axis++) {
      whole.targets[axis] = whole.sources;
      std::stable_sort(
          whole.targets[axis].begin(), whole.targets[axis].end(),
          [&](uint32_t a, uint32_t b) { return samples_[a].at[axis] < samples_[b].at[axis]; });
    }
    const int rounds = samples_.size() >= kLeastSamplesPerShard * shard_.count ? kRounds : 1;
    for (round_ = 0; round_ < rounds; round_++) {
      isLastRound_ = round_ == rounds - 1;
      divide(whole);
    }
    return path_;
  }

 private:
  void divide(const Part& part) {
    if (part.shardCount == 1) {
      if (!isLastRound_) reweigh(part);
      return;
    }
    const uint32_t countBelow = part.shardCount / 2;
    const uint32_t firstAbove = part.firstShard + countBelow;
    // The axes stay as they are first chosen, or the rounds would not converge.
    if (round_ == 0) axisOfCut_[firstAbove] = widerAxis(part);
    const int axis = axisOfCut_[firstAbove];
    const double cut =
        weightedQuantile(part.targets[axis], axis, 1.0 * countBelow / part.shardCount);

    for (const bool below : {true, false}) {
      const HalfPlane side{axis, cut, below};
      if (isLastRound_) {
        if (below != (shard_.index < firstAbove)) continue;
        path_.push_back(side);
      }
      divide({below ? part.firstShard : firstAbove,
              below ? countBelow : part.shardCount - countBelow,
              {within(part.targets[0], side, false), within(part.targets[1], side, false)},
              within(part.sources, side, true)});
    }
  }

  int widerAxis(const Part& part) const {
    const auto spreadAlong = [&](int axis) {
      const Places& sorted = part.targets[axis];
      if (sorted.empty()) return 0.0;
      const size_t tenth = sorted.size() / 10;
      return samples_[sorted[sorted.size() - 1 - tenth]].at[axis] -
             samples_[sorted[tenth]].at[axis];
    };
    return spreadAlong(1) > spreadAlong(0) ? 1 : 0;
  }

  double weightedQuantile(const Places& sorted, int axis, double share) const {
    double wanted = 0;
    for (const uint32_t place : sorted) wanted += share * samples_[place].weight;
    for (const uint32_t place : sorted) {
      wanted -= samples_[place].weight;
      if (wanted <= 0) return samples_[place].at[axis];
    }
    return 0;
  }

  Places within(const Places& places, HalfPlane side, bool orInReach) const {
    Places kept(places.size());
    size_t count = 0;
    for (const uint32_t place : places) {
      const Sample& sample = samples_[place];
      const double reach = orInReach ? sample.reach : 0;
      kept[count] = place;
      count += side.below ? sample.at[side.axis] - reach <= side.cut
                          : sample.at[side.axis] + reach > side.cut;
    }
    kept.resize(count);
    return kept;
  }

  void reweigh(const Part& part) {
    const Places& targets = part.targets[0];
    double weight = 0;
    for (const uint32_t place : targets) weight += samples_[place].weight;
    const double cost = costOf(part);
    for (const uint32_t place : targets) samples_[place].weight *= cost / weight;
  }

  double costOf(const Part& part) const {
    Box core;
    for (const uint32_t place : part.targets[0]) core.include(samples_[place].at);
    double cost = 0;
    std::vector<Box> sourcesOfLevel(reaches_.size());
    for (const uint32_t place : part.sources) {
      const Sample& source = samples_[place];
      if (!core.grownBy(source.reach).contains(source.at)) continue;
      cost +=
          kCostOfTally + core.grownBy(source.spreadReach).contains(source.at) * source.spreadCost;
      sourcesOfLevel[source.level].include(source.at);
    }
    for (size_t level = 0; level < reaches_.size(); level++) {
      const Box reached = sourcesOfLevel[level].grownBy(reaches_[level]);
      double gathers = 0;
      for (const uint32_t place : part.targets[0]) gathers += reached.contains(samples_[place].at);
      if (gathers == 0) continue;
      // Tiles leave out most of a box that is emptier than this.
      const Box grid = core.overlap(reached);
      const double area =
          std::min(gathers, grid.length(0) * grid.length(1) / areasOfSample_[level]);
      cost += kCostOfGather * gathers + kCostOfGridArea * area;
    }
    return cost + kCostOfScoring * static_cast<double>(part.targets[0].size());
  }

  Shard shard_;
  const std::vector<double>& reaches_;
  std::vector<Sample> samples_;
  // By level: a square lengthscale for each event that one sample stands for.
  std::vector<double> areasOfSample_;
  std::vector<char> axisOfCut_;  // By the first shard above the cut.
  std::vector<HalfPlane> path_;
  int round_ = 0;
  bool isLastRound_ = false;
};

}  // namespace

std::vector<HalfPlane> cutOutShard(const EventTable& table, Shard shard, double sigmaX,
                                   const std::vector<double>& reaches) {
  if (shard.count == 1) return {};
  return ShardCutter(table, shard, sigmaX, reaches).run();
}

}  // namespace hawkes::cpu
