#pragma once

#include <limits>

#include "tails/direct_sums.h"
#include "tails/frame_pass.h"

namespace hawkes::tails {

// Every pair, on the CPU.
template <class Real>
class DensePass final : public FramePass<Real> {
 public:
  using FramePass<Real>::FramePass;

 private:
  using FramePass<Real>::job_;
  using FramePass<Real>::frame_;
  using FramePass<Real>::workers_;

  void sumInFrame(Targets<Real> targets) override {
    forBlocks(targets, [&](const DirectSums<Real>& block, size_t) { block.sum(); });
  }

  void shareInFrame(Targets<Real> targets, SourceTally& tally) override {
    forBlocks(targets, [&](const DirectSums<Real>& block, size_t thread) {
      tally.add(thread, *workers_[thread], sources_, block);
    });
  }

  template <class Work>
  void forBlocks(Targets<Real> targets, Work work) const {
    const double noHorizon = std::numeric_limits<double>::infinity();
    const size_t perTask = workers_[0]->denseTargets();
    job_.pool.forEach(rangeCount(targets.count, perTask), [&](size_t task, size_t thread) {
      // The latest targets have the most sources, so they go first.
      const size_t end = targets.count - task * perTask;
      const size_t count = std::min(end, perTask);
      work(DirectSums<Real>(*workers_[thread], sources_, {&targets[end - count], count}, noHorizon),
           thread);
      workers_[thread]->finish();
    });
  }

  const Ids sources_ = sourcesOf(frame_);
};

}  // namespace hawkes::tails
