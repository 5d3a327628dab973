#include "cpu/tile_summer.h"

#include <algorithm>
#include <cstring>

#include "cpu/costs.h"
#include "cpu/grid_shape.h"

namespace hawkes::cpu {
namespace {

constexpr size_t kSourcesPerChunk = 1024;
constexpr size_t kTargetsPerProbe = 256;

}  // namespace

struct TileSummer::Job {
  const Event& source(size_t j) const { return events[sources[j]]; }
  const Event& target(size_t i) const { return events[block.eventOfSlot[targets[i]]]; }
  bool hasDoubleGrid() const { return settings.gridPrecision == Precision::kDouble; }
  double eventCount() const { return static_cast<double>(sources.size() + targets.size()); }
  double reach() const {
    return std::sqrt(2 * settings.cutoff) * (settings.sigmaX / std::sqrt(level.leastDensity));
  }
  double horizon() const { return settings.cutoff * settings.sigmaT; }

  // How many sources are more than `lag` before the i-th target.
  size_t sourcesBefore(size_t i, double lag) const {
    const double time = target(i).t;
    return std::partition_point(sources.begin(), sources.end(),
                                [&](uint32_t event) { return time - events[event].t > lag; }) -
           sources.begin();
  }

  bool pairsCostMore(double limit) const {
    const double targetCount = static_cast<double>(targets.size());
    const double sourceCount = static_cast<double>(sources.size());
    double cost = kCostOfPairTarget * targetCount + kCostOfPairSource * sourceCount;
    if (cost + kCostOfPair * targetCount * sourceCount <= limit) return false;

    // One target speaks for each run of them.
    for (size_t first = 0; first < targets.size() && cost <= limit; first += kTargetsPerProbe) {
      const size_t run = std::min(kTargetsPerProbe, targets.size() - first);
      const size_t probe = first + run / 2;
      const size_t recent = sourcesBefore(probe, 0) - sourcesBefore(probe, horizon());
      cost += kCostOfPair * static_cast<double>(run * recent);
    }
    return cost > limit;
  }

  size_t linesOfPlane(const GridShape& shape) const {
    const size_t nodeBytes = hasDoubleGrid() ? sizeof(double) : sizeof(float);
    return static_cast<size_t>(shape.columns) * shape.rows * nodeBytes / sizeof(CacheLine);
  }

  double costOfSweep(const GridShape& shape) const {
    const double windows = eventCount();
    const double start = std::min(source(0).t, target(0).t);
    const double epochs = (target(targets.size() - 1).t - start) / settings.sigmaT / kEpochLength;
    return windows * (kCostOfTally + kCostOfNarrowSpread) *
               (hasDoubleGrid() ? kDoubleSweepFactor : 1) +
           (1 + std::min(epochs, windows)) * kCostOfGridLine *
               static_cast<double>(linesOfPlane(shape));
  }

