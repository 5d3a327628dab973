// The sweep's transpose, which gives each source its share of the targets' pulls. It goes backwards
// in time: targets spread their pulls over the windows that they gathered from, and sources gather
// from those that they spread over. So its errors are the forward sweep's, which are under control.
#pragma once

#include "cpu/simd/event_stream.h"
#include "cpu/simd/grid.h"

namespace hawkes::cpu {
namespace {

template <class Real, bool kMixedDensities>
class BackwardSweep {
 public:
  explicit BackwardSweep(const SweepTask& task)
      : sources_(task), targets_(task), task_(task), grid_(task), epoch_(task.lastEpochStart) {}

  void run() {
    bool isEmpty = true;
    for (; !sources_.done(); sources_.advance()) {
      for (; !targets_.done() && targets_.time() > sources_.time(); targets_.advance()) {
        while (targets_.time() < *epoch_) startEarlierEpoch();
        const double pull = task_.pulls[targets_.slot()];
        if (pull == 0) continue;
        const Real amounts[1] = {static_cast<Real>(pull * task_.density * targets_.timeWeight())};
        grid_.spread(targets_.window(), amounts);
        isEmpty = false;
      }
      while (sources_.time() < *epoch_) startEarlierEpoch();
      const bool isSpread = sources_.patch() != sources_.kOffTheGrid && sources_.inReach();
      task_.shares[sources_.place()] = isEmpty || !isSpread ? 0 : gather();
    }
  }

 private:
  HAWKES_INLINE double gather() const {
    const double narrowness = sources_.narrowness();
    return spreadAmount<Real>(narrowness * sources_.timeWeight(), narrowness) *
           grid_.sumWindow(sources_.window());
  }

  __attribute__((noinline)) void startEarlierEpoch() {
    epoch_--;
    const double shift = (epoch_[1] - epoch_[0]) * task_.perLag;
    grid_.rebase(0, static_cast<Real>(__builtin_exp(-shift / 2)));
    sources_.startEpoch(*epoch_);
    targets_.startEpoch(*epoch_);
  }

  EventStream<Real, Role::kSource, kMixedDensities, true> sources_;
  EventStream<Real, Role::kTarget, false, true> targets_;
  const SweepTask& task_;
  Grid<Real, 1> grid_;
  const double* epoch_;
};

template <class Real>
void sweepBackwards(const SweepTask& task) {
  [[maybe_unused]] const FlushToZero flushToZero;
  if (task.mixedDensities) {
    BackwardSweep<Real, true>(task).run();
  } else {
    BackwardSweep<Real, false>(task).run();
  }
}

}  // namespace
}  // namespace hawkes::cpu
