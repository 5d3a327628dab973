#pragma once

#include "tails/frame.h"
#include "tails/pass.h"
#include "tails/source_tally.h"
#include "tails/targets.h"

namespace hawkes::tails {

// A pass that works in the units of a Frame. This class converts to them and back.
template <class Real>
class FramePass : public Pass {
 public:
  explicit FramePass(const Job& job, const MakeWorker<Real>& makeWorker = {})
      : job_(job), frame_(job.events, job.query, job.pool), workers_(job.pool.size()) {
    for (auto& worker : workers_) {
      worker = makeWorker ? makeWorker(job_, frame_) : std::make_unique<Worker<Real>>(job_, frame_);
    }
  }

  std::vector<Estimate> sum(const Ids& ids) final {
    sums_.assign(ids.size(), {});
    sumInFrame(layOut(ids, nullptr));
    const double unit = frame_.unit, p = frame_.kernel.p;
    std::vector<Estimate> estimates(ids.size());
    for (size_t k = 0; k < ids.size(); k++) {
      const TargetSum& sum = sums_[k];
      estimates[k] = {sum.value * unit, (sum.error + frame_.rounding(ids[k], sum)) * unit,
                      sum.lag * frame_.perTaper * kLn2 * unit, sum.byC * p * unit,
                      -sum.byP * kLn2 * p * unit};
    }
    return estimates;
  }

  void share(const Ids& ids, const std::vector<double>& pulls, TriggerTotals& totals) final {
    SourceTally tally(job_.events.size(), job_.pool.size());
    shareInFrame(layOut(ids, pulls.data()), tally);
    tally.addTo(totals);
  }

 protected:
  // These may leave the targets in any order.
  virtual void sumInFrame(Targets<Real> targets) = 0;
  virtual void shareInFrame(Targets<Real> targets, SourceTally& tally) = 0;

  const Job job_;
  const Frame<Real> frame_;
  std::vector<std::unique_ptr<Worker<Real>>> workers_;  // By thread.

 private:
  static constexpr size_t kTargetsAtOnce = 16384;

  // A pull can be greater only where no term is large enough to be stored.
  static constexpr double kGreatestPull = Frame<Real>::kIsFloat ? 1e36 : 1e305;

  Targets<Real> layOut(const Ids& ids, const double* pulls) {
    targets_.resize(ids.size());
    job_.pool.forRanges(ids.size(), kTargetsAtOnce, [&](size_t begin, size_t end) {
      for (size_t k = begin; k < end; k++) {
        const uint32_t id = ids[k];
        const double offset = std::min(job_.query.offset[id] / frame_.unit, 1e300);
        const double pull = pulls ? std::min(pulls[k] * frame_.unit, kGreatestPull) : 0;
        targets_[k] = {frame_.points[id],
                       id,
                       job_.events.earlier[id],
                       static_cast<Real>(pull),
                       job_.events.t[id],
                       offset,
                       &sums_[k]};
      }
    });
    return {targets_.data(), targets_.size()};
  }

  HugePageVector<Target<Real>> targets_;
  HugePageVector<TargetSum> sums_;
};

}  // namespace hawkes::tails