  const HugePageVector<Event>& events;
  const Block& block;
  const Level level;
  const Box core;
  const Indices& sources;
  const Indices& targets;
  const TriggerSettings& settings;
  BlockSums& totals;
};

TileSummer::TileSummer(const EventTable& table, const Kernels& kernels,
                       const Cancellation& cancellation)
    : events_(table.events),
      weights_(table.weights),
      kernels_(kernels),
      cancellation_(cancellation) {
  for (auto* column : {&x_, &y_, &t_, &density_, &amplitude_})
    column->resize(kSourcesPerChunk + kPadding);
}

void TileSummer::add(const Block& block, const Tile& tile, const Indices& targets,
                     const TriggerSettings& settings, BlockSums& totals) {
  const Job job{events_, block, tile.level, tile.core, *tile.sources, targets, settings, totals};
  if (settings.cutoff == kInfinity) return addPairs(job);
  addCheaply(job);
}

void TileSummer::addCheaply(const Job& job) {
  const std::optional<GridShape> shape =
      shapeGrid(job.core, job.level, job.settings.sigmaX,
                job.settings.gridPrecision.value_or(Precision::kDouble));
  const double sweepCost =
      shape && job.settings.gridPrecision ? job.costOfSweep(*shape) : kInfinity;
  const double halvingCost = kCostOfHalving * job.eventCount();
  if (!job.pairsCostMore(std::min(sweepCost, halvingCost))) return addPairs(job);

  // Halving ends at squares two reaches wide, whose sources come from four reaches.
  const auto shareLeft = [&](int axis) {
    return std::min(1.0, 4 / (job.core.length(axis) / job.reach() + 2));
  };
  const bool canHalve = job.core.longerSide() > 2 * job.reach();
  const double sweepPaysFrom =
      canHalve ? (sweepCost - halvingCost) / shareLeft(0) / shareLeft(1) : sweepCost;
  if (sweepCost < kInfinity && job.pairsCostMore(sweepPaysFrom)) return sweep(job, *shape);
  if (canHalve) return addHalves(job);
  addPairs(job);
}

void TileSummer::addHalves(const Job& job) {
  for (const Box& half : job.core.halves()) {
    Indices targets(job.targets.size());
    size_t count = 0;
    for (size_t i = 0; i < job.targets.size(); i++) {
      targets[count] = job.targets[i];
      count += half.contains({job.target(i).x, job.target(i).y});
    }
    if (count == 0) continue;
    targets.resize(count);

    Box core;
    for (const uint32_t slot : targets) {
      const Event& target = events_[job.block.eventOfSlot[slot]];
      core.include({target.x, target.y});
    }
    const Box surroundings = core.grownBy(job.reach());
    Indices sources(job.sources.size());
    count = 0;
    for (const uint32_t event : job.sources) {
      sources[count] = event;
      count += surroundings.contains({events_[event].x, events_[event].y});
    }
    if (count == 0) continue;
    sources.resize(count);
    addCheaply({events_, job.block, job.level, core, sources, targets, job.settings, job.totals});
  }
}

// Sources are copied a cache-sized chunk at a time, and each chunk serves all its targets.
void TileSummer::addPairs(const Job& job) {
  const bool isDouble = job.settings.precision == Precision::kDouble;
  const SumPairs sumPairs = kernels_.sumPairs[isDouble][job.settings.gradient];
  const SourceColumns columns{x_.data(), y_.data(), t_.data(), density_.data(),
                              weights_.empty() ? density_.data() : amplitude_.data()};
  const PairScales scales{rateOf(job.settings.sigmaX), rateOf(job.settings.sigmaT)};
  const double horizon = job.horizon();

  size_t firstTarget = 0;
  for (size_t first = 0; first < job.sources.size(); first += kSourcesPerChunk) {
    cancellation_.throwIfRequested();
    const size_t count = std::min(kSourcesPerChunk, job.sources.size() - first);
    while (job.target(firstTarget).t <= job.source(first).t) {
      if (++firstTarget == job.targets.size()) return;
    }
    if (job.target(firstTarget).t - job.source(first + count - 1).t > horizon) continue;

    for (size_t j = 0; j < count; j++) {
      const Event& source = job.source(first + j);
      x_[j] = source.x;
      y_[j] = source.y;
      t_[j] = source.t;
      density_[j] = source.density;
    }
    for (size_t j = 0; !weights_.empty() && j < count; j++) {
      amplitude_[j] = density_[j] * weights_[job.sources[first + j]];
    }

    size_t begin = 0, end = 0;
    for (size_t i = firstTarget; i < job.targets.size(); i++) {
      const Event& target = job.target(i);
      while (end < count && t_[end] < target.t) end++;
      while (begin < end && target.t - t_[begin] > horizon) begin++;
      if (begin == count) break;
      if (begin == end) continue;

      const PairSum sum = sumPairs(target, columns, begin, end, scales);
      job.totals.sums[job.targets[i]].value += sum.value;
      if (job.settings.gradient) {
        job.totals.slopes[job.targets[i]].bySigmaX += sum.slopes.bySigmaX;
        job.totals.slopes[job.targets[i]].bySigmaT += sum.slopes.bySigmaT;
      }
    }
  }
}

void TileSummer::sweep(const Job& job, const GridShape& shape) {
  cancellation_.throwIfRequested();
  SweepTask task;
  task.events = events_.data();
  task.weights = weights_.empty() ? nullptr : weights_.data();
  task.sources = job.sources.data();
  task.sourceCount = job.sources.size();
  task.targets = job.targets.data();
  task.targetCount = job.targets.size();
  task.eventOfSlot = job.block.eventOfSlot.data();
  task.density = job.level.greatestDensity;
  task.mixedDensities = job.level.isMixed();
  task.perLag = rateOf(job.settings.sigmaT);
  task.shape = shape;
  task.sums = job.totals.sums.data();
  task.slopes = job.totals.slopes.data();

  const size_t channels = !job.settings.gradient ? 1 : task.mixedDensities ? 3 : 2;
  const size_t lines = channels * kPlanesPerChannel * job.linesOfPlane(shape);
  if (nodes_.size() < lines) nodes_ = std::vector<CacheLine>(lines);
  std::memset(nodes_.data(), 0, lines * sizeof(CacheLine));
  patches_.assign(static_cast<size_t>(shape.patchColumns) * shape.patchRows, Patch{0});
  task.nodes = nodes_.data();
  task.patches = patches_.data();

  kernels_.sweep[job.hasDoubleGrid()][job.settings.gradient](task);
}

}  // namespace hawkes::cpu
