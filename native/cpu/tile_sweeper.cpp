#include "cpu/tile_sweeper.h"

#include <algorithm>

#include "cpu/grid_shape.h"

namespace hawkes::cpu {
namespace {

// As if no source had decayed, so that it is the same for every target.
double remoteErrorOf(const TileJob& job) {
  const double count = static_cast<double>(job.sources.size());
  double weight = count;
  if (job.table.weights) {
    weight = 0;
    for (const uint32_t event : job.sources) weight += job.table.weights[event];
  }
  const GridDesign& design = gridDesign(*job.settings.gridPrecision);
  return job.level.greatestDensity * (design.farError * weight + design.underflow * count);
}

// Those that touch the window or the patch of a target within `bounds`.
Indices sourcesNear(const TileJob& job, const Box& bounds, const GridShape& shape) {
  const Box patches = bounds.grownBy((shape.patchSide + 2) / shape.nodesPerUnit);
  const GridDesign& design = gridDesign(*job.settings.gridPrecision);
  const double perReach = shape.nodesPerUnit * spacingOf(design) / design.farReach;
  return keepIf(job.sources, [&](uint32_t event) {
    const Event& source = job.table.events[event];
    const double gap = patches.gapTo({source.x, source.y}) * perReach;
    return gap * gap * source.density <= job.level.greatestDensity;
  });
}

}  // namespace

// The grid, the epochs and the remote error are those of the whole job. So the nodes that a slice
// reads go through the same additions in the same order, however the job is sliced.
void TileSweeper::add(const TileJob& job, const GridShape& shape) {
  findEpochs(job);
  const double remoteError = job.settings.sharing ? 0 : remoteErrorOf(job);
  if (!job.isSliced()) return sweep(job, shape, remoteError);

  const Indices targets = job.targetsInSlice();
  if (targets.empty()) return;
  const Box bounds = job.boundsOf(targets);
  const Indices sources = sourcesNear(job, bounds, shape);
  sweep(job.part(bounds, sources, targets), shape, remoteError);
}

// An epoch starts at the first event that is over kEpochLength after the last one's start.
void TileSweeper::findEpochs(const TileJob& job) {
  const double perLag = rateOf(job.settings.sigmaT);
  const double lastTarget = job.target(job.targets.size() - 1).t;
  auto source = job.sources.begin(), target = job.targets.begin();
  epochStarts_.clear();
  while (target != job.targets.end()) {
    const double start =
        std::min(job.inSlot(*target).t,
                 source == job.sources.end() ? lastTarget : job.table.events[*source].t);
    epochStarts_.push_back(start);
    const auto isInEpoch = [&](const Event& event) {
      return (event.t - start) * perLag <= kEpochLength;
    };
    source = std::partition_point(source, job.sources.end(), [&](uint32_t event) {
      return isInEpoch(job.table.events[event]);
    });
    target = std::partition_point(target, job.targets.end(),
                                  [&](uint32_t slot) { return isInEpoch(job.inSlot(slot)); });
  }
  epochStarts_.push_back(kInfinity);
}

void TileSweeper::sweep(const TileJob& job, const GridShape& shape, double remoteError) {
  const Precision precision = *job.settings.gridPrecision;
  SweepTask task;
  task.events = job.table.events.data();
  task.weights = job.table.weights;
  task.sources = job.sources.data();
  task.sourceCount = job.sources.size();
  task.targets = job.targets.data();
  task.targetCount = job.targets.size();
  task.eventOfSlot = job.block.eventOfSlot.data();
  task.density = job.level.greatestDensity;
  task.mixedDensities = job.level.isMixed();
  task.perLag = rateOf(job.settings.sigmaT);
  task.epochStarts = epochStarts_.data();
  task.lastEpochStart = &epochStarts_[epochStarts_.size() - 2];
  task.remoteError = remoteError;
  task.shape = shape;
  task.part = partOfGrid(shape, job.core, job.level, precision);
  task.sums = job.totals.sums.data();
  task.slopes = job.totals.slopes.data();

  const size_t channels = !job.settings.gradient ? 1 : task.mixedDensities ? 3 : 2;
  const size_t lines = channels * kPlanesPerChannel * cacheLinesOfPlane(task.part, precision);
  if (nodes_.size() < lines) nodes_ = std::vector<CacheLine>(lines);
  patches_.assign(static_cast<size_t>(shape.patchColumns) * shape.patchRows, Patch{0});
  task.nodes = nodes_.data();
  task.patches = patches_.data();

  const bool isDouble = precision == Precision::kDouble;
  const Sharing* const sharing = job.settings.sharing;
  if (!sharing) return kernels_.sweep[isDouble][job.settings.gradient](task);
  shares_.resize(task.sourceCount);
  task.pulls = sharing->pulls;
  task.shares = shares_.data();
  kernels_.sweepBackwards[isDouble](task);
  sharing->take(task.sources, task.sourceCount, task.shares);
}

}  // namespace hawkes::cpu
