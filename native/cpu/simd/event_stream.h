#pragma once

#include "cpu/simd/elementary.h"
#include "cpu/sweep_task.h"

namespace hawkes::cpu {
namespace {

enum class Role { kSource, kTarget };

// Walks a tile's sources or targets in time order. It fetches them a batch at a time, so that
// their positions on the grid and their weights in time are worked out on vectors.
template <class Accuracy, Role kRole>
class EventStream {
 public:
  EventStream(const SweepTask& task, double epochStart)
      : task_(task),
        count_(kRole == Role::kSource ? task.sourceCount : task.targetCount),
        epochStart_(epochStart) {
    fetchBatch();
  }

  bool done() const { return next_ == count_; }

  HAWKES_INLINE void advance() {
    if (next_ + kBatch < count_) __builtin_prefetch(&eventAt(next_ + kBatch));
    if (++next_ % kBatch == 0) fetchBatch();
  }

  uint32_t slot() const { return task_.targets[next_]; }
  double time() const { return time_[next_ % kBatch]; }
  double density() const { return density_[next_ % kBatch]; }

  // In nodes from the core's corner.
  double column() const { return column_[next_ % kBatch]; }
  double row() const { return row_[next_ % kBatch]; }

  // The time since the epoch's start, in sigma_t.
  double age() const { return age_[next_ % kBatch]; }

  // exp(age) for a source and exp(−age) for a target: their product is the pair's decay.
  double timeWeight() const { return timeWeight_[next_ % kBatch]; }

  void startEpoch(double start) {
    epochStart_ = start;
    weighTimes();
  }

 private:
  static constexpr size_t kBatch = 32;

  const Event& eventAt(size_t position) const {
    if constexpr (kRole == Role::kSource) return task_.events[task_.sources[position]];
    return task_.events[task_.eventOfSlot[task_.targets[position]]];
  }

  void fetchBatch() {
    const GridShape& shape = task_.shape;
    const size_t size = count_ - next_ < kBatch ? count_ - next_ : kBatch;
    for (size_t i = 0; i < size; i++) {
      const Event& event = eventAt(next_ + i);
      column_[i] = (event.x - shape.left) * shape.nodesPerUnit;
      row_[i] = (event.y - shape.bottom) * shape.nodesPerUnit;
      time_[i] = event.t;
      density_[i] = event.density;
    }
    weighTimes();
  }

  void weighTimes() {
    constexpr double kDirection = kRole == Role::kSource ? kLog2E : -kLog2E;
    for (size_t i = 0; i < kBatch; i += kLanes<double>) {
      const Doubles age = (load(time_ + i) - epochStart_) * task_.perLag;
      store(age_ + i, age);
      store(timeWeight_ + i, exp2<double, Accuracy>(age * kDirection));
    }
  }

  alignas(64) double time_[kBatch] = {};
  double density_[kBatch], column_[kBatch], row_[kBatch], age_[kBatch], timeWeight_[kBatch];
  const SweepTask& task_;
  size_t count_;
  size_t next_ = 0;
  double epochStart_;
};

}  // namespace
}  // namespace hawkes::cpu
