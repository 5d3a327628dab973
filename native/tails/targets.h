#pragma once

#include <algorithm>
#include <vector>

#include "tails/frame.h"

namespace hawkes::tails {

// All that a pass needs of a target, in one place, since it goes over the targets many times.
template <class Real>
struct Target {
  Point<Real> point;
  uint32_t id, earlier;
  Real pull;  // In the frame's unit, as the offset is.
  double t, offset;
  TargetSum* sum;
};

// A stretch of targets, in the order of time.
template <class Real>
struct Targets {
  Target<Real>* begin() const { return first; }
  Target<Real>* end() const { return first + count; }
  Target<Real>& operator[](size_t k) const { return first[k]; }
  Target<Real>& last() const { return first[count - 1]; }

  size_t batchCount() const { return rangeCount(count, kBatch); }
  Targets batch(size_t b) const {
    return {first + b * kBatch, std::min<size_t>(kBatch, count - b * kBatch)};
  }

  // The layout of the hot loops, for a batch. A short one is filled up with targets that have no
  // source and no pull.
  Batch<Real> pack() const {
    Batch<Real> packed;
    for (size_t lane = 0; lane < kBatch; lane++) {
      const Target<Real>& target = first[std::min(lane, count - 1)];
      packed.xHigh[lane] = target.point.x.high;
      packed.xLow[lane] = target.point.x.low;
      packed.yHigh[lane] = target.point.y.high;
      packed.yLow[lane] = target.point.y.low;
      packed.tHigh[lane] = target.point.t.high;
      packed.tLow[lane] = target.point.t.low;
      packed.earlier[lane] = lane < count ? target.earlier : 0;
      packed.pull[lane] = lane < count ? target.pull : 0;
    }
    return packed;
  }

  Target<Real>* first;
  size_t count;
};

// Some targets' parts of their sums. They can be added after the targets have been moved.
class TargetParts {
 public:
  template <class Real>
  explicit TargetParts(Targets<Real> targets)
      : batches(targets.batchCount()), sums_(targets.count) {
    for (size_t k = 0; k < targets.count; k++) sums_[k] = targets[k].sum;
  }

  void addToSums() const {
    for (size_t k = 0; k < sums_.size(); k++) {
      const BatchSums& parts = batches[k / kBatch];
      const size_t lane = k % kBatch;
      TargetSum& sum = *sums_[k];
      sum.value += parts.value[lane];
      sum.square += parts.square[lane];
      sum.lag += parts.lag[lane];
      sum.byC += parts.byC[lane];
      sum.byP += parts.byP[lane];
      sum.error += parts.error[lane];
    }
  }

  std::vector<BatchSums> batches;

 private:
  std::vector<TargetSum*> sums_;
};

}  // namespace hawkes::tails
