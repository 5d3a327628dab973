#include "cpu/tile_summer.h"

#include <algorithm>

#include "cpu/costs.h"
#include "cpu/grid_shape.h"

namespace hawkes::cpu {
namespace {

constexpr size_t kSourcesPerChunk = 1024;
constexpr size_t kTargetsPerProbe = 256;

double eventCount(const TileJob& job) {
  return static_cast<double>(job.sources.size() + job.targets.size());
}

double reachOf(const TileJob& job) {
  return std::sqrt(2 * job.settings.cutoff) *
         (job.settings.sigmaX / std::sqrt(job.level.leastDensity));
}

double horizonOf(const TileJob& job) { return job.settings.cutoff * job.settings.sigmaT; }

// How many sources are more than `lag` before the i-th target.
size_t sourcesBefore(const TileJob& job, size_t i, double lag) {
  const double time = job.target(i).t;
  const auto isBefore = [&](uint32_t event) { return time - job.table.events[event].t > lag; };
  return std::partition_point(job.sources.begin(), job.sources.end(), isBefore) -
         job.sources.begin();
}

bool pairsCostMore(const TileJob& job, double limit) {
  const double targetCount = static_cast<double>(job.targets.size());
  const double sourceCount = static_cast<double>(job.sources.size());
  double cost = kCostOfPairTarget * targetCount + kCostOfPairSource * sourceCount;
  if (cost + kCostOfPair * targetCount * sourceCount <= limit) return false;

  // One target speaks for each run of them.
  for (size_t first = 0; first < job.targets.size() && cost <= limit; first += kTargetsPerProbe) {
    const size_t run = std::min(kTargetsPerProbe, job.targets.size() - first);
    const size_t probe = first + run / 2;
    const size_t recent = sourcesBefore(job, probe, 0) - sourcesBefore(job, probe, horizonOf(job));
    cost += kCostOfPair * static_cast<double>(run * recent);
  }
  return cost > limit;
}

double costOfSweep(const TileJob& job, const GridShape& shape) {
  const Precision precision = *job.settings.gridPrecision;
  const double windows = eventCount(job);
  const double start = std::min(job.source(0).t, job.target(0).t);
  const double epochs =
      (job.target(job.targets.size() - 1).t - start) / job.settings.sigmaT / kEpochLength;
  return windows * (kCostOfTally + kCostOfNarrowSpread) *
             (precision == Precision::kDouble ? kDoubleSweepFactor : 1) +
         (1 + std::min(epochs, windows)) * kCostOfGridLine *
             static_cast<double>(
                 cacheLinesOfPlane(partOfGrid(shape, job.core, job.level, precision), precision));
}

}  // namespace

TileSummer::TileSummer(const EventTable& table, const Kernels& kernels,
                       const Cancellation& cancellation)
    : table_(table), kernels_(kernels), cancellation_(cancellation), sweeper_(kernels) {
  for (auto* column : {&x_, &y_, &t_, &density_, &amplitude_, &shares_})
    column->resize(kSourcesPerChunk + kPadding);
}

void TileSummer::addSlice(const Block& block, const Box& box, const TriggerSettings& settings,
                          BlockSums& totals) {
  SliceOfBlock slice{box, {}};
  const auto isCovered = [&](const Tile& tile) { return box.covers(tile.core); };
  if (!std::all_of(block.tiles.begin(), block.tiles.end(), isCovered)) {
    slice.holdsSlot.resize(block.eventOfSlot.size());
    std::transform(block.eventOfSlot.begin(), block.eventOfSlot.end(), slice.holdsSlot.begin(),
                   [&](uint32_t i) {
                     return box.contains({table_.events[i].x, table_.events[i].y});
                   });
  }
  for (const Tile& tile : block.tiles) {
    add({table_, block, tile.level, tile.core, *tile.sources, *tile.targets, slice, settings,
         totals});
  }
}

void TileSummer::addTile(const Block& block, const Tile& tile, const Indices& targets,
                         const TriggerSettings& settings, BlockSums& totals) {
  add({table_, block, tile.level, tile.core, *tile.sources, targets, SliceOfBlock{}, settings,
       totals});
}

void TileSummer::add(const TileJob& job) {
  if (job.settings.cutoff == kInfinity) return addPairsOfSlice(job);
  addCheaply(job);
}

void TileSummer::addCheaply(const TileJob& job) {
  if (job.core.overlap(job.slice.box).isEmpty()) return;
  cancellation_.throwIfRequested();
  const std::optional<GridShape> shape =
      shapeGrid(job.core, job.level, job.settings.sigmaX,
                job.settings.gridPrecision.value_or(Precision::kDouble));
  const double sweepCost =
      shape && job.settings.gridPrecision ? costOfSweep(job, *shape) : kInfinity;
  const double halvingCost = kCostOfHalving * eventCount(job);
  if (!pairsCostMore(job, std::min(sweepCost, halvingCost))) return addPairsOfSlice(job);

  // Halving ends at squares two reaches wide, whose sources come from four reaches.
  const auto shareLeft = [&](int axis) {
    return std::min(1.0, 4 / (job.core.length(axis) / reachOf(job) + 2));
  };
  const bool canHalve = job.core.longerSide() > 2 * reachOf(job);
  const double sweepPaysFrom =
      canHalve ? (sweepCost - halvingCost) / shareLeft(0) / shareLeft(1) : sweepCost;
  if (sweepCost < kInfinity && pairsCostMore(job, sweepPaysFrom)) return sweeper_.add(job, *shape);
  if (canHalve) return addHalves(job);
  addPairsOfSlice(job);
}

void TileSummer::addHalves(const TileJob& job) {
  for (const Box& half : job.core.halves()) {
    const Indices targets = job.targetsWithin(half);
    if (targets.empty()) continue;
    const Box core = job.boundsOf(targets);
    const Indices sources = job.sourcesWithin(core.grownBy(reachOf(job)));
    if (!sources.empty()) addCheaply(job.part(core, sources, targets));
  }
}

// A slice keeps all the sources, so that its terms are added in the same order.
void TileSummer::addPairsOfSlice(const TileJob& job) {
  if (!job.isSliced()) return addPairs(job);
  const Indices targets = job.targetsInSlice();
  if (!targets.empty()) addPairs(job.part(job.core, job.sources, targets));
}

// Sources are copied a cache-sized chunk at a time, and each chunk serves all its targets.
void TileSummer::addPairs(const TileJob& job) {
  const double* const weights = table_.weights;
  const Sharing* const sharing = job.settings.sharing;
  const bool isDouble = job.settings.precision == Precision::kDouble;
  const SumPairs sumPairs = kernels_.sumPairs[isDouble][job.settings.gradient];
  const SourceColumns columns{x_.data(), y_.data(), t_.data(), density_.data(),
                              weights ? amplitude_.data() : density_.data()};
  const PairScales scales{rateOf(job.settings.sigmaX), rateOf(job.settings.sigmaT)};
  const double horizon = horizonOf(job);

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
    for (size_t j = 0; weights && j < count; j++) {
      amplitude_[j] = density_[j] * weights[job.sources[first + j]];
    }
    if (sharing) std::fill_n(shares_.begin(), count, 0);

    size_t begin = 0, end = 0;
    for (size_t i = firstTarget; i < job.targets.size(); i++) {
      const Event& target = job.target(i);
      while (end < count && t_[end] < target.t) end++;
      while (begin < end && target.t - t_[begin] > horizon) begin++;
      if (begin == count) break;
      if (begin == end) continue;

      if (sharing) {
        const double pull = sharing->pulls[job.targets[i]];
        kernels_.sharePairs(target, pull, columns, begin, end, scales, shares_.data());
        continue;
      }
      const PairSum sum = sumPairs(target, columns, begin, end, scales);
      job.totals.sums[job.targets[i]].value += sum.value;
      if (job.settings.gradient) {
        job.totals.slopes[job.targets[i]].bySigmaX += sum.slopes.bySigmaX;
        job.totals.slopes[job.targets[i]].bySigmaT += sum.slopes.bySigmaT;
      }
    }
    if (sharing) sharing->take(&job.sources[first], count, shares_.data());
  }
}

}  // namespace hawkes::cpu
