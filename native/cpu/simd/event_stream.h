#pragma once

#include "cpu/simd/window.h"

namespace hawkes::cpu {
namespace {

enum class Role { kSource, kTarget };

// Walks a tile's sources or targets through time. It fetches them a batch at a time, so that
// their places on the grid and their weights are worked out on vectors.
template <class Real, Role kRole, bool kWide, bool kBackwards = false>
class EventStream {
 public:
  static constexpr int kOffTheGrid = -1;

  explicit EventStream(const SweepTask& task)
      : task_(task),
        count_(kRole == Role::kSource ? task.sourceCount : task.targetCount),
        epochStart_(*(kBackwards ? task.lastEpochStart : task.epochStarts)) {
    if (done()) return;
    fetchBatch();
    windows_.weighGroup(0);
  }

  bool done() const { return next_ == count_; }

  HAWKES_INLINE void advance() {
    if (next_ + kBatch < count_) {
      __builtin_prefetch(&eventAt(next_ + kBatch));
      if (isWeighted()) __builtin_prefetch(task_.weights + task_.sources[placeAt(next_ + kBatch)]);
    }
    if (++next_ % kGroup != 0 || done()) return;
    if (current() == 0) fetchBatch();
    windows_.weighGroup(current());
  }

  // In the task's list.
  size_t place() const { return placeAt(next_); }
  uint32_t slot() const { return task_.targets[place()]; }
  double time() const { return time_[current()]; }
  HAWKES_INLINE Window<Real> window() const { return windows_[current()]; }

  // Its position on the grid, in nodes.
  double column() const { return column_[current()]; }
  double row() const { return row_[current()]; }

  // The index of its patch, or kOffTheGrid.
  int patch() const { return patch_[current()]; }

  // Whether a source is near enough to the targets to be worth spreading.
  bool inReach() const { return inReach_[current()]; }

  // A wide source's, in nodes.
  double farReach() const { return farReach_[current()]; }

  // 1 for the level's narrowest sources, and less for the wider ones.
  double narrowness() const { return kWide ? narrowness_[current()] : 1; }

  // The time since the epoch's start, in sigma_t.
  double age() const { return age_[current()]; }

  // exp(age) times its weight for a source, and exp(−age) for a target. Their product is the
  // pair's weighted decay.
  double timeWeight() const { return timeWeight_[current()]; }

  void startEpoch(double start) {
    epochStart_ = start;
    if (!done()) weighTimes();
  }

 private:
  int current() const { return static_cast<int>(next_ % kBatch); }

  bool isWeighted() const { return kRole == Role::kSource && task_.weights; }

  size_t placeAt(size_t position) const { return kBackwards ? count_ - 1 - position : position; }

  const Event& eventAt(size_t position) const {
    if constexpr (kRole == Role::kSource) return task_.events[task_.sources[placeAt(position)]];
    return task_.events[task_.eventOfSlot[task_.targets[placeAt(position)]]];
  }

  __attribute__((noinline)) void fetchBatch() {
    for (int i = 0; i < kBatch; i++) {
      // The last batch is filled up with copies of the last event.
      const Event& event = eventAt(next_ + i < count_ ? next_ + i : count_ - 1);
      column_[i] = event.x;
      row_[i] = event.y;
      time_[i] = event.t;
      if constexpr (kWide) narrowness_[i] = event.density;
    }
    for (int i = 0; isWeighted() && i < kBatch; i++) {
      weight_[i] =
          task_.weights[task_.sources[placeAt(next_ + i < count_ ? next_ + i : count_ - 1)]];
    }
    locate();
    for (int i = 0; kWide && i < kBatch; i++) {
      farReach_[i] =
          kDesign<Real>.farReach / __builtin_sqrt(kDesign<Real>.sharpness * kLn2 * narrowness_[i]);
    }
    windows_.place(column_, row_, narrowness_, task_.part, inReach_);
    weighTimes();
  }

  // Turns the batch's coordinates into positions in nodes, and its densities into narrowness.
  void locate() {
    constexpr GridDesign kGrid = kDesign<Real>;
    constexpr double kSquaredReach = kGrid.spreadReach * kGrid.spreadReach / kGrid.sharpness / kLn2;
    constexpr double kSquaredFarReach = kGrid.farReach * kGrid.farReach / kGrid.sharpness / kLn2;
    const GridShape shape = task_.shape;
    const double perPatch = 1.0 / shape.patchSide, perDensity = 1 / task_.density;
    const auto beyond = [](Doubles position, double length) {
      return position < 0 ? position : position > length ? position - length : Doubles{};
    };

    for (int i = 0; i < kBatch; i += kLanes<double>) {
      Doubles column = (load(column_ + i) - shape.left) * shape.nodesPerUnit;
      Doubles row = (load(row_ + i) - shape.bottom) * shape.nodesPerUnit;
      const Doubles narrowness = kWide ? load(narrowness_ + i) * perDensity : broadcast(1.0);
      const Doubles dx = beyond(column, shape.coreWidth), dy = beyond(row, shape.coreHeight);
      storeWhole(inReach_ + i,
                 narrowness * (dx * dx + dy * dy) <= kSquaredReach ? broadcast(1.0) : Doubles{});

      // Farther out than its farReach, and so at most the margin, a source belongs to no patch.
      const Doubles outside = dx * dx > dy * dy ? dx * dx : dy * dy;
      const auto onGrid = narrowness * outside < kSquaredFarReach;
      column = onGrid ? column + shape.margin : Doubles{};
      row = onGrid ? row + shape.margin : Doubles{};
      const Doubles patch =
          (wholePart(row * perPatch) + 1) * shape.patchColumns + wholePart(column * perPatch) + 1;
      storeWhole(patch_ + i, onGrid ? patch : broadcast<double>(kOffTheGrid));
      store(column_ + i, column);
      store(row_ + i, row);
      store(narrowness_ + i, narrowness);
    }
  }

  // Not inlined, so that a weight is rounded alike whichever caller asks for it.
  __attribute__((noinline)) void weighTimes() {
    constexpr double kDirection = kRole == Role::kSource ? kLog2E : -kLog2E;
    for (int i = 0; i < kBatch; i += kLanes<double>) {
      const Doubles age = (load(time_ + i) - epochStart_) * task_.perLag;
      store(age_ + i, age);
      const Doubles decay = exp2<double, Real>(age * kDirection);
      store(timeWeight_ + i, isWeighted() ? decay * load(weight_ + i) : decay);
    }
  }

  WindowBatch<Real, kWide> windows_;
  alignas(kVectorBytes) double time_[kBatch];
  double column_[kBatch], row_[kBatch], narrowness_[kBatch], age_[kBatch], timeWeight_[kBatch];
  double weight_[kBatch] = {}, farReach_[kBatch];
  int patch_[kBatch], inReach_[kBatch];
  const SweepTask& task_;
  size_t count_;
  size_t next_ = 0;
  double epochStart_;
};

}  // namespace
}  // namespace hawkes::cpu
