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
  explicit Sweep(const SweepTask& task)
      : sources_(task),
        targets_(task),
        task_(task),
        shape_(task.shape),
        grid_(task),
        epoch_(task.epochStarts) {}

  void run() {
    for (; !targets_.done(); targets_.advance()) {
      for (; !sources_.done() && sources_.time() < targets_.time(); sources_.advance()) {
        while (sources_.time() >= epoch_[1]) startNextEpoch();
        addSource();
      }
      while (targets_.time() >= epoch_[1]) startNextEpoch();
      sumTarget();
    }
  }

 private:
  static constexpr int kChannels = !kGradient ? 1 : kMixedDensities ? 3 : 2;
  using TileGrid = Grid<Real, kChannels>;

  static constexpr GridDesign kGrid = kDesign<Real>;

  HAWKES_INLINE void addSource() {
    const double weight = sources_.narrowness() * sources_.timeWeight();
    if (weight == 0 || sources_.patch() == sources_.kOffTheGrid) return;
    if constexpr (kMixedDensities) {
      tallyWithinReach(weight);
    } else {
      task_.patches[sources_.patch()].weight += weight;
    }
    if (sources_.inReach()) spread(weight, sources_.narrowness());
  }

  HAWKES_INLINE void tallyWithinReach(double weight) {
    const double perPatch = 1.0 / shape_.patchSide;
    const double reach = sources_.farReach();
    const auto patchAt = [&](double position, int patches) {
      const int patch = static_cast<int>(position * perPatch + 1);
      return patch < 0 ? 0 : patch < patches ? patch : patches - 1;
    };
    const int left = patchAt(sources_.column() - reach, shape_.patchColumns);
    const int right = patchAt(sources_.column() + reach, shape_.patchColumns);
    const int bottom = patchAt(sources_.row() - reach, shape_.patchRows);
    const int top = patchAt(sources_.row() + reach, shape_.patchRows);
    for (int row = bottom; row <= top; row++) {
      for (int column = left; column <= right; column++) {
        task_.patches[row * shape_.patchColumns + column].weight += weight;
      }
    }
  }

  HAWKES_INLINE void spread(double weight, double narrowness) {
    const double amount = spreadAmount<Real>(weight, narrowness);
    Real amounts[kChannels] = {static_cast<Real>(amount)};
    if constexpr (kChannels > kAge) amounts[kAge] = static_cast<Real>(amount * sources_.age());
    if constexpr (kChannels > kWidth) amounts[kWidth] = static_cast<Real>(amount / narrowness);

    grid_.spread(sources_.window(), amounts);
  }

  // Of at least all the sources within their farReach. Sources that are all alike reach no farther
  // than a patch is wide, so each is tallied only in its own.
  HAWKES_INLINE double weightNearTarget() const {
    const Patch* const own = task_.patches + targets_.patch();
    if constexpr (kMixedDensities) return own->weight;
    const auto rowAt = [](const Patch* middle) {
      return middle[-1].weight + middle->weight + middle[1].weight;
    };
    return rowAt(own - shape_.patchColumns) + rowAt(own) + rowAt(own + shape_.patchColumns);
  }

  HAWKES_INLINE void sumTarget() {
    const double nearbyWeight = weightNearTarget();
    const double scale = task_.density * targets_.timeWeight();

    TriggerSum& sum = task_.sums[targets_.slot()];
    sum.error += scale * kGrid.nearError * nearbyWeight + task_.remoteError;
    if (nearbyWeight == 0) return;

    const Gathered gathered = grid_.gather(targets_.window());
    sum.value += scale * gathered.mass;
    if constexpr (kGradient) {
      TriggerSlopes& slopes = task_.slopes[targets_.slot()];
      slopes.bySigmaX += scale * gathered.widthSlope;
      slopes.bySigmaT += scale * ((targets_.age() - 1) * gathered.mass - gathered.age);
    }
  }

  __attribute__((noinline)) void startNextEpoch() {
    double shift = (epoch_[1] - epoch_[0]) * task_.perLag;
    if (shift > 1e4) shift = 1e4;  // Nothing survives that, and infinity would make NaNs.
    const double factor = __builtin_exp(-shift);
    grid_.rebase(static_cast<Real>(shift), static_cast<Real>(__builtin_exp(-shift / 2)));
    for (int i = 0; i < shape_.patchColumns * shape_.patchRows; i++) {
      task_.patches[i].weight *= factor;
    }
    epoch_++;
    sources_.startEpoch(*epoch_);
    targets_.startEpoch(*epoch_);
  }

  EventStream<Real, Role::kSource, kMixedDensities> sources_;
  EventStream<Real, Role::kTarget, false> targets_;
  const SweepTask& task_;
  const GridShape shape_;
  TileGrid grid_;
  const double* epoch_;  // The start of this epoch, and then that of the next.
};

template <class Real, bool kGradient>
void sweep(const SweepTask& task) {
  [[maybe_unused]] const FlushToZero flushToZero;
  if (task.mixedDensities) {
    Sweep<Real, kGradient, true>(task).run();
  } else {
    Sweep<Real, kGradient, false>(task).run();
  }
}

}  // namespace
}  // namespace hawkes::cpu
