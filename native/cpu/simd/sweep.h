// Sums one tile in a single pass through time: before each target gathers from the grid, all
// earlier sources are spread onto it. Alongside runs a coarse tally of the sources' weights, which
// bounds what the windows cut off.
#pragma once

#include "cpu/simd/event_stream.h"
#include "cpu/simd/grid.h"

namespace hawkes::cpu {
namespace {

template <class Real, bool kGradient, bool kMixedDensities>
class Sweep {
 public:
  Sweep(const SweepTask& task, double start)
      : sources_(task, start),
        targets_(task, start),
        task_(task),
        shape_(task.shape),
        grid_(task),
        perPatch_(1.0 / shape_.patchSide) {}

  void run() {
    for (; !targets_.done(); targets_.advance()) {
      for (; !sources_.done() && sources_.time() < targets_.time(); sources_.advance()) {
        if (sources_.age() > kEpochLength) startEpoch(sources_.time(), sources_.age());
        addSource();
      }
      if (targets_.age() > kEpochLength) startEpoch(targets_.time(), targets_.age());
      sumTarget();
    }
  }

 private:
  static constexpr int kChannels = !kGradient ? 1 : kMixedDensities ? 3 : 2;
  using TileGrid = Grid<Real, kChannels>;

  static constexpr GridDesign kGrid = kDesign<Real>;
  // The squared spacing of the nodes, in the level's lengthscale.
  static constexpr double kSquaredSpacing = kGrid.sharpness * kLn2;
  static constexpr int kSpreadsBeforeSettling = sizeof(Real) == sizeof(float) ? 64 : 4096;

  HAWKES_INLINE void addSource() {
    // 1 for the level's narrowest sources, and less for the wider ones.
    const double narrowness = kMixedDensities ? sources_.density() / task_.density : 1;
    const double weight = narrowness * sources_.timeWeight();
    totalWeight_ += weight;

    const double column = sources_.column() + shape_.margin;
    const double row = sources_.row() + shape_.margin;
    if (!(column >= 0 && column < shape_.columns && row >= 0 && row < shape_.rows)) return;
    const int patchColumn = static_cast<int>(column * perPatch_);
    const int patchRow = static_cast<int>(row * perPatch_);
    for (int dy = -1; dy <= 1; dy++) {
      for (int dx = -1; dx <= 1; dx++)
        patch(patchColumn + dx, patchRow + dy).nearbyWeight += weight;
    }

    constexpr double kSquaredReach = kGrid.spreadReach * kGrid.spreadReach / kSquaredSpacing;
    if (narrowness * squaredDistanceToCore() > kSquaredReach) return;
    spread(Position<Real>(column), Position<Real>(row), weight, narrowness);

    int& pending = patch(patchColumn, patchRow).pendingSpreads;
    if (++pending == kSpreadsBeforeSettling) {
      const int border = shape_.widestHalfWindow;
      grid_.settle(patchColumn * shape_.patchSide - border, patchRow * shape_.patchSide - border,
                   shape_.patchSide + 2 * border + 1);
      pending = 0;
    }
  }

  // The source's Gaussian is the convolution of the targets' fixed one with one that has the rest
  // of its variance.
  HAWKES_INLINE void spread(Position<Real> x, Position<Real> y, double weight, double narrowness) {
    constexpr double kPi = 3.14159265358979323846;
    const double amount = weight * (2 * kSquaredSpacing / kPi) / (2 - narrowness);
    Real amounts[kChannels] = {static_cast<Real>(amount)};
    if constexpr (kChannels > kAge) amounts[kAge] = static_cast<Real>(amount * sources_.age());
    if constexpr (kChannels > kWidth) amounts[kWidth] = static_cast<Real>(amount / narrowness);

    if constexpr (kMixedDensities) {
      const double varianceRatio = (2 - narrowness) / narrowness;
      const double reach = (kGrid.halfWindow + 0.5) * __builtin_sqrt(varianceRatio);
      const int halfWindow = static_cast<int>(reach + 0.499);
      grid_.spread(x, y, static_cast<Real>(kGrid.sharpness / varianceRatio), halfWindow,
                   TileGrid::vectorsCovering(x, halfWindow), amounts);
    } else {
      grid_.spread(x, y, kGrid.sharpness, TileGrid::kHalfWindow, TileGrid::kVectorsAcross, amounts);
    }
  }

  HAWKES_INLINE void sumTarget() {
    const double column = targets_.column() + shape_.margin;
    const double row = targets_.row() + shape_.margin;
    const double nearbyWeight =
        patch(static_cast<int>(column * perPatch_), static_cast<int>(row * perPatch_)).nearbyWeight;
    const double scale = task_.density * targets_.timeWeight();

    TriggerSum& sum = task_.sums[targets_.slot()];
    sum.error += scale * (kGrid.nearError * nearbyWeight + kGrid.farError * totalWeight_) +
                 task_.density * kGrid.underflow * static_cast<double>(task_.sourceCount);
    if (nearbyWeight == 0) return;

    const Gathered gathered = grid_.gather(Position<Real>(column), Position<Real>(row));
    sum.value += scale * gathered.mass;
    if constexpr (kGradient) {
      TriggerSlopes& slopes = task_.slopes[targets_.slot()];
      slopes.bySigmaX += scale * gathered.widthSlope;
      slopes.bySigmaT += scale * ((targets_.age() - 1) * gathered.mass - gathered.age);
    }
  }

  void startEpoch(double time, double shift) {
    if (shift > 1e4) shift = 1e4;  // Nothing survives that, and infinity would make NaNs.
    const double factor = __builtin_exp(-shift);
    grid_.rebase(static_cast<Real>(shift), static_cast<Real>(__builtin_exp(-shift / 2)));
    for (int i = 0; i < shape_.patchColumns * shape_.patchRows; i++) {
      task_.patches[i] = {task_.patches[i].nearbyWeight * factor, 0};
    }
    totalWeight_ *= factor;
    sources_.startEpoch(time);
    targets_.startEpoch(time);
  }

  HAWKES_INLINE double squaredDistanceToCore() const {
    const auto beyond = [](double position, double length) {
      const double excess = __builtin_fabs(position - length / 2) - length / 2;
      return (excess + __builtin_fabs(excess)) / 2;
    };
    const double dx = beyond(sources_.column(), shape_.coreWidth);
    const double dy = beyond(sources_.row(), shape_.coreHeight);
    return dx * dx + dy * dy;
  }

  Patch& patch(int column, int row) const {
    return task_.patches[(row + 1) * shape_.patchColumns + column + 1];
  }

  EventStream<Real, Role::kSource> sources_;
  EventStream<Real, Role::kTarget> targets_;
  const SweepTask& task_;
  const GridShape shape_;
  TileGrid grid_;
  const double perPatch_;
  double totalWeight_ = 0;
};

template <class Real, bool kGradient>
void sweep(const SweepTask& task) {
  [[maybe_unused]] const FlushToZero flushToZero;
  const double firstSource = task.events[task.sources[0]].t;
  const double firstTarget = task.events[task.eventOfSlot[task.targets[0]]].t;
  const double start = firstSource < firstTarget ? firstSource : firstTarget;
  if (task.mixedDensities) {
    Sweep<Real, kGradient, true>(task, start).run();
  } else {
    Sweep<Real, kGradient, false>(task, start).run();
  }
}

}  // namespace
}  // namespace hawkes::cpu
