#pragma once

#include <algorithm>
#include <cmath>
#include <cstdint>

#include "core/compensated_sum.h"
#include "core/huge_pages.h"
#include "tails/worker.h"

namespace hawkes::tails {

// The backward pass's totals. Any task may add to any source, so each thread keeps its own, as
// whole multiples of a tiny step. Whole numbers add up to the same in any order, and so the result
// does not depend on which thread took which task.
class SourceTally {
 public:
  SourceTally(size_t eventCount, size_t threads)
      : eventCount_(eventCount),
        // A target's shares add up to less than 1, and no fall or exponent is over 1,000 or so.
        perShare_(0x1p61 / static_cast<double>(eventCount)),
        perSlope_(perShare_ / 1024),
        threads_(threads) {}

  // The part adds to a SourceSum for each of the sources, and to a SharedSum. The sources must last
  // until the worker has done its steps.
  template <class Real, class Part>
  void add(size_t thread, Worker<Real>& worker, const Ids& sources, Part& part) {
    const auto sums = std::make_shared<std::vector<SourceSum<Real>>>(sources.size());
    const auto shared = std::make_shared<SharedSum>();
    part.share(sums->data(), *shared);
    worker.then([this, sums, shared, &sources, &own = threads_[thread], &frame = worker.frame] {
      own.sources.resize(eventCount_);
      for (size_t k = 0; k < sources.size(); k++) {
        own.sources[sources[k]].share += steps((*sums)[k].share * perShare_);
        own.sources[sources[k]].fall += steps((*sums)[k].fall * perSlope_);
      }
      own.q += steps(-shared->byQ * kLn2 * frame.kernel.q * perSlope_);
      own.sigmaT += steps(shared->lag * frame.perTaper * kLn2 * perSlope_);
    });
  }

  void addTo(TriggerTotals& totals) const {
    Steps q = 0, sigmaT = 0;
    for (const Counts& thread : threads_) {
      q += thread.q;
      sigmaT += thread.sigmaT;
    }
    totals.slopes.q += valueOf(q) / perSlope_;
    totals.slopes.sigmaT += valueOf(sigmaT) / perSlope_;

    CompensatedSum falls;
    for (size_t j = 0; j < eventCount_; j++) {
      Source source;
      for (const Counts& thread : threads_) {
        if (thread.sources.empty()) continue;
        source.share += thread.sources[j].share;
        source.fall += thread.sources[j].fall;
      }
      // Interpolation may leave a share of nearly nothing on the wrong side of zero.
      const double share = std::max(valueOf(source.share) / perShare_, 0.0);
      const double fall = valueOf(source.fall) / perSlope_;
      totals.byWeight[j] += share;
      totals.byDensity[j] += share - fall;
      falls += fall;
    }
    totals.slopes.sigmaX += 2 * falls.value();
  }

 private:
  using Steps = uint64_t;  // Negative numbers wrap around.

  struct Source {
    Steps share = 0, fall = 0;
  };
  struct alignas(64) Counts {
    HugePageVector<Source> sources;
    Steps q = 0, sigmaT = 0;
  };

  static Steps steps(double value) { return static_cast<Steps>(std::llrint(value)); }
  static double valueOf(Steps steps) { return static_cast<double>(static_cast<int64_t>(steps)); }

  const size_t eventCount_;
  const double perShare_, perSlope_;
  std::vector<Counts> threads_;
};

}  // namespace hawkes::tails
