#pragma once

#include <memory>
#include <vector>

#include "core/thread_pool.h"
#include "tails/catalogue.h"
#include "tails/kernels.h"
#include "tails/query.h"

namespace hawkes::tails {

// A target's T, the most that it should be off by, and its slopes by the delay's log parameters.
struct Estimate {
  double value, error;
  double sigmaT, c, p;
};

// One way to sum one query. Its sums may be too rough for some targets, which then go to another.
class Pass {
 public:
  virtual ~Pass() = default;

  // Forwards in time: an estimate for each of the targets.
  virtual std::vector<Estimate> sum(const Ids& targets) = 0;

  // Backwards, for the same targets, whose `pulls` are 1 / (offset + T) or else zero. Adds to the
  // slopes by sigmaX and q, and to those by source, of which there must be one for each event.
  virtual void share(const Ids& targets, const std::vector<double>& pulls,
                     TriggerTotals& totals) = 0;
};

// What a pass works on. All of it outlives the pass.
struct Job {
  const Catalogue& events;
  const TriggerQuery& query;
  double tolerance;
  const Kernels& kernels;
  ThreadPool& pool;
  const Cancellation& cancellation;
};

template <class Real>
const Loops<Real>& chooseLoops(const Job& job) {
  const TriggerKernel& kernel = job.query.kernel;
  if constexpr (std::is_same_v<Real, float>) {
    return job.kernels.floats[kernel.isOmori()][kernel.isPowerLaw()];
  } else {
    return job.kernels.doubles[kernel.isOmori()][kernel.isPowerLaw()];
  }
}

}  // namespace hawkes::tails
